//! Parsing Roman numerals, as RomanText has them (Gotham, Tymoczko and Cuthbert 2019).
//!
//! Case and sign give the triad, and the key gives whatever else the figures ask for. In minor, `vi` and `vii` stand
//! on the raised degrees and `VI` and `VII` on the natural ones; an accidental that agrees is only a reminder.

use super::name::Degree;
use super::roman::ROMANS;
use super::{Chord, Interval, IntervalSet, Key, Mode, Named, NoteName, Quality, Triad};
use crate::error::{Error, Result, quoted};

/// No analyst applies a chord to more keys than this, or writes a longer numeral.
pub(super) const LONGEST: usize = 60;

/// Where a numeral on the sixth or the seventh degree stands in minor, before its accidental.
#[derive(Clone, Copy, Default)]
pub(crate) enum MinorDegree {
    /// As [`ByCase`](Self::ByCase), but `#vii` and `bVI` only remind of that.
    #[default]
    Cautionary,
    /// `vi` on the raised degree, and `VI` on the natural one.
    ByCase,
    Lowered,
    Raised,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct MinorDegrees {
    pub(crate) sixth: MinorDegree,
    pub(crate) seventh: MinorDegree,
}

impl MinorDegree {
    /// Semitones above the natural minor scale's degree.
    fn shift(self, is_lower_case: bool, sharps: i32) -> i32 {
        let is_raised = match self {
            Self::Cautionary => sharps < i32::from(is_lower_case),
            Self::ByCase => is_lower_case,
            Self::Lowered => false,
            Self::Raised => true,
        };
        sharps + i32::from(is_raised)
    }
}

impl Named {
    pub(crate) fn from_numeral(text: &str, key: Key) -> Result<Self> {
        Self::from_numeral_with(text, key, MinorDegrees::default())
    }

    pub(crate) fn from_numeral_with(text: &str, key: Key, minor: MinorDegrees) -> Result<Self> {
        let bare = plain_numeral(text);
        let own = (bare.len() <= LONGEST).then(|| unapplied(&bare, key, minor)).flatten();
        own.and_then(|(own, key)| chord(own, key, minor)).ok_or_else(|| {
            Error::malformed(format!("{} is not a Roman numeral; write it like V65 or viio7/ii", quoted(text)))
        })
    }
}

/// A numeral with RomanText's signs for those of print.
pub(crate) fn plain_numeral(text: &str) -> String {
    let bare = text.replace('♭', "b").replace('♯', "#").replace("/o", "ø").replace(['°', 'º', '˚'], "o");
    bare.chars().map(on_the_line).collect()
}

/// A word processor's raised and lowered figures.
fn on_the_line(sign: char) -> char {
    let digit = "⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉".chars().position(|raised| raised == sign);
    digit.map_or(sign, |digit| char::from(b"o1234567890123456789"[digit]))
}

/// The numeral without its targets, and the key that it then stands in.
pub(super) fn unapplied(text: &str, key: Key, minor: MinorDegrees) -> Option<(&str, Key)> {
    // A slash also parts figures, as in `V6/5`.
    let target = text.rsplit_once('/').filter(|(_, last)| last.contains(['I', 'V', 'i', 'v', 'N']));
    let Some((chord, target)) = target else { return Some((text, key)) };
    let target = if target == "N" { "bII" } else { target };
    let (tonic, is_lower_case, _) = root(target, key, minor).filter(|(.., rest)| matches!(*rest, "" | "o" | "+"))?;
    unapplied(chord, Key::spelt(tonic, if is_lower_case { Mode::Minor } else { Mode::Major }), minor)
}

/// The sum of the sharps and flats that `text` starts with, and the rest of it.
fn leading_accidentals(text: &str) -> (i32, &str) {
    let rest = text.trim_start_matches(['b', '-', '#']);
    (text[..text.len() - rest.len()].chars().map(|sign| if sign == '#' { 1 } else { -1 }).sum(), rest)
}

/// The root, whether the numeral is in lower case, and what follows it.
pub(super) fn root(text: &str, key: Key, minor: MinorDegrees) -> Option<(NoteName, bool, &str)> {
    let (sharps, letters) = leading_accidentals(text);
    let is_lower_case = letters.starts_with(['i', 'v']);
    let rest = letters.trim_start_matches(if is_lower_case { ['i', 'v'] } else { ['I', 'V'] });
    let step = ROMANS.iter().position(|roman| roman.eq_ignore_ascii_case(&letters[..letters.len() - rest.len()]))?;
    let shift = match (key.mode(), step + 1) {
        (Mode::Minor, 6) => minor.sixth.shift(is_lower_case, sharps),
        (Mode::Minor, 7) => minor.seventh.shift(is_lower_case, sharps),
        _ => sharps,
    };
    Some((key.scale_note(step as i32 + 1) + Degree::new(1, shift), is_lower_case, rest))
}

fn chord(text: &str, key: Key, minor: MinorDegrees) -> Option<Named> {
    let (text, brackets) = text.split_at(text.find('[').unwrap_or(text.len()));
    if let Some(named) = by_name(text, key) {
        return Some(named);
    }
    let neapolitan = text.strip_prefix('N').map(|rest| format!("bII{}", if rest.is_empty() { "6" } else { rest }));
    let (root, is_lower_case, rest) = root(neapolitan.as_deref().unwrap_or(text), key, minor)?;
    let (signs, figures) =
        rest.split_at(rest.find(|c: char| c.is_ascii_digit() || "b#-".contains(c)).unwrap_or(rest.len()));
    let (triad, seventh) = match signs {
        "o" => (Triad::Diminished, Some(-2)),
        "ø" | "Ø" | "%" => (Triad::Diminished, Some(-1)),
        "+" => (Triad::Augmented, None),
        "+maj" | "+M" => (Triad::Augmented, Some(0)),
        "" | "maj" | "M" | "d" => {
            let seventh = if signs == "d" { Some(-1) } else { (!signs.is_empty()).then_some(0) };
            (if is_lower_case { Triad::Minor } else { Triad::Major }, seventh)
        }
        _ => return None,
    };
    let mut stack = Stack { root, key, triad, seventh, members: [None; 7], seconds: Vec::new() };
    let bass = stack.take_figures(&self::figures(figures)?);
    let omitted = stack.take_brackets(brackets)?;

    let bass = (bass..bass + 7).step_by(2).find_map(|place| stack.members[place % 7].filter(|_| !omitted[place % 7]));
    let chord = |shape| Chord::new(root.class(), shape).over(root.class() + bass.unwrap_or(Interval::UNISON));
    let sounding = stack.members.iter().zip(omitted).filter_map(|(member, is_omitted)| member.filter(|_| !is_omitted));
    // A seventh chord that leaves out its fifth is a seventh chord still.
    let whole = Named::from(chord(stack.members.into_iter().flatten().collect()));
    Some(Named { chord: chord(sounding.chain(stack.seconds.iter().copied()).collect::<IntervalSet>()), ..whole })
}

/// The cadential six-four and the augmented sixths.
fn by_name(text: &str, key: Key) -> Option<Named> {
    let text = if matches!(text, "V(64)" | "V(6/4)") { "Cad" } else { text };
    let (name, figures) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let figures = figures.replace(['/', '+'], "");
    let quality = match name {
        "Cad" | "cad" | "CAD" if matches!(&*figures, "64" | "46" | "") => {
            let quality = if key.mode() == Mode::Major { Quality::Major } else { Quality::Minor };
            let chord = quality.on(key.tonic()).over(key.tonic() + Interval::FIFTH);
            return Some(Named { is_cadential: true, ..chord.into() });
        }
        "It" => Quality::Italian,
        "Fr" => Quality::French,
        "Ger" | "Gr" | "Sw" => Quality::German,
        _ => return None,
    };
    let chord = quality.on(key.scale_note(5).class() + Interval::MINOR_SECOND);
    let bass = chord.shape().iter().find(|&bass| augmented_sixth_figures(quality, bass) == figures);
    let is_usual = figures.chars().all(|c| c.is_ascii_digit());
    Some(chord.over(chord.root() + bass.or(is_usual.then_some(Interval::UNISON))?).into())
}

/// The figures of an augmented sixth whose bass is this far above its usual one.
pub(super) fn augmented_sixth_figures(quality: Quality, bass: Interval) -> &'static str {
    let by_place = match quality {
        Quality::Italian => ["6", "64", "", "53"],
        Quality::French => ["43", "42", "7", "65"],
        _ => ["65", "43", "42", "7"],
    };
    by_place[[4, 6, 10].iter().filter(|&&lowest| bass.semitones() >= lowest).count()]
}

/// Each figure's number and sharps.
fn figures(mut text: &str) -> Option<Vec<(usize, i32)>> {
    let mut figures = Vec::new();
    while !text.is_empty() {
        let (sharps, digits) = leading_accidentals(text);
        let (number, rest) =
            digits.split_at_checked(if digits.starts_with("11") || digits.starts_with("13") { 2 } else { 1 })?;
        let number = number.parse().ok().filter(|&number| number > 0)?;
        // In `V7-9` and `V6-5` the dash is a flat, but `V4-3` and `V64-53` are two chords each.
        if text.starts_with('-')
            && figures.last().is_some_and(|&(last, _)| !matches!((last, number), (7, 5 | 9) | (6, 5)))
        {
            return None;
        }
        figures.push((number, sharps));
        text = rest.strip_prefix('/').unwrap_or(rest);
    }
    Some(figures)
}

/// A chord while its numeral is read.
struct Stack {
    root: NoteName,
    key: Key,
    triad: Triad,
    /// The sharps of the seventh, if the numeral's sign gives them.
    seventh: Option<i32>,
    /// By letters above the root.
    members: [Option<Interval>; 7],
    /// Added notes on a letter that has a member already, as in `V7[addb3]`.
    seconds: Vec<Interval>,
}

impl Stack {
    /// The note this many letters above the root, moved by `sharps` from the key's.
    fn member(&self, place: usize, sharps: i32) -> Interval {
        let step = self.root.above(self.key.tonic_name()).number() + place as i32;
        let in_key = self.key.scale_note(step).above(self.root).sharps();
        let degree = |sharps| Degree::new(place as i32 + 1, sharps).interval();
        match (place, sharps, self.seventh) {
            (0, ..) => Interval::UNISON,
            (2, 0, _) => self.triad.third(),
            (4, 0, _) => self.triad.fifth(),
            (6, 0, Some(given)) => degree(given),
            (6, 0, None) if self.triad == Triad::Minor => degree(in_key.min(-1)),
            // A flat before a seventh or a ninth that the key makes minor is only a reminder.
            (1 | 6, -1, _) if in_key == -1 && self.triad != Triad::Diminished => degree(-1),
            _ => degree(in_key + sharps),
        }
    }

    /// Returns the place of the bass.
    fn take_figures(&mut self, figures: &[(usize, i32)]) -> usize {
        let numbers: Vec<usize> = figures.iter().map(|&(number, _)| number).collect();
        let (bass, size) = match numbers[..] {
            // Some schools read the figures upward.
            [6] | [6, 3] | [3, 6] => (2, 3),
            [6, 4] | [4, 6] => (4, 3),
            [6, 5] | [5, 6] | [6, 5, 3] => (2, 4),
            [4, 3] | [3, 4] | [6, 4, 3] => (4, 4),
            [2] | [4, 2] | [2, 4] | [6, 4, 2] => (6, 4),
            [top @ (7 | 9 | 11 | 13), ..] => (0, top.div_ceil(2)),
            _ => (0, 3),
        };
        for place in (0..size).map(|third| 2 * third % 7) {
            self.members[place] = Some(self.member(place, 0));
        }
        // Over the root, an even figure is a suspension, which takes the place of the third.
        if bass == 0 && !numbers.contains(&3) && numbers.iter().any(|number| matches!(number, 2 | 4)) {
            self.members[2] = None;
        }
        for &(number, sharps) in figures {
            let place = (bass + number - 1) % 7;
            self.members[place] = Some(self.member(place, sharps));
        }
        bass
    }

    /// Takes `[add9]` and `[b5]`, and returns the places that `[no5]` leaves out.
    fn take_brackets(&mut self, text: &str) -> Option<[bool; 7]> {
        let mut omitted = [false; 7];
        for item in text.split_terminator(']') {
            let item = item.strip_prefix('[')?;
            let degree = item.trim_start_matches("no").trim_start_matches("add");
            let [(number, sharps)] = figures(degree)?[..] else { return None };
            let place = (number - 1) % 7;
            if item.starts_with("no") {
                omitted[place] = true;
            } else if let Some(member) = self.members[place].as_mut().filter(|_| degree == item) {
                *member = Interval::new(member.semitones() as i32 + sharps);
            } else {
                let step = self.root.above(self.key.tonic_name()).number() + place as i32;
                let added = (self.key.scale_note(step) + Degree::new(1, sharps)).above(self.root).interval();
                if self.members[place].is_some() && !omitted[place] {
                    self.seconds.push(added);
                } else {
                    (self.members[place], omitted[place]) = (Some(added), false);
                }
            }
        }
        Some(omitted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::{Numeral, PitchClass};

    #[test]
    fn the_numeral_of_any_chord_of_up_to_five_notes_reads_as_its_notes_and_bass() {
        let shapes = (0..1_u32 << 11).filter(|bits| bits.count_ones() < 5).map(|bits| {
            IntervalSet::from_iter((0..12).filter(|step| (bits << 1 | 1) >> step & 1 == 1).map(Interval::new))
        });
        let mut wrong = Vec::new();
        for (shape, mode) in shapes.flat_map(|shape| [(shape, Mode::Major), (shape, Mode::Minor)]) {
            for (root, bass) in (0..144).map(|both| (PitchClass::new(both / 12), PitchClass::new(both))) {
                let (key, chord) = (Key::new(PitchClass::new(0), mode), Chord::new(root, shape).over(bass));
                let numeral = Numeral::new(chord, key);
                let sound = |chord: Chord| (chord.pitch_classes(), chord.bass());
                if Named::from_numeral(numeral.as_str(), key).ok().map(|read| sound(read.chord)) != Some(sound(chord)) {
                    wrong.push(format!("{numeral} in {key}"));
                }
            }
        }
        wrong.sort_by_key(String::len);
        wrong.dedup();
        assert!(wrong.is_empty(), "{}: {:?}", wrong.len(), &wrong[..wrong.len().min(60)]);
    }
}
