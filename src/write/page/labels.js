// The labels as they now stand: corrections, undoing them, and saving. No label is changed in place.

// A chord that is less likely than this is doubtful.
const SURE = 0.6;
const COLUMNS = "start_quarter,end_quarter,start_sec,end_sec,measure,beat,chord,key,roman,corrected";

const labels = { list: piece.chords, earlier: [], saved: piece.chords };

const isDoubtful = (label) => !label.isCorrected && label.confidence !== null && label.confidence < SURE;

// The place of the last item that starts at or before `time`, or 0.
function lastAt(items, time, startOf = (item) => item.start.time) {
  let [low, high] = [0, items.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (startOf(items[middle]) <= time) low = middle;
    else high = middle;
  }
  return low;
}

// The items that sound between two times. They are in order, and do not overlap.
function* during(items, start, end) {
  for (let index = lastAt(items, start); index < items.length && items[index].start.time < end; index++) {
    if (items[index].end.time > start) yield [items[index], index];
  }
}

// Runs of labels in one key.
function regions() {
  const found = [];
  labels.list.forEach(({ key, start, end }, index) => {
    if (found.at(-1)?.key === key) Object.assign(found.at(-1), { end, last: index });
    else found.push({ key, start, end, first: index, last: index });
  });
  return found;
}

// A cadence or a pivot rests on its own chord and on the one before, so a correction of either takes it away.
function replace(first, last, replacements, keepsMarks = false) {
  const unmarked = (label) => (keepsMarks ? label : { ...label, cadence: null, pivot: null });
  const changed = [...replacements, ...labels.list.slice(last + 1, last + 2)].map(unmarked);
  labels.earlier.push(labels.list);
  labels.list = [...labels.list.slice(0, first), ...changed, ...labels.list.slice(last + 2)];
}

function undo() {
  labels.list = labels.earlier.pop() ?? labels.list;
}

function setChord(index, chord) {
  replace(index, index, [{ ...labels.list[index], ...chord, isCorrected: true }]);
}

// `scope` is the one chord, the rest of its region, or all of that.
function setKey(index, key, scope) {
  const region = regions().find((region) => index <= region.last);
  const [first, last] = [scope === "region" ? region.first : index, scope === "chord" ? index : region.last];
  const moved = (label) => {
    const chord = parseChord(label.harte);
    return { ...label, key, ...(chord ? numeralsOf(chord, key) : bothNumerals("")), isRekeyed: true };
  };
  if (keyId(key) !== keyId(region.key)) replace(first, last, labels.list.slice(first, last + 1).map(moved));
}

function split(index, moment) {
  const label = labels.list[index];
  replace(index, index, [{ ...label, end: moment }, { ...label, start: moment, cadence: null, endsPhrase: false, pivot: null }], true);
}

// A table that `train`, `eval` and `compare` read. Its name pairs it with the music.
function save() {
  const row = ({ start, end, harte, key, roman, isCorrected, isRekeyed }) => {
    const cells = [start.quarter, end.quarter, start.time, end.time, start.bar, start.beat, harte, key, roman];
    const quoted = (cell) => (String(cell).includes(",") ? `"${cell}"` : cell ?? "");
    return [...cells, Boolean(isCorrected || isRekeyed)].map(quoted).join(",");
  };
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([[COLUMNS, ...labels.list.map(row), ""].join("\n")], { type: "text/csv" }));
  link.download = `${piece.title}.labels.csv`;
  link.click();
  labels.saved = labels.list;
  return link.download;
}
