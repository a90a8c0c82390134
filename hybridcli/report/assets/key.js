// The cycles, the engineer's marks on them, and the key file that holds those marks.
// The three scripts are joined into one module, in the order key, list, review.

const byId = (id) => document.getElementById(id);
const plural = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

// Times are on the archive's own clock; treating it as UTC keeps the reader's zone out of it.
const toText = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 19);
const toSeconds = (text) => Date.parse(`${text}Z`) / 1000;

const filters = JSON.parse(byId("cycle-index").textContent).map((packed) => {
  let start = 0;
  const cycles = packed.ids.map((rest, place) => {
    start += packed.gaps[place];
    const end = start + packed.lengths[place];
    const running = packed.running.includes(place);
    return { id: packed.prefix + rest, filter: packed.filter, start, end, running };
  });
  return { name: packed.filter, cycles };
});
const cycles = new Map(filters.flatMap((filter) => filter.cycles).map((each) => [each.id, each]));

// Marks: cycle id -> { label, comment }. Each is stored under its own name, so that tomorrow's
// report shows today's marks and two open tabs cannot overwrite each other's.

const LABELS = ["anomalous", "normal"];
const STORED = "headloss-mark:";
const marks = new Map();
let storageWorks = true;

function loadMarks() {
  try {
    localStorage.setItem(STORED, "");
    localStorage.removeItem(STORED);
    for (const name of Object.keys(localStorage)) loadMark(name);
  } catch {
    storageWorks = false;
  }
}

function loadMark(name) {
  const cycle = name?.startsWith(STORED) && cycles.get(name.slice(STORED.length));
  if (!cycle) return;
  marks.delete(cycle.id);
  try {
    const { label, comment, end } = JSON.parse(localStorage.getItem(name));
    // Local files share one store, and another plant may have a cycle of the same name.
    if (end === null || end === cycle.end) marks.set(cycle.id, { label, comment });
  } catch {
    // The mark was removed, or is not one of ours.
  }
}

function setMark(id, change) {
  const mark = { label: "", comment: "", ...marks.get(id), ...change };
  const { end, running } = cycles.get(id);
  const empty = !mark.label && !mark.comment;
  if (empty) marks.delete(id);
  else marks.set(id, mark);
  try {
    if (empty) localStorage.removeItem(STORED + id);
    else localStorage.setItem(STORED + id, JSON.stringify({ ...mark, end: running ? null : end }));
  } catch {
    storageWorks = false;
  }
}

// The key file

const COLUMNS = ["cycle_id", "filter", "start", "end", "label", "comment"];
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@])/; // As in spreadsheet.py.
const guard = (text) => (FORMULA.test(text) ? `'${text}` : text);
const unguard = (text) => (text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text);
const quote = (text) => (/[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function keyText() {
  const rows = [...cycles.values()]
    .filter((cycle) => marks.get(cycle.id)?.label)
    .map(({ id, filter, start, end }) => {
      const { label, comment } = marks.get(id);
      return [id, filter, toText(start), toText(end), label, comment];
    });
  const lines = [COLUMNS, ...rows].map((row) => row.map(guard).map(quote).join(","));
  // The byte-order mark tells Excel that this is UTF-8.
  return `\uFEFF${lines.join("\r\n")}\r\n`;
}

// The rows of a key that this page saved, or null for any other file.
function parseKey(text) {
  const rows = [[]];
  const cells = /(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r\n?|\n|$)/g;
  for (const [, quoted, plain, after] of text.matchAll(cells)) {
    rows.at(-1).push(unguard(quoted?.replaceAll('""', '"') ?? plain));
    if (after !== ",") rows.push([]);
  }
  if (rows[0].join() !== COLUMNS.join()) return null;
  return rows
    .slice(1)
    .filter((row) => row.some(Boolean))
    .map(([id, , , , label = "", comment = ""]) => ({ id, label: label.toLowerCase(), comment }));
}
