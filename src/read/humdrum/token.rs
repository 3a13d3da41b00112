//! One note or rest of `**kern`, such as `[8.cc#L`, and the interpretations that say how a staff looks.

use crate::read::notation::{Clef, EngravedNote, dotted};
use crate::score::Exclusion;
use crate::theory::{NoteName, Pitch, PitchClass};

#[derive(Default)]
pub(super) struct Token {
    pub(super) note: EngravedNote,
    /// Into how many parts it divides a whole note, if it has a duration.
    pub(super) divisions: Option<u64>,
    pub(super) is_grace: bool,
    /// Whether it is a note or a rest at all.
    pub(super) is_known: bool,
    pub(super) is_out_of_range: bool,
}

/// Its signs may come in any order.
pub(super) fn parse(text: &str) -> Token {
    let has = |signs: &[char]| text.contains(signs);
    let mut token = Token { is_grace: has(&['q', 'Q']), is_known: has(&['r']), ..Token::default() };
    let note = &mut token.note;
    if let Some((parts, wholes)) = reciprocal(text) {
        let value = 4.0 * f64::from(wholes) / f64::from(parts);
        // A tuplet's note looks like the next longer one.
        (note.plain, note.dots) = (value.log2().ceil().exp2(), text.matches('.').count().min(8) as u8);
        (note.length, token.divisions) = (dotted(value, note.dots), Some(parts.into()));
    }
    (note.is_tied_on, note.has_fermata, note.is_hidden) = (has(&['[', '_']), has(&[';']), text.contains("yy"));
    note.exclusion = has(&['R']).then_some(Exclusion::Unpitched);
    // The letters of a rest only say where it is printed.
    if let Some(letter) = text.chars().find(|c| matches!(c, 'a'..='g' | 'A'..='G')).filter(|_| !token.is_known) {
        let count = |signs: &[char]| text.matches(signs).count().min(20) as i32;
        let octave = if letter.is_lowercase() { 3 + count(&[letter]) } else { 4 - count(&[letter]) };
        let step = "CDEFGAB".find(letter.to_ascii_uppercase()).unwrap_or(0);
        let key = 12 * (octave + 1) + [0, 2, 4, 5, 7, 9, 11][step] + count(&['#', '♯']) - count(&['-', '♭']);
        let pitch = u8::try_from(key).ok().and_then(Pitch::new);
        note.pitch = pitch.map(|pitch| (pitch, NoteName::on_letter(step as i32, PitchClass::new(key))));
        (token.is_known, token.is_out_of_range) = (true, pitch.is_none());
    }
    token
}

/// `12` is a twelfth of a whole note, `3%2` is two thirds, `0` is two, and `00` is four.
fn reciprocal(text: &str) -> Option<(u32, u32)> {
    let digits = |text: &str| text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    let text = &text[text.find(|c: char| c.is_ascii_digit())?..];
    let (first, rest) = text.split_at(digits(text));
    let wholes = rest.strip_prefix('%').map_or(Some(1), |rest| rest[..digits(rest)].parse().ok());
    match first.parse().ok()? {
        0 => Some((1, 1 << first.len().min(4))),
        parts => Some((parts, wholes.filter(|&wholes| wholes > 0)?)),
    }
}

/// What follows `*clef`: `G2`, or `Gv2` an octave lower.
pub(super) fn clef(text: &str) -> Option<Clef> {
    let sign = text.chars().next().filter(|sign| "GFC".contains(*sign))?;
    let line = text.chars().find_map(|c| c.to_digit(6)).filter(|&line| line > 0)? as u8;
    Some(Clef { sign, line, octaves: i8::from(text.contains('^')) - i8::from(text.contains('v')) })
}

/// The sharps of what follows `*k`, such as `[b-e-]`.
pub(super) fn key_signature(text: &str) -> i32 {
    text.matches('#').count().min(7) as i32 - text.matches('-').count().min(7) as i32
}

/// The key of an interpretation such as `*E-:` or `*f#:`, as analysts write it: `Eb:`.
pub(super) fn key(token: &str) -> Option<String> {
    let tonic = token.strip_prefix('*')?.split_once(':').map_or(&token[1..], |(tonic, _)| tonic);
    let is_key =
        matches!(tonic.as_bytes(), [b'a'..=b'g' | b'A'..=b'G'] | [b'a'..=b'g' | b'A'..=b'G', b'#' | b'-'] | b"?");
    is_key.then(|| format!("{}:", tonic.replace('-', "b")))
}
