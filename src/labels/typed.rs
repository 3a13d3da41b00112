//! Numerals as students and teachers type them: `G: I`, `viidim7`, `Ger+6`, `V64-53`, `iib`, `I (PAC)`.

use super::ChordLabel;
use crate::error::Result;
use crate::marks::{CadenceName, is_remark};
use crate::theory::{Key, Named, plain_numeral};

/// Words that only say where a bar is.
const SIGNPOSTS: [&str; 10] =
    ["pickup", "upbeat", "anacrusis", "1st", "2nd", "first", "second", "ending", "time", "repeat"];
/// Other spellings, each with RomanText's.
const SPELLINGS: &str = "hdim=ø dim=o aug=+ Δ=maj △=maj Maj=maj i0=io ∅=ø K64=Cad64 K6/4=Cad64 Neap=N ger=Ger GER=Ger fr=Fr \
    it=It 6-4=64 6-5=65 4-2=42 ^=";
/// Figures that move over one bass, each with the chords that they make of a numeral.
const MOTIONS: [(&str, &[&str]); 7] = [
    ("V64-53", &["Cad64", "V"]),
    ("V6/4-5/3", &["Cad64", "V"]),
    ("V64-7", &["Cad64", "V7"]),
    ("V864-753", &["Cad64", "V7"]),
    ("V8-7", &["V", "V7"]),
    ("V4-3", &["V"]),
    ("V7/4-3", &["V7"]),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Word {
    Key(Key),
    /// A numeral, a chord symbol, or something that was meant for one.
    Chord(String),
    /// `=`, after which a pivot chord is named again.
    Again,
    /// `.`, `-`, `/` or `%`: the chord before goes on.
    Hold,
    /// It belongs to the chord before it or, if it comes first, to the next.
    Cadence(CadenceName),
}

/// The text without its remarks: what stands in brackets and is no key, chord or cadence, as in `[1]`.
fn without_remarks(text: &str) -> String {
    let mut kept = String::new();
    for (index, part) in text.split(['(', '[']).enumerate() {
        let Some((inside, rest)) = part.split_once([')', ']']).filter(|_| index > 0) else {
            kept += &format!("{}{part}", if index > 0 { " " } else { "" });
            continue;
        };
        let is_attached = kept.ends_with(|c: char| !c.is_whitespace() && c != '|');
        let is_label = || {
            is_numeral(inside)
                || inside.trim_end_matches(':').parse::<Key>().is_ok()
                || Named::from_symbol(inside).is_ok()
        };
        kept += &match (is_attached, &part[inside.len()..]) {
            _ if inside.split_whitespace().any(is_remark) && !inside.contains('6') => {
                format!(" {} ", Vec::from_iter(inside.split_whitespace().filter(|it| is_remark(it))).join(" "))
            }
            (true, closing) if closing.starts_with(']') => format!("[{inside}]"),
            (true, _) => format!("({inside})"),
            _ if is_label() => inside.into(),
            _ => " ".into(),
        };
        kept += rest;
    }
    kept
}

/// The words of a bar, a lyric or a label. Remarks are left out.
pub(crate) fn words(text: &str) -> Vec<Word> {
    let spelt = [
        ("-=>:", "b:"),
        ("=>:", ":"),
        (" :", ":"),
        (" of ", "/"),
        (" flat", "b"),
        ("-flat", "b"),
        (" sharp", "#"),
        ("-sharp", "#"),
    ];
    let text = spelt.iter().fold(without_remarks(text), |text, (other, own)| text.replace(other, own));
    let spaced =
        text.replace(':', ": ").replace('=', " = ").replace(['_', '‿', ',', ';', '|', '{', '}', '\u{200b}'], " ");
    let (mut words, mut rest) = (Vec::new(), spaced.split_whitespace().peekable());
    while let Some(word) = rest.next() {
        let is_mode =
            |next: &&str| matches!(&*next.trim_end_matches(':').to_lowercase(), "major" | "minor" | "maj" | "min");
        let key = match rest.next_if(is_mode) {
            Some(mode) => format!("{word} {}", mode.trim_end_matches(':')).parse().ok(),
            None => word.strip_suffix(':').and_then(|tonic| tonic.replace('+', " major").parse().ok()),
        };
        let is_figures =
            plain_numeral(word).trim_start_matches(['o', 'ø']).chars().all(|c| c.is_ascii_digit() || c == '/');
        let parts = || word.split(['-', '–']).filter(|part| !part.is_empty());
        match (key, word, words.last_mut()) {
            (Some(key), ..) => words.push(Word::Key(key)),
            (_, "=", _) => words.push(Word::Again),
            (_, "." | "-" | "–" | "—" | "/" | "%", _) => words.push(Word::Hold),
            (_, "" | ":" | "Key:" | "key:" | "in" | "1." | "2.", _) => {}
            _ if SIGNPOSTS.contains(&&*word.trim_end_matches([':', '.']).to_lowercase()) => {}
            (_, "Cad" | "cad", _) if rest.peek().is_some_and(|next| next.starts_with(['6', '⁶'])) => {
                words.push(Word::Chord("Cad".into()));
            }
            _ if is_remark(word) => {
                let more = std::iter::from_fn(|| rest.next_if(|next| is_remark(next)));
                words.extend(CadenceName::of([word].into_iter().chain(more)).map(Word::Cadence));
            }
            (.., Some(Word::Chord(last))) if is_figures && last.len() < 20 => *last += word,
            _ => match MOTIONS.iter().find(|motion| motion.0 == plain_numeral(word).replace('–', "-")) {
                Some((_, chords)) => words.extend(chords.iter().map(|&chord| Word::Chord(chord.into()))),
                None if parts().count() > 1 && parts().all(is_numeral) => {
                    words.extend(parts().map(|it| Word::Chord(it.into())))
                }
                None => words.push(Word::Chord(word.into())),
            },
        }
    }
    words
}

/// A chord, with its numeral as [`Named::from_numeral`] or [`Named::from_readable`] takes it.
pub(crate) type Meaning = (Named, String);

/// What a numeral may mean, the likelier first.
/// `I7` has the key's seventh in a harmony class, and a minor one in a jazz class.
pub(crate) fn meanings(text: &str, key: Key) -> Result<Vec<Meaning>> {
    let spellings = SPELLINGS.split(' ').filter_map(|pair| pair.split_once('='));
    let spelt =
        spellings.fold(plain_numeral(text.trim_end_matches('.')), |text, (other, own)| text.replace(other, own));
    // A pop class writes `IIm65` for `ii65`.
    let minor = spelt
        .split_once('m')
        .filter(|(root, rest)| root.ends_with(['I', 'V']) && !rest.starts_with(char::is_alphabetic));
    // `IIm6` may also have an added sixth.
    let is_inversion = minor.is_some_and(|(_, rest)| rest.starts_with("65") || rest.starts_with("64"));
    let as_typed = (!is_inversion).then(|| spelt.clone());
    let texts = minor.map(|(root, rest)| root.to_lowercase() + rest).into_iter().chain(as_typed);
    let each = |text: String| {
        Named::from_numeral(&text, key)
            .into_iter()
            .chain(Named::from_readable(&text, key))
            .map(move |it| (it, text.clone()))
    };
    let mut all = Vec::from_iter(texts.flat_map(each));
    // British schools write inversions as `**harm` does.
    if all.is_empty() && spelt.split('/').next().is_some_and(|own| own.ends_with(['a', 'b', 'c', 'd'])) {
        all.extend(Named::from_harm(&spelt, key));
    }
    if all.is_empty() { Named::from_numeral(text, key).map(|named| vec![(named, spelt)]) } else { Ok(all) }
}

pub(super) fn is_numeral(text: &str) -> bool {
    meanings(text, Key::from_index(0)).is_ok()
}

pub(crate) fn has_numeral(words: &[Word]) -> bool {
    words.iter().any(|word| matches!(word, Word::Chord(text) if is_numeral(text)))
}

/// Whether a lyric has only the lower figures of stacks.
pub(crate) fn is_figures(text: &str) -> bool {
    plain_numeral(text).chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || c == '\u{200b}')
}

/// `N.C.`, `X` and `?`. A bare `N` is the Neapolitan.
pub(super) fn special(text: &str) -> Option<ChordLabel> {
    ChordLabel::from_word(text).filter(|_| text != "N")
}
