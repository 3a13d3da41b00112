// The panel that tells of the chosen chord, and corrects it.

// No more places than this are offered for a new chord.
const MOST_SPLITS = 200;

const option = (value, text) => Object.assign(element("option", "", text), { value });

// The beats under a label and the points halfway between them or, without beats, the onsets of its notes.
function splitPoints({ start, end }) {
  const first = lastAt(piece.beats, start.time, (beat) => beat.time);
  const beats = piece.beats.slice(first, first + MOST_SPLITS / 2).flatMap((beat, index) => {
    const next = piece.beats[first + index + 1];
    const middle = (field) => (beat[field] === null ? null : +((beat[field] + next[field]) / 2).toFixed(6));
    return next ? [beat, { time: middle("time"), quarter: middle("quarter"), bar: beat.bar, beat: beat.beat + 0.5 }] : [beat];
  });
  const onsets = () => [...new Set(piece.notes.map((note) => note[0]))].map((time) => ({ time, quarter: null, bar: null, beat: null }));
  const isWithin = ({ time }) => time > start.time + 0.02 && time < end.time - 0.02;
  return (beats.length ? beats : onsets()).filter(isWithin).slice(0, MOST_SPLITS);
}

// `choose` is called with a runner-up that is picked.
function showEditor(index, choose) {
  byId("editor").hidden = index === null;
  if (index === null) return;
  const label = labels.list[index];
  byId("summary").textContent = describe(label).replace(/^b/, "B");
  byId("verdicts").replaceChildren(...piece.comparisons.flatMap(({ name, places }) =>
    [...during(places, label.start.time, label.end.time)].map(([place]) => element("li", place.verdict, `${name}: ${verdictText(place)}`))));
  const others = label.others.map(([harte, probability]) => {
    const chord = alternative(harte, label);
    const names = [pretty(chord.symbol), pretty(chord.numeral), probability < 0.01 ? "<1%" : `${Math.round(100 * probability)}%`];
    const button = element("button", "", names.filter(Boolean).join(" · "));
    button.onclick = () => choose(chord);
    return button;
  });
  byId("others").replaceChildren(...(others.length ? ["Or", ...others] : []));
  byId("chord").value = label.symbol;
  byId("problem").textContent = "";
  if (byId("chords").dataset.key !== label.key) {
    const common = [...chordsIn(label.key)].filter(({ roman, kind }) => !roman.includes("[") && piece.vocabulary.indexOf(kind) < 8);
    byId("chords").replaceChildren(...common.map((chord) => option(chord.numeral, named(chord, label.key).symbol)));
    byId("chords").dataset.key = label.key;
  }
  const keys = piece.keys.map((key) => (keyId(key) === keyId(label.key) ? label.key : key));
  byId("key").replaceChildren(...keys.map((key) => option(key, pretty(key))));
  byId("key").value = label.key;
  byId("split").replaceChildren(...splitPoints(label).map((point, place) => option(place, where(point))));
  byId("split-form").hidden = !byId("split").length;
}
