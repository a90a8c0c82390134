// Marking cycles, adding one that was not flagged, and saving the key.

const cards = new Map([...document.querySelectorAll(".cycle")].map((c) => [c.dataset.id, c]));
const spoken = (seconds) => toText(seconds).replace("T", " ").replace(/:00$/, "");
let unsaved = false;

function element(name, text, ...children) {
  const made = document.createElement(name);
  made.append(text, ...children);
  return made;
}

function addControls(card) {
  const controls = byId("mark-controls").content.firstElementChild.cloneNode(true);
  controls.setAttribute("aria-label", `Your mark for ${card.querySelector("h3").textContent}`);
  card.append(controls);
}

// A card for a cycle that the page does not list.
function addCard({ id, filter, start, end }) {
  const when = element("span", `${spoken(start)} to ${spoken(end)}`);
  const heading = element("h3", element("bdi", filter), " ", when);
  const card = element("article", element("div", heading, element("code", id)));
  card.className = "cycle";
  card.dataset.id = id;
  addControls(card);
  byId("added").append(card);
  cards.set(id, card);
  return card;
}

function showMark(id) {
  const card = cards.get(id) ?? addCard(cycles.get(id));
  const { label = "", comment = "" } = marks.get(id) ?? {};
  for (const button of card.querySelectorAll("[data-label]")) {
    button.setAttribute("aria-pressed", button.dataset.label === label);
  }
  const input = card.querySelector("input");
  if (input.value !== comment) input.value = comment;
  const words = [label && `Marked ${label}.`, comment];
  card.querySelector(".printed").textContent = words.join(" ").trim();
}

const tally = (label) => [...marks.values()].filter((mark) => mark.label === label).length;

function showTally() {
  const [anomalous, normal] = LABELS.map(tally);
  const total = anomalous + normal;
  const flags = [...(byId("flag-list")?.children ?? [])];
  const open = flags.filter((card) => !marks.get(card.dataset.id)?.label).length;
  const toGo = open ? ` Still unmarked: ${plural(open, "flagged cycle")}.` : "";
  byId("tally").textContent = total
    ? `Marked: ${anomalous} anomalous, ${normal} normal.${toGo}`
    : "Nothing is marked yet.";
  byId("quick-save").hidden = !total;
  byId("quick-save").textContent = `Save key (${total})`;
  byId("storage").textContent = storageWorks
    ? "Marks stay in this browser, not in this file. Save the key to keep them or pass them on."
    : "This browser will not remember your marks. Save the key before you close the page.";
}

// The moment of a cycle's leading event, or else its middle.
function momentOf(id) {
  const cycle = cycles.get(id);
  const time = Math.floor(toSeconds(cards.get(id)?.dataset.time));
  return cycleAt(cycle.filter, time) === cycle ? time : middle(cycle);
}

function mark(id, change) {
  setMark(id, change, momentOf(id));
  unsaved = true;
  showMark(id);
  showTally();
}

function saveKey() {
  const total = marks.size - tally("");
  if (!total) return "There is nothing to save yet: mark a cycle first.";
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob([keyText(momentOf)], { type: "text/csv;charset=utf-8" }));
  link.download = "headloss-key.csv";
  link.click();
  unsaved = false;
  const loose = tally("") ? ` Left out: ${plural(tally(""), "comment")} with no mark.` : "";
  return `Saved ${plural(total, "cycle")} as ${link.download}.${loose}`;
}

function openKey(text) {
  const rows = parseKey(text);
  if (!rows) return "That is not a key saved from this page, so nothing was changed.";
  const usable = rows.filter(({ id, label }) => cycles.has(id) && LABELS.includes(label));
  const taken = new Map();
  for (const row of usable) taken.set(row.id, joined(taken.get(row.id) ?? {}, row));
  taken.forEach((change, id) => mark(id, change));
  const rest = rows.length - usable.length;
  const lost = ` Left out: ${plural(rest, "row")} with no cycle in this report or no label.`;
  return `Took ${plural(usable.length, "mark")} from the key.${rest ? lost : ""}`;
}

function addCycle() {
  const filter = filters[byId("add-filter").selectedIndex];
  const time = toSeconds(byId("add-time").value);
  const cycle = cycleAt(filter.name, time);
  if (!cycle) {
    const distance = ({ start, end }) => Math.max(start - time, time - end);
    const { start, end } = filter.cycles.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    const nearest = `The nearest ran from ${spoken(start)} to ${spoken(end)}.`;
    return `${filter.name} had no cycle then. ${nearest}`;
  }
  mark(cycle.id, { label: "anomalous", time });
  reveal(cards.get(cycle.id));
  cards.get(cycle.id).querySelector("input").focus();
  return `Marked ${cycle.id} as anomalous.`;
}

function listen() {
  const idOf = (event) => event.target.closest(".mark")?.parentElement.dataset.id;
  document.addEventListener("click", (event) => {
    const { label } = event.target.dataset;
    // A second press takes the mark back.
    if (label) mark(idOf(event), { label: marks.get(idOf(event))?.label === label ? "" : label });
    if (event.target.matches(".save")) byId("key-message").textContent = saveKey();
  });
  document.addEventListener("input", (event) => {
    if (idOf(event)) mark(idOf(event), { comment: event.target.value });
  });
  byId("add-cycle").addEventListener("submit", (event) => {
    event.preventDefault();
    byId("add-message").textContent = addCycle();
  });
  byId("open-key").addEventListener("click", () => byId("key-file").click());
  byId("key-file").addEventListener("change", async ({ target }) => {
    if (target.files.length) byId("key-message").textContent = openKey(await target.files[0].text());
    target.value = "";
  });
  window.addEventListener("storage", () => {
    loadMarks();
    for (const id of new Set([...cards.keys(), ...marks.keys()])) showMark(id);
    showTally();
  });
  window.addEventListener("beforeunload", (event) => {
    if (unsaved && !storageWorks) event.preventDefault();
  });
}

loadMarks();
cards.forEach(addControls);
for (const id of marks.keys()) showMark(id);
showTally();
byId("add-filter").append(...filters.map((filter) => element("option", filter.name)));
byId("add-time").value = toText(filters[0].cycles.at(-1).end).slice(0, 16);
listen();
document.documentElement.classList.add("live");
const reveal = byId("flag-list") ? startList(byId("flag-list")) : () => {};
