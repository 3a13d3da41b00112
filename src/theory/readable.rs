//! Numerals as a textbook or a jazz class prints them: `V65/V`, `Vsus4`, `ii9`, `V7b9`, `IVmaj7`, `I5`, `subV7`.
//!
//! Unlike RomanText's, their figures owe nothing to the key: `IV7` has a minor seventh. A bass that no figure can show
//! follows a slash, as a degree of the key: `I/2`.

use super::figure::{self, MinorDegrees};
use super::name::{Degree, accidentals};
use super::roman::{ROMANS, chromatic_shift, implied_triad, roman};
use super::{Chord, Interval, IntervalSet, Key, Named, NoteName, Quality, Triad, symbol};

const NINTH: Interval = Interval::new(2);
/// Those of a triad and of a seventh, by inversion.
const FIGURES: [&[&str]; 2] = [&["", "6", "64"], &["7", "65", "43", "42"]];

/// A readable numeral, and its parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Readable {
    pub(super) text: String,
    pub(super) degree: String,
    pub(super) quality: Option<Quality>,
    pub(super) inversion: Option<u8>,
}

/// `V/V` gives `5/5`, and `bVII` gives `b7`.
fn arabic(numerals: &str) -> String {
    let number = |numeral: &str| {
        let letters = numeral.trim_start_matches(['b', '#']);
        let step = ROMANS.iter().position(|roman| roman.eq_ignore_ascii_case(letters)).unwrap_or(0);
        format!("{}{}", &numeral[..numeral.len() - letters.len()], step + 1)
    };
    Vec::from_iter(numerals.split('/').map(number)).join("/")
}

/// The chord that a player hears in one that has a foreign bass: `F/G` is `G9sus4`, and `C/B` has its seventh.
fn whole(chord: Chord) -> Chord {
    use Quality::{Diminished, Major, MajorSeventh, Minor, MinorSeventh};
    let (bass, plain) = (chord.bass().above(chord.root()), Quality::of_shape(chord.shape()));
    match (plain, bass.semitones()) {
        (Some(Major | MajorSeventh), 2) | (Some(Minor | MinorSeventh), 5) => {
            let suspended = chord.pitch_classes().above(chord.bass()).with(Interval::FIFTH);
            Chord::new(chord.bass(), suspended.with(Interval::FOURTH))
        }
        (Some(Major | Minor | Diminished), 10 | 11) => {
            Chord::new(chord.root(), chord.shape().with(bass)).over(chord.bass())
        }
        _ => chord,
    }
}

impl Readable {
    /// A numeral that is the same in RomanText, such as `Cad64`. `degree` is in Roman numerals.
    pub(super) fn named(text: &str, degree: &str, chord: Chord, inversion: u8) -> Self {
        let target = text.find('/').map_or("", |slash| &text[slash..]);
        let degree = arabic(&format!("{degree}{target}"));
        Self { text: text.into(), degree, quality: chord.quality(), inversion: Some(inversion) }
    }

    /// `chord` in `key`, or as applied to `target`.
    pub(super) fn new(chord: Chord, key: Key, target: Option<Key>) -> Self {
        let (chord, own) = (whole(chord), target.unwrap_or(key));
        let target = target.map_or(String::new(), |it| format!("/{}", roman(it.tonic_name(), it.tonic_triad(), key)));
        Self::applied(chord, key.root_name(chord), [key, own], &target)
    }

    /// `chord` on `root` in the key `own`, which `target` names in `key`.
    pub(super) fn applied(chord: Chord, root: NoteName, [key, own]: [Key; 2], target: &str) -> Self {
        let triad = chord.triad().unwrap_or_else(|| implied_triad(root, chord.shape(), own));
        let (numeral, (suffix, inversion)) = (roman(root, triad, own), suffix(chord));
        let bass =
            inversion.map_or_else(|| format!("/{}", scale_degree(chord.bass_name(root, key), key)), |_| "".into());
        let (text, degree) = (format!("{numeral}{suffix}{target}{bass}"), arabic(&(numeral + target)));
        Self { text, degree, quality: chord.quality(), inversion }
    }

    /// `chord` as the tritone substitute for the dominant of `goal`, which is a note of `key`.
    pub(super) fn substitute(chord: Chord, goal: NoteName, key: Key) -> Self {
        let triad = implied_triad(goal, IntervalSet::EMPTY, key);
        let target = if goal == key.tonic_name() { String::new() } else { format!("/{}", roman(goal, triad, key)) };
        let (text, degree) = (format!("subV{}{target}", suffix(chord).0), arabic(&format!("bII{target}")));
        Self { text, degree, quality: chord.quality(), inversion: Some(0) }
    }
}

fn scale_degree(note: NoteName, key: Key) -> String {
    format!("{}{}", accidentals(chromatic_shift(note, key)), note.above(key.tonic_name()).number())
}

/// What follows the numeral, and the inversion if the figures show it.
fn suffix(chord: Chord) -> (String, Option<u8>) {
    let (shape, triad) = (chord.shape(), chord.triad());
    let mut others = Vec::from_iter(chord.stacked().into_iter().filter(|&(number, _)| number > 1));
    let mut take = |numbers: &[i32], sharps: Option<i32>| {
        let is_it = |it: &(i32, i32)| numbers.contains(&it.0) && sharps.is_none_or(|sharps| sharps == it.1);
        others.iter().position(is_it).map(|place| others.remove(place))
    };
    let [third, seventh] = [3, 7].map(|number| take(&[number], None));
    take(&[5], Some(triad.map_or(0, |triad| triad.fifth().semitones() as i32 - 7)));
    let suspension = match triad {
        Some(_) => "",
        None if take(&[4, 11], Some(0)).is_some() => "sus4",
        None if take(&[2, 9], Some(0)).is_some() => "sus2",
        None if shape == IntervalSet::of(&[0, 7]) => "5",
        None => "no3",
    };
    let sign = match (triad, seventh) {
        (Some(Triad::Diminished), Some((_, -1))) => "ø",
        (Some(Triad::Diminished), _) => "o",
        (Some(Triad::Augmented), _) => "+",
        _ => "",
    };
    let note = |degree: Option<(i32, i32)>| degree.map(|(number, sharps)| Degree::new(number, sharps).interval());
    let members =
        [Some(Interval::UNISON), note(third), triad.map(Triad::fifth), note(seventh).filter(|_| triad.is_some())];
    let inversion = members.iter().position(|&member| member == Some(chord.bass().above(chord.root())));
    let inversion = inversion.filter(|_| chord.has(chord.bass()));
    let mut figures = FIGURES[usize::from(seventh.is_some())][inversion.unwrap_or(0)];
    if figures == "7" {
        let [ninth, thirteenth] = [[2, 9], [6, 13]].map(|numbers| take(&numbers, Some(0)).is_some());
        figures = match () {
            () if thirteenth => "13",
            () if take(&[11], Some(0)).is_some() => "11",
            () if ninth => "9",
            () => figures,
        };
    } else if figures.is_empty() && triad.is_some() && shape.contains(NINTH) && take(&[6], Some(0)).is_some() {
        take(&[9], Some(0));
        figures = "69";
    }
    let major = if seventh.is_some_and(|(_, sharps)| sharps == 0) { "maj" } else { "" };
    let mut text = format!("{sign}{major}{figures}{suspension}");
    others.sort_by_key(|&(_, sharps)| sharps == 0);
    for (number, sharps) in others {
        let is_altered = sharps != 0 && (seventh.is_some() && number != 7 || number == 5);
        text += &format!("{}{}{number}", if is_altered { "" } else { "add" }, accidentals(sharps));
    }
    (text, inversion.map(|place| place as u8))
}

impl Named {
    /// There is none for a numeral that is only RomanText.
    pub(crate) fn from_readable(text: &str, key: Key) -> Option<Self> {
        let text = text.replace('♭', "b").replace('♯', "#").replace(['°', 'º'], "o");
        let below = text.rsplit_once('/').and_then(|(upper, bass)| Some((upper, Degree::parse(bass)?)));
        // In `V6/5` and `I6/9` a slash parts figures.
        let below = below.filter(|(upper, bass)| {
            !(upper.ends_with('6') && [2, 4, 5].contains(&bass.number())) || upper.ends_with("add6")
        });
        let bass = below.map(|(_, bass)| (key.scale_note(bass.number()) + Degree::new(1, bass.sharps())).class());
        let minor = MinorDegrees::default();
        let upper = Some(below.map_or(&*text, |(upper, _)| upper)).filter(|upper| upper.len() <= figure::LONGEST)?;
        let (own, key) = figure::unapplied(upper, key, minor)?;
        let substitute = own.strip_prefix("subV").map(|rest| format!("bII{rest}"));
        let (root, is_lower_case, rest) = figure::root(substitute.as_deref().unwrap_or(own), key, minor)?;
        let (sign, rest) = rest.split_at(rest.len() - rest.trim_start_matches(['o', 'ø', '+']).len());
        let (major, rest) = rest.strip_prefix("maj").map_or(("", rest), |rest| ("maj", rest));
        let inversions = [("65", "7", 1), ("43", "7", 2), ("42", "7", 3), ("64", "", 2), ("69", "69", 0), ("6", "", 1)];
        let inverted =
            inversions.into_iter().find_map(|(figures, same, place)| Some((same, rest.strip_prefix(figures)?, place)));
        let (figures, rest, place) = inverted.unwrap_or(("", rest, 0));
        // A jazz class may say twice that a chord is minor: `iim7`, `ii-7`.
        let is_said = major.is_empty() && figures.is_empty() && rest.starts_with(['m', '-']);
        let third = if is_lower_case && sign.is_empty() && rest != "5" && !is_said { "m" } else { sign };
        let chord = Chord::new(root.class(), symbol::lead_sheet(&format!("{third}{major}{figures}{rest}"))?);
        let member = chord.shape().iter().find(|&note| chord.degree(note).number() == 2 * place + 1)?;
        Some(chord.over(bass.unwrap_or(chord.root() + member)).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::{Mode, Numeral, PitchClass};

    #[test]
    fn numerals_are_as_textbooks_and_jazz_classes_print_them() {
        let cases = "D7/F# G V65/V 5/5 7 1; Gsus4 G Vsus4 5 sus4 0; Dm9 G ii9 2 min7 0; G7b9 C V7b9 5 7 0; \
            Fmaj7 G IVmaj7 4 maj7 0; C5 F I5 1 - 0; Db7 C subV7 b2 7 0; Ab9 G subV9/V b2/5 7 0; F/G C V9sus4 5 sus4 0; \
            Dm7/G C V9sus4 5 sus4 0; G7sus4 G V7sus4 5 sus4 0; C/B Am Imaj42 1 maj7 3; Am/G F vi42 6 min7 3; \
            C6 F Iadd6 1 maj 0; F6 G ii65 2 min7 1; F6 C IVadd6 4 maj 0; C69 F I69 1 maj 0; Cadd9 F Iadd9 1 maj 0; \
            G13 C V13 5 7 0; G7#5 C V+7 5 aug 0; A7#5 Dm V+7/ii 5/2 aug 0; Bm7b5 C viiø7 7 hdim7 0; F#dim7 G viio7/V 7/5 dim7 0; Bb F bVII b7 maj 0; \
            F7 C IV7 4 7 0; C7 G I7 1 7 0; C7 F V7/IV 5/4 7 0; C/G G Cad64 1 maj 2; Db/F G N6 b2 maj 1; G/C C V/1 5 maj -; \
            A7b9 Dm V7b9/ii 5/2 7 0; G9/B C V65add9 5 7 1; Ab:(1,3,5,#6) G Ger65 #4 Ger 1; Fmaj7#11 C IVmaj7#11 4 maj7 0";
        for case in cases.split("; ") {
            let [chord, next, expected @ ..] = &Vec::from_iter(case.split(' '))[..] else { panic!("{case}") };
            let numeral = Numeral::before(chord.parse().unwrap(), "C major".parse().unwrap(), next.parse().ok());
            let quality = numeral.quality().map_or("-".into(), |quality| quality.to_string());
            let inversion = numeral.inversion().map_or("-".into(), |place| place.to_string());
            assert_eq!([numeral.readable(), numeral.degree(), quality, inversion], expected, "{chord}");
        }
    }

    #[test]
    fn the_readable_numeral_of_any_named_chord_has_no_brackets_and_reads_as_itself() {
        let suffixes = "maj m dim aug 7 maj7 m7 m7b5 dim7 mMaj7 sus2 sus4 5 6 m6 69 m69 add9 madd9 add4 7sus4 9sus4 \
            9 maj9 m9 m11 11 13 maj13 m13 7b9 7#9 7#11 7b13 7b5 7#5 13b9 7#5#9 maj7#11 maj7#5 add#11 7sus4b9";
        let shapes = suffixes.split(' ').map(|suffix| format!("C{suffix}").parse::<Chord>().unwrap().shape());
        let mut wrong = Vec::new();
        for (shape, mode) in shapes.flat_map(|it| [(it, Mode::Major), (it, Mode::Minor)]) {
            for (root, bass) in (0..144).map(|both| (PitchClass::new(both / 12), PitchClass::new(both))) {
                let (key, chord) = (Key::new(PitchClass::new(0), mode), Chord::new(root, shape).over(bass));
                let text = Numeral::new(chord, key).readable();
                let read = Named::from_readable(&text, key).or(Named::from_numeral(&text, key).ok()).map(|it| it.chord);
                let is_same = |read: Chord| read.bass() == bass && read.pitch_classes().holds(chord.pitch_classes());
                if text.contains(['[', '(']) || !read.is_some_and(is_same) {
                    wrong.push(format!("{text} in {key}"));
                }
            }
        }
        wrong.sort_by_key(String::len);
        assert!(wrong.is_empty(), "{}: {:?}", wrong.len(), &wrong[..wrong.len().min(60)]);
    }
}
