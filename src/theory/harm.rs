//! Roman numerals in Humdrum's `**harm` (Huron 1995).
//!
//! A letter gives the inversion, so `V65` is `V7b`. In minor the degrees are those of the harmonic scale, so the subtonic
//! is `-VII`. An interval is the key's, unless `M`, `m`, `P`, `A` or `D` stands before it: `viioD7`. TAVERN adds `Cc`
//! for the cadential six-four, and `Cto7` for the common-tone diminished seventh.

use super::figure::{self, MinorDegree, MinorDegrees};
use super::name::Degree;
use super::roman::{ROMANS, chromatic_shift, implied_triad, roman};
use super::{Chord, Interval, Key, Mode, Named, NoteName, Numeral, Quality, Triad};

/// Each with its usual name, and its notes above the lowered sixth degree in the order of its inversions.
const SIXTHS: [(&str, &str, Quality, &[i32]); 3] = [
    ("Lt", "It", Quality::Italian, &[10, 0, 4]),
    ("Fr", "Fr", Quality::French, &[6, 10, 0, 4]),
    ("Gn", "Ger", Quality::German, &[10, 0, 4, 7]),
];
const INVERSIONS: [&str; 4] = ["", "b", "c", "d"];

/// The root, whether it is in lower case, and what follows it. Files write `VII` and `-III` for minor's own chords.
fn root(text: &str, key: Key) -> Option<(NoteName, bool, &str)> {
    if let Some(rest) = text.strip_prefix('N') {
        return Some((key.tonic_name() + Degree::new(2, -1), false, rest));
    }
    let text =
        text.strip_prefix('-').filter(|rest| key.mode() == Mode::Minor && rest.starts_with("III")).unwrap_or(text);
    let is_plain = text.starts_with("vi");
    let sixth = if is_plain { MinorDegree::Lowered } else { MinorDegree::Cautionary };
    figure::root(text, key, MinorDegrees { sixth, ..MinorDegrees::default() })
}

fn letters(root: NoteName, is_lower_case: bool, key: Key) -> String {
    let (step, shift) = (root.above(key.tonic_name()).number(), chromatic_shift(root, key));
    let is_leading = key.mode() == Mode::Minor && step == 7 && (is_lower_case || shift < 1);
    let sharps = shift - i32::from(is_leading);
    let (letters, sign) = (ROMANS[step as usize - 1], if sharps < 0 { "-" } else { "#" });
    sign.repeat(sharps.unsigned_abs() as usize) + &if is_lower_case { letters.to_lowercase() } else { letters.into() }
}

impl Named {
    /// The chord of a token without its duration, and its numeral in RomanText.
    pub(crate) fn from_harm(token: &str, key: Key) -> Option<(Self, String)> {
        let bare = token.split('[').next()?.replace(['(', ')', '~', ';'], "");
        let mut levels = Some(&bare).filter(|bare| bare.len() <= figure::LONGEST)?.split('/');
        let (own, mut inner, mut targets) = (levels.next()?, key, String::new());
        for target in levels.rev() {
            let (tonic, is_lower_case, _) = root(target, inner).filter(|found| found.2.is_empty())?;
            let next = Key::spelt(tonic, if is_lower_case { Mode::Minor } else { Mode::Major });
            targets = format!("/{}{targets}", roman(tonic, next.tonic_triad(), inner));
            inner = next;
        }
        let (named, numeral) = by_name(own, inner).or_else(|| stacked(own, inner))?;
        Some((named, Numeral::as_written(&(numeral + &targets), named.chord, key, Default::default()).to_string()))
    }
}

fn by_name(text: &str, key: Key) -> Option<(Named, String)> {
    if text == "Cc" {
        return Some((Named::from_numeral("Cad64", key).ok()?, "Cad64".into()));
    }
    if text == "Cto7" {
        let chord = Quality::DiminishedSeventh.on(key.tonic() + Interval::MINOR_THIRD);
        return Some((chord.over(key.tonic()).into(), "#ii".into()));
    }
    let (rest, &(_, name, quality, basses)) = SIXTHS.iter().find_map(|row| Some((text.strip_prefix(row.0)?, row)))?;
    let chord = quality.on(key.tonic() + Interval::new(8));
    let bass =
        if rest.is_empty() { &0 } else { basses.get(["a", "b", "c", "d"].iter().position(|&it| it == rest)?)? };
    Some((chord.over(chord.root() + Interval::new(*bass)).into(), name.into()))
}

fn stacked(text: &str, key: Key) -> Option<(Named, String)> {
    let (root, is_lower_case, rest) = root(text, key)?;
    let triad = match () {
        () if rest.contains('o') => Triad::Diminished,
        () if rest.contains('+') => Triad::Augmented,
        () if is_lower_case => Triad::Minor,
        () => Triad::Major,
    };
    let step = root.above(key.tonic_name()).number();
    let in_key = |number: i32| match number {
        7 if step == 7 && triad == Triad::Diminished => Degree::new(7, -2),
        7 if triad == Triad::Minor || triad == Triad::Diminished => Degree::new(7, -1),
        _ => key.scale_note(step + number - 1).above(root),
    };
    let (mut shape, mut inversion, mut sign, mut numbers) = (triad.shape(), 0, None, Vec::new());
    let mut signs = rest.chars().peekable();
    while let Some(next) = signs.next() {
        match next {
            'o' | '+' => {}
            'a'..='g' => inversion = next as usize - 'a' as usize,
            'M' | 'm' | 'P' | 'A' | 'D' => sign = Some(next),
            _ => {
                let tens = if next == '1' { signs.next_if(char::is_ascii_digit) } else { None };
                let number = tens.map_or(next.to_digit(10), |ones| Some(10 + ones.to_digit(10)?));
                let number = number.filter(|number| (2..=13).contains(number))? as i32;
                let degree = match sign.take() {
                    None => in_key(number),
                    Some('D') if !matches!(number, 4 | 5 | 11) => Degree::new(number, -2),
                    Some(sign) => Degree::new(number, i32::from(sign == 'A') - i32::from(matches!(sign, 'm' | 'D'))),
                };
                let replaced = [triad.third(), triad.fifth()].into_iter().zip([2..5, 5..6]);
                let replaced = replaced.filter(|(_, numbers)| numbers.contains(&number));
                shape = replaced.fold(shape, |shape, (member, _)| shape.without(member)).with(degree.interval());
                numbers.push(number);
            }
        }
    }
    if numbers.iter().any(|&number| number > 7) && !numbers.contains(&7) {
        shape = shape.with(in_key(7).interval());
    }
    let chord = Chord::new(root.class(), shape);
    let is_bass = |&note: &Interval| chord.degree(note).number() == 2 * inversion as i32 % 7 + 1;
    let bass = shape.iter().find(is_bass).filter(|_| sign.is_none())?;
    let name = if text.starts_with('N') { "N".into() } else { roman(root, triad, key) };
    Some((chord.over(root.class() + bass).into(), name))
}

impl Numeral {
    /// As a token of `**harm`. That cannot leave out a fifth, or add a ninth to a triad.
    pub(crate) fn harm(&self, key: Key) -> Option<String> {
        let (own, inner) = figure::unapplied(self.as_str(), key, MinorDegrees::default())?;
        let (mut outer, mut targets) = (key, String::new());
        for target in self.as_str()[own.len()..].rsplit('/').filter(|target| !target.is_empty()) {
            let (tonic, is_lower_case, _) = figure::root(target, outer, MinorDegrees::default())?;
            targets = format!("/{}{targets}", letters(tonic, is_lower_case, outer));
            outer = Key::spelt(tonic, if is_lower_case { Mode::Minor } else { Mode::Major });
        }
        let chord = Named::from_numeral(own, inner).ok()?.chord;
        let bass = chord.bass().above(chord.root());
        let text = match SIXTHS.iter().find(|row| Some(row.2) == chord.quality()) {
            Some((name, .., basses)) => {
                format!("{name}{}", ["a", "b", "c", "d"][basses.iter().position(|&it| Interval::new(it) == bass)?])
            }
            None if own == "N6" => "Nb".into(),
            None if self.is_cadential() => letters(inner.tonic_name(), inner.mode() == Mode::Minor, inner) + "c",
            None => token(chord, figure::root(own, inner, MinorDegrees::default())?.0, inner),
        };
        Some(text + &targets)
    }
}

fn token(chord: Chord, root: NoteName, key: Key) -> String {
    let triad = chord.triad().unwrap_or_else(|| implied_triad(root, chord.shape(), key));
    let mut text = letters(root, triad.third() == Interval::MINOR_THIRD, key);
    text += match triad {
        Triad::Diminished => "o",
        Triad::Augmented => "+",
        _ => "",
    };
    let degrees = chord.stacked();
    let has_seventh = degrees.iter().any(|&(number, _)| number == 7);
    for (number, sharps) in degrees {
        let degree = Degree::new(number, sharps);
        let number = match number {
            2 | 4 | 9 | 11 if chord.triad().is_none() => degree.number(),
            _ if triad.shape().contains(degree.interval()) => continue,
            2..=4 | 9.. if !has_seventh => continue,
            2 | 4 => number + 7,
            3 => continue,
            _ => number,
        };
        let is_plain = number == 7 && triad != Triad::Diminished && chromatic_shift(root + degree, key) == 0;
        let sign = match (sharps, matches!(number, 4 | 5 | 11)) {
            _ if is_plain && (sharps == -1 || triad != Triad::Minor) => "",
            (1.., _) => "A",
            (0, true) => "P",
            (0, false) => "M",
            (-1, false) => "m",
            _ => "D",
        };
        text += &format!("{sign}{number}");
    }
    let place = [1, 3, 5, 7].iter().position(|&it| it == chord.degree(chord.bass().above(chord.root())).number());
    text + INVERSIONS[place.filter(|_| chord.has(chord.bass())).unwrap_or(0)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::PitchClass;

    #[test]
    fn tokens_are_read_as_the_standard_and_tavern_mean_them() {
        let cases = "C V7b G7/B V65; C viioD7c/V F#dim7/C viio43/V; C viiom7 Bm7b5 viiø7; c iio7b Dm7b5/F iiø65; \
            c -VII Bb VII; c VI Ab VI; C -VI Ab bVI; c Nb Db/F N6; C Cc/V G/D Cad64/V; C V7m9 G7b9 V7[addb9]; \
            C V7/V/vi B7 V7/V/vi; C I7+b Cmaj7#5/E I+65; C IV/V[I] C IV/V; c Gn Ab:(1,3,5,#6) Ger65";
        for case in cases.split("; ") {
            let [key, token, chord, numeral] = Vec::from_iter(case.split(' '))[..] else { panic!("{case}") };
            let (named, text) = Named::from_harm(token, key.parse().unwrap()).unwrap();
            assert_eq!((named.chord, &*text), (chord.parse().unwrap(), numeral), "{token}");
        }
    }

    #[test]
    fn every_triad_and_seventh_is_read_back_from_its_token() {
        for (quality, mode) in Quality::all().flat_map(|it| [(it, Mode::Major), (it, Mode::Minor)]) {
            for (root, bass) in PitchClass::all().flat_map(|root| quality.shape().iter().map(move |it| (root, it))) {
                let (key, chord) = (Key::new(PitchClass::new(0), mode), quality.on(root).over(root + bass));
                let token = Numeral::new(chord, key).harm(key).unwrap();
                let read = Named::from_harm(&token, key).unwrap_or_else(|| panic!("{token} in {key}")).0.chord;
                if chord.triad().is_some() || bass == Interval::UNISON {
                    let sound = |chord: Chord| (chord.pitch_classes(), chord.bass());
                    assert_eq!(sound(read), sound(chord), "{token} in {key}");
                }
            }
        }
    }
}
