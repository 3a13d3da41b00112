// Breaking the piece into lines, as an engraver would: time is stretched wherever a label needs the room.

const FONTS = {
  symbol: "600 15px system-ui, sans-serif",
  small: "11px system-ui, sans-serif",
  numeral: "16px 'Times New Roman', Times, serif",
  place: "600 13px system-ui, sans-serif",
};
// In pixels.
const GAP = 10;
const NOTE_WIDTH = 13;
const BEAT_WIDTHS = [30, 120];
const SIGNS = { same: "", equivalent: "= ", plausible: "~ ", against: "✗ " };

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();

function textWidth(font, text) {
  if (!widths.has(font + text)) {
    ruler.font = FONTS[font];
    widths.set(font + text, ruler.measureText(text).width);
  }
  return widths.get(font + text);
}

// What stands over a chord, in small type.
function remark(label) {
  if (label.isCorrected) return "✎";
  // An augmented sixth has the symbol of a seventh chord.
  const other = isDoubtful(label) && label.others.map(([harte]) => alternative(harte, label).symbol).find((symbol) => symbol !== label.symbol);
  return other ? `or ${pretty(other)}` : "";
}

const symbolText = (label) => pretty(label.symbol) + (isDoubtful(label) ? "?" : "");

function placeText(places, index) {
  const { label, key, verdict } = places[index];
  return SIGNS[verdict] + (key && key !== places[index - 1]?.key ? `${key}: ` : "") + label;
}

const [START, END] = [piece.chords[0].start.time, Math.max(piece.chords.at(-1).end.time, piece.chords[0].start.time + 0.01)];
// Music without bars is counted in seconds.
const TICK = Math.ceil((END - START) / 50000);
const pulse = piece.beats.length > 1 ? piece.beats : Array.from(
  { length: Math.ceil(END / TICK) - Math.floor(START / TICK) + 1 },
  (_, index) => ({ time: (Math.floor(START / TICK) + index) * TICK, quarter: null, bar: null, beat: null }),
);
const onsetsInABeat = new Set(piece.notes.map((note) => Math.round(note[0] * 25))).size / pulse.length;
const beatWidth = Math.min(Math.max(NOTE_WIDTH * onsetsInABeat, BEAT_WIDTHS[0]), BEAT_WIDTHS[1]);

// The stretches of time between any two things that are marked, each with its least width.
function slots() {
  const marks = new Map();
  const starts = [...labels.list, ...piece.comparisons.flatMap((comparison) => comparison.places)];
  for (const { start } of starts) marks.set(start.time, start);
  for (const beat of pulse) if (beat.time >= START) marks.set(beat.time, beat);
  const times = [...marks.keys()].filter((time) => time < END).sort((a, b) => a - b);
  const list = times.map((start, index) => {
    const [end, mark] = [times[index + 1] ?? END, marks.get(start)];
    const beat = Math.min(lastAt(pulse, start, (beat) => beat.time), pulse.length - 2);
    const width = beatWidth * Math.min((end - start) / (pulse[beat + 1].time - pulse[beat].time), 2);
    return { start, end, width, plain: width, mark, opensBar: mark.beat === 1 || mark.bar === null };
  });
  const makeRoom = ({ start, end }, needed) => {
    const first = lastAt(list, start.time, (slot) => slot.start);
    let last = first;
    while (list[last + 1]?.start < end.time && !list[last + 1].opensBar) last++;
    const own = list.slice(first, last + 1);
    const growth = (needed + GAP) / own.reduce((sum, slot) => sum + slot.width, 0);
    if (growth > 1) own.forEach((slot) => (slot.width *= growth));
  };
  for (const label of labels.list) {
    const texts = [["symbol", symbolText(label)], ["small", remark(label)], ["numeral", label.numeral]];
    makeRoom(label, Math.max(...texts.map(([font, text]) => textWidth(font, text))));
  }
  for (const { places } of piece.comparisons) {
    places.forEach((place, index) => makeRoom(place, textWidth("place", placeText(places, index))));
  }
  keepProportion(list);
  return list;
}

// Where a short chord has grown to hold its name, the rest of its bar grows too, so that the rhythm can still be read.
function keepProportion(list) {
  for (let first = 0, next = 1; first < list.length; first = next++) {
    while (next < list.length && !list[next].opensBar) next++;
    const bar = list.slice(first, next);
    const growth = bar.reduce((most, slot) => Math.max(most, slot.width / slot.plain), 1);
    for (const slot of bar) slot.width = Math.max(slot.width, slot.plain * Math.min(growth, 4) ** 0.4);
  }
}

// Lines of whole bars, unless one is too wide by itself. Each slot gets its `x`, from 0 to 1.
function breakLines(width) {
  const bars = [];
  for (const slot of slots()) {
    if (slot.opensBar || !bars.length || bars.at(-1).width + slot.width > width) bars.push({ slots: [], width: 0 });
    bars.at(-1).slots.push(slot);
    bars.at(-1).width += slot.width;
  }
  const lines = [];
  for (const bar of bars) {
    if (!lines.length || lines.at(-1).width + bar.width > width) lines.push({ slots: [], width: 0, notes: [] });
    lines.at(-1).slots.push(...bar.slots);
    lines.at(-1).width += bar.width;
  }
  for (const line of lines) {
    // A short last line is not drawn out to the margin.
    const whole = line === lines.at(-1) ? Math.max(line.width, width / 1.3) : line.width;
    let x = 0;
    for (const slot of line.slots) [slot.x, slot.width, x] = [x, slot.width / whole, x + slot.width / whole];
    Object.assign(line, { start: line.slots[0].start, end: line.slots.at(-1).end });
  }
  for (const note of piece.notes) {
    let index = lastAt(lines, note[0], (line) => line.start);
    do lines[index++].notes.push(note);
    while (lines[index]?.start < note[1]);
  }
  return lines;
}

function xAt(line, time) {
  const slot = line.slots[lastAt(line.slots, time, (slot) => slot.start)];
  return slot.x + slot.width * Math.min(Math.max((time - slot.start) / (slot.end - slot.start), 0), 1);
}

function timeAt(line, x) {
  const slot = line.slots[lastAt(line.slots, x, (slot) => slot.x)];
  return slot.start + (slot.end - slot.start) * Math.min(Math.max((x - slot.x) / slot.width, 0), 0.999);
}
