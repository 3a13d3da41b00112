// Naming chords, from the table that comes with the piece. A note is a number of fifths above C.

const piece = JSON.parse(document.getElementById("data").textContent);
const LETTERS = "FCGDAEB";
const NO_CHORD = { harte: "N", symbol: "N.C.", roman: "", numeral: "", classes: [] };
// Other ways to write the end of a symbol.
const SUFFIXES = new Map(Object.entries({
  M: "", maj: "", min: "m", "-": "m", min7: "m7", "-7": "m7", M7: "maj7", Δ: "maj7", Δ7: "maj7", ø: "m7b5", ø7: "m7b5",
  o: "dim", o7: "dim7", "+": "aug", "+7": "7#5", sus: "sus4", "7sus": "7sus4", min6: "m6", min9: "m9", mM7: "mMaj7",
}));

const modulo = (number, by) => ((number % by) + by) % by;
const classOf = (note) => modulo(7 * note, 12);
const accidentals = (note) => (note < -1 ? "b" : "#").repeat(Math.abs(Math.floor((note + 1) / 7)));
const noteName = (note) => LETTERS[modulo(note + 1, 7)] + accidentals(note);
const sharpsIn = (signs) => (signs.startsWith("b") ? -1 : 1) * signs.length;
const noteNamed = (letter, signs) => LETTERS.indexOf(letter.toUpperCase()) - 1 + 7 * sharpsIn(signs);

function parseKey(name) {
  const [, letter, signs, mode] = name.match(/^(.)(\S*) (\w+)$/);
  const tonic = noteNamed(letter, signs);
  return { tonic, mode, signature: tonic - (mode === "minor" ? 3 : 0) };
}

// Chords are compared as they sound, and so are keys.
const keyId = (name) => `${classOf(parseKey(name).tonic)} ${parseKey(name).mode}`;

// An entry of the table, in RomanText and for people.
function bothNumerals(entry) {
  const [roman, numeral = roman] = entry.split("=");
  return { roman, numeral };
}

// The numerals of a chord in a key, which are empty if the table has none. A foreign bass counts as one of its
// notes, so `C/B` has the numerals of `Cmaj7/B`.
function numeralsOf({ root, kind: own, bass }, key) {
  const { tonic, mode } = parseKey(key);
  const sound = (notes) => [...new Set(notes.map(classOf))].sort().join();
  const heard = own && sound([...own.notes, bass - root]);
  const kind = own && [own, ...piece.vocabulary].find((kind) => sound(kind.notes) === heard);
  const inversion = kind?.notes.findIndex((note) => classOf(root + note) === classOf(bass));
  return bothNumerals(kind?.[mode][classOf(root - tonic)][1][inversion]?.split(" ")[0] ?? "");
}

// All that a label says of a chord.
function named({ root, kind, bass }, key) {
  const above = bass - root;
  const [degree, over] = above ? [`/${accidentals(above)}${modulo(4 * above, 7) + 1}`, `/${noteName(bass)}`] : ["", ""];
  return {
    harte: `${noteName(root)}:${kind.harte}${degree}`,
    symbol: noteName(root) + kind.suffix + over,
    ...numeralsOf({ root, kind, bass }, key),
    classes: [...kind.notes, above].map((note) => classOf(root + note)),
  };
}

// A symbol, or Harte syntax. Its kind is undefined if the table lacks it.
function parseChord(text) {
  const match = text.match(/^([A-G])(b*|#*)(?![b#])(:?)([^/]*)(?:\/(?:([A-Ga-g])(b*|#*)|(b*|#*)(\d+)))?$/);
  if (!match) return null;
  const [, letter, signs, colon, rest, bassLetter, bassSigns, degreeSigns, degree] = match;
  const root = noteNamed(letter, signs);
  const kind = piece.vocabulary.find((kind) => (colon ? kind.harte === rest : kind.suffix === (SUFFIXES.get(rest) ?? rest)));
  const byDegree = degree ? root + modulo(2 * degree - 1, 7) - 1 + 7 * sharpsIn(degreeSigns) : root;
  return { root, kind, bass: bassLetter ? noteNamed(bassLetter, bassSigns) : byDegree };
}

// Every chord of the table in a key, under each of its numerals.
function* chordsIn(key) {
  const { tonic, mode } = parseKey(key);
  for (const kind of piece.vocabulary) {
    for (const [above, inversions] of kind[mode]) {
      const root = tonic + above;
      for (const [place, names] of inversions.entries()) {
        for (const entry of names.split(" ")) yield { root, kind, bass: root + kind.notes[place], ...bothNumerals(entry) };
      }
    }
  }
}

// What someone has typed, as a label's chord, or null.
function understand(typed, key) {
  const text = typed.replace(/[°º⁰]/g, "o").normalize("NFKC").replace(/\s/g, "").replace(/^(cad|CAD)(?=6)/, "Cad").replaceAll("♭", "b").replaceAll("♯", "#");
  if (/^(N\.?C\.?|none)$/i.test(text)) return NO_CHORD;
  const chord = parseChord(text);
  if (chord?.kind) return named(chord, key);
  const roman = text.replace(/\/o|%/, "ø").replace(/(\d)\/(?=\d)/g, "$1").replace(/(?<=[IViv][oø+d]?)2/, "42").replace(/^bII6$/, "N6");
  const all = [...chordsIn(key)];
  const found = all.find((chord) => chord.numeral === roman) ?? all.find((chord) => chord.roman === roman);
  return found ? { ...named(found, key), roman: found.roman, numeral: found.numeral } : null;
}

// A runner-up, over the label's own bass if that is one of its notes.
function alternative(harte, label) {
  const [chord, own] = [parseChord(harte), parseChord(label.harte)];
  if (!chord?.kind) return NO_CHORD;
  const note = chord.kind.notes.find((note) => own && classOf(chord.root + note) === classOf(own.bass));
  return named({ ...chord, bass: chord.root + (note ?? 0) }, label.key);
}

// With real sharps and flats.
const pretty = (text) => text.replace(/(?<=[A-G]b?)b|b(?=b*[\dIViv])/g, "♭").replaceAll("#", "♯");
