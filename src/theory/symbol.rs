//! Parsing chords from Harte syntax (`A:min7/b3`, `A:min7/C`) and from lead-sheet symbols (`Am7/C`).

use std::str::FromStr;

use super::name::Degree;
use super::shape::Shorthand;
use super::{Chord, Interval, IntervalSet, Named, NoteName, Quality, Triad};
use crate::error::{Error, quoted};

/// Reads Harte syntax or a lead-sheet symbol, with the bass as a degree or as a note: `A:min7/b3`, `A:min7/C`,
/// `Am7/C`, `C:7(b9,*5)`, `C7b9`.
impl FromStr for Chord {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Named::from_symbol(text).map(|named| named.chord)
    }
}

impl Named {
    pub(crate) fn from_symbol(text: &str) -> Result<Self, Error> {
        let bare = text.replace('♭', "b").replace('♯', "#").replace(char::is_whitespace, "");
        parse(&bare).ok_or_else(|| {
            let advice = match bare.strip_prefix('H').filter(|rest| parse(&format!("B{rest}")).is_some()) {
                Some(rest) => format!("write B{rest} (or Bb{rest})"),
                None if bare.trim_start_matches(['b', '#']).starts_with(['I', 'V', 'i', 'v']) => {
                    "Roman numerals need the columns roman and key".into()
                }
                None => "write it like G7, Am/C or A:min/b3".into(),
            };
            Error::malformed(format!("{} is not a chord; {advice}", quoted(text)))
        })
    }
}

fn parse(text: &str) -> Option<Named> {
    let (text, bass) = match text.rsplit_once('/') {
        // In `C6/9` and `C7/13`, the number is a note above.
        Some((upper, added))
            if upper.ends_with(['6', '7', '9'])
                && !upper.contains(':')
                && added.parse::<u8>().is_ok_and(|number| number > 7) =>
        {
            (text, "1")
        }
        split => split.unwrap_or((text, "1")),
    };
    // A table that was put in capitals has `BB:MIN7/B3`. Where there is a colon, that can mean only one thing.
    let (root, (chord, said)) = match text.split_once(':') {
        Some((root, rest)) => (root.parse().ok()?, harte(root.parse().ok()?, &rest.to_lowercase())?),
        None => {
            let (root, rest) = NoteName::parse_start(text)?;
            // A small letter may mean minor, unless a word gives the quality.
            let is_clear = text.starts_with(char::is_uppercase) || rest.starts_with(char::is_lowercase);
            let chord = Chord::new(root.class(), lead_sheet(rest).filter(|_| is_clear)?);
            (root, (chord, chord.quality()))
        }
    };
    let by_degree = Degree::parse(&bass.to_lowercase()).map(|degree| root + degree);
    Some(Named::new(chord.over(by_degree.or_else(|| bass.parse().ok())?.class()), said))
}

/// What follows the colon.
fn harte(root: NoteName, text: &str) -> Option<(Chord, Option<Quality>)> {
    let (name, degrees) = match text.split_once('(') {
        Some((name, list)) => (name, Some(list.strip_suffix(')')?)),
        None => (text, None),
    };
    let named = match (name, degrees) {
        ("", Some(_)) => IntervalSet::EMPTY,
        _ => Shorthand::named(name)?.shape,
    };
    let (mut shape, mut has_sharp_sixth) = (named, false);
    for item in degrees.into_iter().flat_map(|list| list.split(',')) {
        has_sharp_sixth |= item == "#6";
        shape = match item.strip_prefix('*') {
            Some(omitted) => shape.without(Degree::parse(omitted)?.interval()),
            None => shape.with(Degree::parse(item)?.interval()),
        };
    }
    let chord = Chord::new(root.class(), shape).as_augmented_sixth(has_sharp_sixth);
    Some((chord, Chord::new(root.class(), named).quality()))
}

/// Text that is used up from the front.
struct Scanner<'a>(&'a str);

impl Scanner<'_> {
    /// Takes the first of `words` that it starts with. Letter case matters only in a word of one letter.
    fn take(&mut self, words: &[&str]) -> bool {
        let rest = |word: &&str| {
            let (start, rest) = self.0.split_at_checked(word.len())?;
            (start == *word || word.len() > 1 && start.eq_ignore_ascii_case(word)).then_some(rest)
        };
        words.iter().find_map(rest).map(|rest| self.0 = rest).is_some()
    }

    fn number(&mut self) -> Option<i32> {
        [13, 11, 9, 7, 6, 5, 4, 3, 2, 1].into_iter().find(|number| self.take(&[&number.to_string()]))
    }

    fn degree(&mut self) -> Option<Degree> {
        let sharps = if self.take(&["#", "+"]) { 1 } else { -i32::from(self.take(&["b", "-"])) };
        Some(Degree::new(self.number()?, sharps))
    }
}

/// The shape that a symbol's suffix gives.
pub(super) fn lead_sheet(suffix: &str) -> Option<IntervalSet> {
    const MAJOR: [&str; 5] = ["major", "maj", "M", "Δ", "△"];
    let words = &mut Scanner(suffix);
    let is_short = |short: &str| suffix.strip_prefix(short).is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
    let mut is_major = is_short("ma") && words.take(&["ma"]) || words.take(&MAJOR);
    let is_half_diminished = !is_major && words.take(&["ø", "Ø", "hdim"]);
    let triad = match () {
        () if is_major => Triad::Major,
        () if is_half_diminished || words.take(&["dim", "°", "º", "o"]) => Triad::Diminished,
        () if words.take(&["minor", "min", "mi", "m", "-"]) => Triad::Minor,
        () if words.take(&["aug", "+"]) => Triad::Augmented,
        () => Triad::Major,
    };
    is_major = is_major || words.take(&MAJOR) || words.take(&["(maj", "(M"]);
    let seventh = match (is_major, is_half_diminished) {
        (true, _) => Interval::new(11),
        (_, true) => Interval::MINOR_SEVENTH,
        _ => triad.usual_seventh(),
    };
    let (ninth, plain) = (Interval::new(2), triad.shape());
    let mut shape = match words.number() {
        None if is_half_diminished || suffix.ends_with(['Δ', '△']) => plain.with(seventh),
        None => plain,
        Some(2) => plain.with(ninth),
        Some(5) if suffix.starts_with('5') => plain.without(triad.third()),
        Some(6) if words.take(&["9", "/9"]) => plain.with(Interval::MAJOR_SIXTH).with(ninth),
        Some(6) => plain.with(Interval::MAJOR_SIXTH),
        Some(7) => plain.with(seventh),
        Some(9) => plain.with(seventh).with(ninth),
        Some(11) => plain.with(seventh).with(ninth).with(Interval::FOURTH),
        Some(13) => plain.with(seventh).with(ninth).with(Interval::MAJOR_SIXTH),
        Some(_) => return None,
    };
    let mut is_adding = false;
    while !words.0.is_empty() {
        if words.take(&["(", ")", ",", "/"]) {
            continue;
        }
        shape = if words.take(&["sus2"]) {
            shape.without(triad.third()).with(ninth)
        } else if words.take(&["sus4", "sus"]) {
            shape.without(triad.third()).with(Interval::FOURTH)
        } else if words.take(&["alt"]) {
            shape.without(triad.fifth()).with(Interval::new(8)).with(Interval::MINOR_THIRD)
        } else if words.0 == "+" && words.take(&["+"]) {
            shape.without(triad.fifth()).with(Interval::new(8))
        } else if words.take(&["no3", "omit3"]) {
            shape.without(triad.third())
        } else if words.take(&["no5", "omit5"]) {
            shape.without(triad.fifth())
        } else {
            is_adding |= words.take(&["add"]);
            let degree = words.degree()?;
            let is_altered = !is_adding && matches!(degree.number(), 2 | 5);
            if is_altered { shape.without(Degree::new(degree.number(), 0).interval()) } else { shape }
                .with(degree.interval())
        };
    }
    Some(shape)
}
