// The cycles, the engineer's marks on them, and the key file that holds those marks.
// The scripts are joined into one module, in the order key, list, review, filters.

const byId = (id) => document.getElementById(id);
const plural = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

// Times are on the archive's own clock; treating it as UTC keeps the reader's zone out of it.
const toText = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 19);
const toSeconds = (text) => (/^\d{4}-\d\d-\d\dT/.test(text) ? Date.parse(`${text}Z`) / 1000 : NaN);

const index = JSON.parse(byId("cycle-index").textContent);
const filters = index.filters.map((packed) => {
  let start = 0;
  const cycles = packed.ids.map((rest, place) => {
    start += packed.gaps[place];
    const end = start + packed.lengths[place];
    return { id: packed.prefix + rest, filter: packed.filter, start, end };
  });
  return { name: packed.filter, cycles };
});
const cycles = new Map(filters.flatMap((filter) => filter.cycles).map((each) => [each.id, each]));

const middle = ({ start, end }) => Math.round((start + end) / 2);

function cycleAt(name, time) {
  const own = filters.find((filter) => filter.name === name)?.cycles;
  return own?.findLast(({ start, end }) => start <= time && time <= end);
}

// The cycle that a mark is about today. A late file or a new release can move a cycle's ends, and
// with them its id, so the mark goes by its filter and moment.
const cycleOf = (mark) => cycleAt(mark.filter, mark.time) ?? cycleAt(mark.filter, middle(mark));

// Marks: cycle id -> { label, comment, time, names }. Each is stored under a name of its own, so
// that tomorrow's report shows today's marks and two open tabs cannot overwrite each other's.

const LABELS = ["anomalous", "normal"];
const STORED = "headloss-review:";
const STORED_BY_ID = "headloss-mark:"; // By the pages of release 0.1.
const NEAR = 0.03; // Of a cycle's length: how far a new separation may move its ends.
const marks = new Map();
let storageWorks = true;

function loadMarks() {
  try {
    marks.clear();
    for (const name of Object.keys(localStorage).sort()) loadMark(name);
  } catch {
    storageWorks = false;
  }
}

function loadMark(name) {
  const stored = readMark(name);
  const cycle = stored && cycleOf(stored);
  // Local files share one store, and another plant may have a filter of the same name.
  if (!cycle || !(stored.archive === index.archive || sameCycle(stored, cycle))) return;
  const { names = [], ...earlier } = marks.get(cycle.id) ?? {};
  marks.set(cycle.id, { ...joined(earlier, stored), names: [...names, name] });
}

function readMark(name) {
  try {
    const stored = JSON.parse(localStorage.getItem(name));
    if (name.startsWith(STORED)) return stored;
    if (!name.startsWith(STORED_BY_ID)) return null;
    const id = /^(.*)_(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)[.\d]*b*$/s;
    const [, filter, ...parts] = name.slice(STORED_BY_ID.length).match(id);
    const start = toSeconds(`${parts.slice(0, 3).join("-")}T${parts.slice(3).join(":")}`);
    return { ...stored, filter, start, end: stored.end ?? start };
  } catch {
    return null; // Not one of ours.
  }
}

function sameCycle(stored, cycle) {
  const moves = [stored.start - cycle.start, stored.end - cycle.end].map(Math.abs);
  return moves.includes(0) || Math.max(...moves) <= NEAR * (cycle.end - cycle.start);
}

// Two cycles that have become one are anomalous if either was.
function joined(one, other) {
  const { label, time } = LABELS.map((each) => [one, other].find((m) => m.label === each))
    .find(Boolean) ?? other;
  const comments = new Set([one.comment, other.comment].filter(Boolean));
  return { label, time, comment: [...comments].join("; ") };
}

// `moment` is what the mark is about, if it has no time yet.
function setMark(id, change, moment) {
  const { filter, start, end } = cycles.get(id);
  const { names = [], ...mark } = { label: "", comment: "", ...marks.get(id), ...change };
  if (cycleAt(filter, mark.time)?.id !== id) mark.time = moment;
  const name = STORED + JSON.stringify([index.archive, filter, mark.time]);
  const empty = !mark.label && !mark.comment;
  if (empty) marks.delete(id);
  else marks.set(id, { ...mark, names: [name] });
  try {
    const stored = { ...mark, archive: index.archive, filter, start, end };
    if (!empty) localStorage.setItem(name, JSON.stringify(stored));
    for (const old of names) if (empty || old !== name) localStorage.removeItem(old);
  } catch {
    storageWorks = false;
  }
}

// The key file

const COLUMNS = ["cycle_id", "filter", "start", "end", "time", "label", "comment"];
// As in spreadsheet.py.
const guard = (text) => text.replace(/(?<=^|[;\t\r\n])(?=['"\s]*[=+\-@])|^(?='*[\t\r\n])/g, "'");
const unguard = (text) => text.replace(/(?<=^|[;\t\r\n])'(?=['"\s]*[=+\-@])|^'(?='*[\t\r\n])/g, "");
const quote = (text) => (/[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function keyText(momentOf) {
  const rows = [...cycles.values()]
    .filter((cycle) => marks.get(cycle.id)?.label)
    .map(({ id, filter, start, end }) => {
      const { label, comment, time } = marks.get(id);
      const moment = start <= time && time <= end ? time : momentOf(id);
      return [id, filter, ...[start, end, moment].map(toText), label, comment];
    });
  const lines = [COLUMNS, ...rows].map((row) => row.map(guard).map(quote).join(","));
  // The byte-order mark tells Excel that this is UTF-8.
  return `\uFEFF${lines.join("\r\n")}\r\n`;
}

// The marks in a key that a report saved, or null for any other file. Release 0.1 saved no time.
function parseKey(text) {
  const [header, ...rows] = parseCsv(text);
  if (!COLUMNS.every((column) => column === "time" || header.includes(column))) return null;
  return rows
    .filter((row) => row.some(Boolean))
    .map((row) => {
      const cell = (column) => row[header.indexOf(column)] ?? "";
      const [start, end, time] = ["start", "end", "time"].map(cell).map(toSeconds);
      const cycle = cycleOf({ filter: cell("filter"), start, end, time });
      const id = cycle?.id ?? cell("cycle_id"); // A spreadsheet may have rewritten the times.
      return { id, time, label: cell("label").toLowerCase(), comment: cell("comment") };
    });
}

function parseCsv(text) {
  const rows = [[]];
  const cells = /(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r\n?|\n|$)/g;
  for (const [, quoted, plain, after] of text.matchAll(cells)) {
    rows.at(-1).push(unguard(quoted?.replaceAll('""', '"') ?? plain));
    if (after !== ",") rows.push([]);
  }
  return rows;
}
