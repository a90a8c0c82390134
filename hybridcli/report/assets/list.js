// Sorts and searches the flagged cycles.

const FIRST_SHOWN = 10;

function startList(list) {
  const wordsOf = (card) => {
    const parts = card.firstElementChild.querySelectorAll("h3, .badges li, .reason, .advice b, code");
    const text = [...parts].map((part) => part.textContent).join(" ");
    return `${text} ${card.dataset.time}`.toLowerCase();
  };
  const rows = [...list.children].map((card) => ({
    card,
    words: wordsOf(card),
    stake: Number(card.dataset.stake),
    size: Number(card.dataset.size),
    time: toSeconds(card.dataset.time),
    filter: Number(card.dataset.filter),
  }));
  const buttons = [...document.querySelectorAll("[data-order]")];
  let everything = false;

  function sort(button) {
    const key = button.dataset.order;
    const first = key === "filter" ? "up" : "down";
    const direction = { up: "down", down: "up" }[button.dataset.direction] ?? first;
    for (const each of buttons) {
      each.setAttribute("aria-pressed", each === button);
      delete each.dataset.direction;
    }
    button.dataset.direction = direction;
    const sign = direction === "up" ? 1 : -1;
    rows.sort((a, b) => sign * (a[key] - b[key]) || a.time - b.time);
    list.append(...rows.map((row) => row.card));
    show();
  }

  function matcher() {
    const query = byId("search").value.trim().toLowerCase();
    const comment = (row) => marks.get(row.card.dataset.id)?.comment.toLowerCase() ?? "";
    const has = (row, term) => row.words.includes(term) || comment(row).includes(term);
    // The phrase if it occurs, or "Filter 3" would match every cycle with a 3 in its date.
    const terms = rows.some((row) => has(row, query)) ? [query] : query.split(/\s+/);
    const wanted = (row) => !byId("unmarked").checked || !marks.get(row.card.dataset.id)?.label;
    return (row) => wanted(row) && terms.every((term) => has(row, term));
  }

  function show() {
    const matches = matcher();
    const plots = byId("show-plots").checked;
    const most = everything || !plots ? Infinity : FIRST_SHOWN;
    let found = 0;
    for (const row of rows) {
      row.card.hidden = !matches(row);
      if (!row.card.hidden) found += 1;
      row.card.classList.toggle("beyond", found > most);
    }
    const all = plural(rows.length, "cycle");
    const narrowed = found < rows.length;
    byId("flagged").classList.toggle("no-plots", !plots);
    byId("showing").classList.toggle("narrowed", narrowed);
    byId("showing").textContent = narrowed ? `${found.toLocaleString("en")} of ${all}` : all;
    byId("show-all").hidden = found <= most;
    byId("show-all").textContent = `Show all ${found.toLocaleString("en")}`;
  }

  // Undoes whatever hides this card.
  function reveal(card) {
    if (card?.parentElement !== list) return;
    if (card.hidden) {
      byId("search").value = "";
      byId("unmarked").checked = false;
      show();
    }
    everything ||= card.classList.contains("beyond");
    show();
    card.scrollIntoView();
  }

  for (const button of buttons) button.addEventListener("click", () => sort(button));
  for (const id of ["search", "unmarked", "show-plots"]) byId(id).addEventListener("input", show);
  byId("show-all").addEventListener("click", () => {
    const next = list.querySelector(".beyond:not([hidden])");
    reveal(next);
    next.querySelector("button").focus({ preventScroll: true });
  });
  document.addEventListener("click", (event) => {
    const target = event.target.closest("a")?.getAttribute("href");
    if (target) reveal(byId(target.slice(1)));
  });
  sort(buttons[0]);
  reveal(byId(location.hash.slice(1)));
  return reveal;
}
