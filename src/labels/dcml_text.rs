//! DCML's labels as they are typed into a score (version 2.3): `f.i`, `III.V65(4)/V`, `I[V7`, `i|PAC}`.
//!
//! As in its tables, a chord is read without its changes, but for the cadential `V(64)`.

use super::cells::is_not;
use super::{ChordLabel, dcml_chord};
use crate::error::Result;
use crate::theory::{Key, MinorDegree, MinorDegrees, Named, Numeral, PitchClass};

const NATURAL: MinorDegrees = MinorDegrees { sixth: MinorDegree::Lowered, seventh: MinorDegree::Lowered };

/// What holds from one label to the next.
pub(super) struct Reader {
    pub(super) home: Key,
    pub(super) key: Key,
    pedal: Option<PitchClass>,
}

/// A chord, its numeral in RomanText, and the note of any pedal point.
type Said = (ChordLabel, Option<String>, Option<PitchClass>);

impl Reader {
    /// There is one if `first` starts with the piece's key.
    pub(super) fn new(first: &str) -> Option<Self> {
        let (tonic, rest) = first.trim_start_matches('.').split_once('.')?;
        let home = tonic.parse().ok().filter(|_| tonic.len() <= 3 && !rest.is_empty())?;
        Some(Self { home, key: home, pedal: None })
    }

    /// A label that only marks a phrase or a cadence says nothing. Of two readings, the first is taken.
    pub(super) fn read(&mut self, label: &str) -> Result<Option<Said>> {
        let is_second = |&(at, _): &(usize, &str)| !label[at + 1..].starts_with(|c: char| c.is_ascii_digit());
        let first = label.match_indices('-').find(is_second).map_or(label, |(at, _)| &label[..at]);
        let text = first.split(['|', '{', '}', '\\']).next().unwrap_or("");
        let (keys, chord) = text.rsplit_once('.').unwrap_or(("", text));
        for key in keys.split('.').filter(|key| !key.is_empty()) {
            let local = dcml_chord::local_key(self.home, key).or(key.parse().ok());
            self.key = local.ok_or_else(|| is_not(key, "a local key"))?;
        }
        let (pedal, chord) = chord.split_once('[').unwrap_or(("", chord));
        self.pedal = dcml_chord::local_key(self.key, pedal).map(Key::tonic).or(self.pedal);
        let pedal = if chord.ends_with(']') { self.pedal.take() } else { self.pedal };
        Ok(match chord.trim_end_matches(']') {
            "" => None,
            "@none" => Some((ChordLabel::NoChord, None, None)),
            chord => {
                let text = romantext(chord);
                let named =
                    Named::from_numeral_with(&text, self.key, NATURAL).map_err(|_| is_not(label, "a DCML label"))?;
                let numeral = Numeral::as_written(&text, named.chord, self.key, Default::default());
                Some((ChordLabel::Chord(named), Some(numeral.to_string()), pedal))
            }
        })
    }
}

/// Over a major or augmented triad, DCML's seventh is minor unless an `M` says otherwise.
fn romantext(chord: &str) -> String {
    let (own, targets) = chord.split_at(chord.find('/').unwrap_or(chord.len()));
    let (own, changes) = own.split_once('(').unwrap_or((own, ""));
    let (numeral, figures) = own.split_at(own.find(|c: char| c.is_ascii_digit()).unwrap_or(own.len()));
    let has_seventh = matches!(figures, "7" | "65" | "43" | "42" | "2" | "9");
    match numeral {
        "V" if figures.is_empty() && matches!(changes, "64)" | "b64)" | "#64)") => format!("Cad64{targets}"),
        _ if has_seventh && numeral.ends_with(['I', 'V']) => format!("{numeral}d{figures}{targets}"),
        _ => format!("{own}{targets}"),
    }
}
