// Drawing one line: keys, chord symbols, the piano roll, numerals, cadences, and a row for each set of labels that is compared.

// Heights in pixels.
const [BAND, SYMBOLS, NUMBERS, NUMERALS, CADENCES, PLACES] = [17, 33, 11, 28, 17, 22];
// The roll is drawn this wide, and then scaled.
const ROLL_UNITS = 1000;
const HUES = [210, 40, 140, 335, 270, 85, 10, 180, 305, 60, 240, 115];

const CADENCE_NAMES = {
  PAC: "a perfect authentic cadence", IAC: "an imperfect authentic cadence", HC: "a half cadence",
  DC: "a deceptive cadence", EC: "an evaded cadence", PC: "a plagal cadence",
};

const [LOWEST, HIGHEST] = piece.notes.reduce(
  ([low, high], note) => [Math.min(low, note[3]), Math.max(high, note[3])], [127, 0],
);
const ROW = Math.min(Math.max(150 / (HIGHEST - LOWEST + 1), 2.4), 5);
const ROLL = Math.ceil(NUMBERS + ROW * (HIGHEST - LOWEST + 2));
const LINE_HEIGHT = BAND + SYMBOLS + ROLL + NUMERALS + CADENCES + PLACES * piece.comparisons.length;

const hues = new Map([[keyId(piece.key), HUES[0]]]);

// Keys take their colours as they first appear, so that neighbours differ most.
function hueOf(key) {
  if (!hues.has(keyId(key))) hues.set(keyId(key), HUES[hues.size % HUES.length] + 15 * Math.floor(hues.size / HUES.length));
  return hues.get(keyId(key));
}

const shortKey = (key) => (key.endsWith("minor") ? key[0].toLowerCase() : key[0]) + key.slice(1, key.indexOf(" "));
const byId = (id) => document.getElementById(id);
const percent = (share) => `${(100 * share).toFixed(3)}%`;
const clock = (time) => `${Math.floor(time / 60)}:${String(Math.floor(time % 60)).padStart(2, "0")}`;
const where = ({ bar, beat, time }) => (bar === null ? `${time.toFixed(1)} s` : `bar ${bar}, beat ${+beat.toFixed(2)}`);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// A numeral with its figures stacked.
function figured(numeral) {
  const [, stem = numeral, sign = "", figures = "", rest = ""] =
    pretty(numeral).match(/^([♭♯]*(?:sub)?(?:[IViv]+|[A-Z][a-z]*)\+?)([oø]?(?:maj)?)(\d*)(.*)$/) ?? [];
  const stacked = figures.length === 2 && figures[0] !== "1";
  const digits = stacked ? element("span", "figures", ...[...figures].map((digit) => element("span", "", digit))) : element("sup", "", figures);
  return [stem, element("sup", "", sign), digits, rest];
}

function describe(label) {
  const probability = label.isCorrected ? ", corrected" : label.confidence === null ? "" : `, ${Math.round(100 * label.confidence)}% sure`;
  const pivot = label.pivot ? ` and ${pretty(label.pivot.numeral)} in ${pretty(label.pivot.key)}` : "";
  const end = label.endsPhrase ? `; ${CADENCE_NAMES[label.cadence] ?? "the end of a phrase"}` : "";
  return `${where(label.start)}: ${pretty(label.symbol)}, ${pretty(label.numeral) || "no numeral"} in ${pretty(label.key)}${pivot}${probability}${end}`;
}

function roll(line, keys) {
  const x = (time) => (ROLL_UNITS * xAt(line, time)).toFixed(1);
  const y = (pitch) => (NUMBERS + ROW * (HIGHEST - pitch)).toFixed(1);
  const upright = (time) => `M${Math.min(Math.max(x(time), 0.5), ROLL_UNITS - 0.5)} 0V${ROLL}`;
  const paths = { octaves: "", changes: "", barlines: upright(line.end), inside: "", outside: "" };
  for (let pitch = 12 * Math.ceil(LOWEST / 12); pitch <= HIGHEST; pitch += 12) paths.octaves += `M0 ${y(pitch - 0.5)}H${x(line.end)}`;
  for (const slot of line.slots) if (slot.mark.beat === 1) paths.barlines += upright(slot.start);
  for (const [label] of during(labels.list, line.start, line.end)) paths.changes += upright(label.start.time);
  for (const [start, end, , pitch] of line.notes) {
    const [from, to] = [Math.max(start, line.start), Math.min(Math.max(end, start + 0.01), line.end)];
    // A note that is held over a change of chord may belong to only one of them.
    const parts = [];
    for (const [label] of during(labels.list, from, to)) {
      const isInside = label.classes.includes(pitch % 12);
      const [since, until] = [Math.max(from, label.start.time), Math.min(to, label.end.time)];
      if (parts.at(-1)?.isInside === isInside) parts.at(-1).until = until;
      else parts.push({ isInside, since, until });
    }
    for (const { isInside, since, until } of parts) {
      const length = x(until) - x(since) - (until === end ? 1.5 : 0);
      if (length < 1 && parts.length > 1) continue;
      const box = `M${x(since)} ${y(pitch)}h${Math.max(length, 2).toFixed(1)}v${ROW.toFixed(1)}H${x(since)}z`;
      paths[isInside ? "inside" : "outside"] += box;
    }
  }
  const picture = shape("svg", { class: "roll", viewBox: `0 0 ${ROLL_UNITS} ${ROLL}`, preserveAspectRatio: "none", "aria-hidden": true });
  Object.assign(picture.style, { top: `${BAND + SYMBOLS}px`, height: `${ROLL}px` });
  for (const [{ key, start, end }] of during(keys, line.start, line.end)) {
    picture.append(shape("path", { class: "wash", style: `--hue: ${hueOf(key)}`, d: `M${x(start.time)} 0H${x(end.time)}V${ROLL}H${x(start.time)}z` }));
  }
  picture.append(...Object.entries(paths).map(([name, d]) => shape("path", { class: name, d })));
  return picture;
}

// `keys` are the regions of the whole piece.
function drawLine(line, keys) {
  const parts = [roll(line, keys)];
  const put = (made, { start, end }, top, height) => {
    const [left, right] = [xAt(line, start.time), xAt(line, end.time)];
    Object.assign(made.style, { left: percent(left), width: percent(right - left), top: `${top}px`, height: `${height}px` });
    parts.push(made);
    return made;
  };
  for (const [region] of during(keys, line.start, line.end)) {
    const band = put(element("span", "band", pretty(region.key)), region, 0, BAND);
    band.style.setProperty("--hue", hueOf(region.key));
    band.title = band.textContent;
  }
  for (const { start, mark } of line.slots.filter((slot, index) => index === 0 || slot.mark.beat === 1)) {
    put(element("span", "number", mark.bar ?? clock(start)), { start: mark, end: { time: line.end } }, BAND + SYMBOLS, NUMBERS + 2);
  }
  for (const [label, index] of during(labels.list, line.start, line.end)) {
    const isHeld = label.start.time < line.start;
    const state = isHeld ? "held" : label.isCorrected ? "corrected" : isDoubtful(label) ? "doubtful" : "";
    const symbol = element("button", `chord ${state}`, element("small", "", isHeld ? "" : remark(label)), isHeld ? pretty(label.symbol) : symbolText(label));
    const numeral = element("span", `numeral ${isHeld ? "held" : ""}`, ...figured(label.numeral));
    Object.assign(symbol, { tabIndex: -1, title: describe(label), ariaLabel: describe(label) });
    numeral.ariaHidden = true;
    put(symbol, label, BAND, SYMBOLS).dataset.index = index;
    put(numeral, label, BAND + SYMBOLS + ROLL, NUMERALS).dataset.index = index;
    if (isHeld || !(label.pivot || label.endsPhrase)) continue;
    const pivot = label.pivot ? [element("span", "pivot", `${pretty(shortKey(label.pivot.key))}: ${pretty(label.pivot.numeral)}`)] : [];
    const end = label.endsPhrase ? [element("b", label.cadence ? "cadence" : "", label.cadence ?? "‖")] : [];
    put(element("span", "closing", ...pivot, ...end), label, BAND + SYMBOLS + ROLL + NUMERALS - 2, CADENCES).ariaHidden = true;
  }
  for (const [time, pitch, figures] of piece.suspensions.filter(([time]) => time >= line.start && time < line.end)) {
    if (labels.list[lastAt(labels.list, time)].isCorrected) continue;
    const top = BAND + SYMBOLS + NUMBERS + ROW * (HIGHEST - pitch) - 11;
    put(element("span", "suspension", figures), { start: { time }, end: { time: line.end } }, top, 11).ariaHidden = true;
  }
  piece.comparisons.forEach(({ name, places }, row) => {
    for (const [place, index] of during(places, line.start, line.end)) {
      const mark = element("span", `place ${place.keyFault || place.cadence?.verdict === "against" ? "against" : place.verdict}`, placeText(places, index) + (place.cadence ? ` ${place.cadence.label}` : ""));
      mark.title = `${name}: ${verdictText(place)}`;
      mark.dataset.time = (place.start.time + place.end.time) / 2;
      put(mark, place, BAND + SYMBOLS + ROLL + NUMERALS + CADENCES + PLACES * row, PLACES - 1);
    }
  });
  line.element.prepend(...parts);
}

const verdictWord = (verdict) => ({ same: "the same", against: "against the notes" })[verdict] ?? verdict;
const verdictText = ({ label, verdict, reason, keyFault, cadence }) =>
  `${label} is ${verdictWord(verdict)}${reason ? ` (${reason})` : ""}${keyFault ? `, but its key is against the music (${keyFault})` : ""}` +
  (cadence ? `; its ${cadence.label} is ${verdictWord(cadence.verdict)}${cadence.reason ? ` (${cadence.reason})` : ""}` : "");
