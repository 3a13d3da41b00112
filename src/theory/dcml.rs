//! Roman numerals in the DCML standard (version 2.3), as ms3 reads it.
//!
//! It differs from RomanText in three ways. In minor, every degree is that of the natural scale, so the leading tone's
//! chord is `#viio`. A `7` is always a minor seventh. Suspensions and added notes stand in parentheses.

use super::figure::{root, unapplied};
use super::name::{Degree, accidentals};
use super::roman::{ROMANS, chromatic_shift, implied_triad};
use super::{Chord, Interval, Key, Mode, Named, NoteName, Numeral, Quality, Triad};

/// A label, in the parts that the standard's tables list. Notes count in fifths from the local tonic.
#[derive(Default)]
pub(crate) struct DcmlLabel {
    pub(crate) text: String,
    pub(crate) numeral: String,
    pub(crate) form: &'static str,
    pub(crate) figures: &'static str,
    pub(crate) changes: String,
    pub(crate) target: String,
    pub(crate) kind: &'static str,
    pub(crate) root: i32,
    /// From the bass.
    pub(crate) tones: Vec<i32>,
    pub(crate) added: Vec<i32>,
}

impl DcmlLabel {
    pub(crate) fn new(numeral: &Numeral, key: Key) -> Option<Self> {
        let (own, inner) = unapplied(numeral.as_str(), key, Default::default())?;
        let chord = Named::from_numeral(own, inner).ok()?.chord;
        let is_applied = own != numeral.as_str();
        let target = if is_applied { inner.dcml_numeral(key) } else { String::new() };
        let mut label = match chord.quality() {
            Some(quality) if quality.is_augmented_sixth() => return Some(augmented_sixth(chord, inner, &target, key)),
            _ if numeral.is_cadential() => cadential(inner, key),
            _ => stacked(chord, root(if own == "N6" { "bII" } else { own }, inner, Default::default())?.0, inner, key),
        };
        label.target = target;
        Some(label.with_text())
    }

    fn with_text(self) -> Self {
        let changes = if self.changes.is_empty() { String::new() } else { format!("({})", self.changes) };
        Self { text: applied(&format!("{}{}{}{changes}", self.numeral, self.form, self.figures), &self.target), ..self }
    }
}

impl Key {
    /// Its tonic triad as a numeral of `outer`.
    pub(crate) fn dcml_numeral(self, outer: Self) -> String {
        roman(self.tonic_name(), self.mode() == Mode::Minor, outer)
    }
}

fn applied(text: &str, target: &str) -> String {
    if target.is_empty() { text.into() } else { format!("{text}/{target}") }
}

fn roman(root: NoteName, is_minor: bool, key: Key) -> String {
    let letters = ROMANS[root.above(key.tonic_name()).number() as usize - 1];
    accidentals(chromatic_shift(root, key)) + &if is_minor { letters.to_lowercase() } else { letters.into() }
}

fn fifths(note: NoteName, key: Key) -> i32 {
    note.above(key.tonic_name()).fifths()
}

/// The dominant of `inner`, with two suspensions.
fn cadential(inner: Key, key: Key) -> DcmlLabel {
    let tones = [5, 1, 3].map(|step| fifths(inner.scale_note(step), key));
    let (numeral, changes) = ("V".into(), "64".into());
    DcmlLabel { numeral, changes, kind: "M", root: tones[0], tones: tones.into(), ..DcmlLabel::default() }
}

/// The standard takes these for altered chords that lead to the dominant, and has short names for them.
fn augmented_sixth(chord: Chord, inner: Key, target: &str, key: Key) -> DcmlLabel {
    let (kind, numeral, form, changes, mut tones) = match chord.quality() {
        Some(Quality::Italian) => ("It", "vii", "o", "b3", vec![6, -4, 0]),
        Some(Quality::French) => ("Fr", "V", "", "b5", vec![2, 6, -4, 0]),
        _ => ("Ger", "vii", "o", "b3", vec![6, -4, 0, -3]),
    };
    let inversion = tones.iter().position(|&tone| inner.tonic() + Interval::new(7 * tone) == chord.bass()).unwrap_or(0);
    tones.iter_mut().for_each(|tone| *tone += fifths(inner.tonic_name(), key));
    let (root, figures) = (tones[0], figures(tones.len(), inversion));
    tones.rotate_left(inversion);
    let (numeral, changes, whole_target) = (numeral.into(), changes.into(), applied("V", target));
    let label =
        DcmlLabel { numeral, form, figures, changes, target: whole_target, kind, root, tones, ..Default::default() };
    // `It` alone would mean its usual inversion.
    if figures.is_empty() {
        DcmlLabel { kind: "o", ..label }.with_text()
    } else {
        DcmlLabel { text: applied(&format!("{kind}{figures}"), target), ..label }
    }
}

fn figures(size: usize, inversion: usize) -> &'static str {
    if size == 4 { ["7", "65", "43", "2"][inversion] } else { ["", "6", "64"][inversion] }
}

/// A stack of thirds on `root`, with whatever `chord` changes in it.
fn stacked(chord: Chord, root: NoteName, inner: Key, key: Key) -> DcmlLabel {
    let shape = chord.shape();
    let triad = chord.triad().unwrap_or_else(|| implied_triad(root, shape, inner));
    // The sharps of the third and the fifth; the triad's form and kind; and those under each seventh, by its sharps.
    let (third, fifth, plain, forms) = match triad {
        Triad::Major => (0, 0, ("", "M"), [(-1, "", "Mm7"), (0, "M", "MM7")]),
        Triad::Minor => (-1, 0, ("", "m"), [(-1, "", "mm7"), (0, "M", "mM7")]),
        Triad::Diminished => (-1, -1, ("o", "o"), [(-1, "%", "%7"), (-2, "o", "o7")]),
        Triad::Augmented => (0, 1, ("+", "+"), [(-1, "+", "+7"), (0, "+M", "+M7")]),
    };
    let seventh = forms.iter().find(|&&(sharps, ..)| shape.contains(Degree::new(7, sharps).interval()));
    let (form, kind) = seventh.map_or(plain, |&(_, form, kind)| (form, kind));
    let stack = [(1, 0), (3, third), (5, fifth)].into_iter().chain(seventh.map(|&(sharps, ..)| (7, sharps)));
    let stack: Vec<Degree> = stack.map(|(number, sharps)| Degree::new(number, sharps)).collect();
    let mut members: Vec<Option<Degree>> =
        stack.iter().map(|&member| Some(member).filter(|member| shape.contains(member.interval()))).collect();

    // Each has its number, by which they are written downward, its text, and its note if that is an added one.
    let mut changes = Vec::new();
    let others = shape.iter().filter(|&interval| stack.iter().all(|member| member.interval() != interval));
    for other in others.map(|interval| chord.degree(interval)).collect::<Vec<_>>().into_iter().rev() {
        // A fifth is altered from the chord's own, and any other note from the key's.
        let sharps = if other.number() == 5 { other.sharps() - fifth } else { chromatic_shift(root + other, inner) };
        let (sign, number) = match other.number() {
            4 if members[1].is_none() => (if sharps > 0 { "v" } else { "" }, 4),
            2 if members[1].is_none() => (if sharps > 0 { "" } else { "^" }, 2),
            2 => ("", 9),
            number => ("+", number),
        };
        let is_added = number == 9 || sign == "+";
        if !is_added {
            members[1] = Some(other);
        }
        let text = format!("{sign}{}{number}", accidentals(sharps));
        changes.push((number, text, is_added.then(|| fifths(root + other, key))));
    }
    let lacking = [(1, 3), (2, 5)].into_iter().filter(|&(place, _)| members[place].is_none());
    changes.extend(lacking.map(|(_, number)| (number, format!("-{number}"), None)));
    changes.sort_by_key(|change| -change.0);

    let is_bass = |member: &Option<Degree>| member.is_some_and(|member| (root + member).class() == chord.bass());
    let Some(inversion) = members.iter().position(is_bass) else {
        // No figure puts an added note in the bass.
        let bass = root + chord.degree(chord.bass().above(chord.root()));
        return stacked(chord.rooted_on(chord.bass()), bass, inner, key);
    };
    members.rotate_left(inversion);
    DcmlLabel {
        numeral: roman(root, third < 0, inner),
        form,
        figures: figures(stack.len(), inversion),
        changes: changes.iter().map(|(_, text, _)| &**text).collect(),
        kind,
        root: fifths(root, key),
        tones: members.into_iter().flatten().map(|member| fifths(root + member, key)).collect(),
        added: changes.iter().filter_map(|&(.., added)| added).collect(),
        ..DcmlLabel::default()
    }
}
