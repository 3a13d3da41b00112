//! A table of harmonies, with the columns of the DCML corpora.

use super::{rounded, texts};
use crate::analysis::{Analysis, Stretch};
use crate::chart::bars::{self, QUARTER};
use crate::error::Result;
use crate::theory::{DcmlLabel, Key, Mode};

const COLUMNS: &str = "mc mn quarterbeats duration_qb mc_onset mn_onset timesig staff voice label globalkey localkey pedal \
    chord numeral form figbass changes relativeroot cadence phraseend chord_type globalkey_is_minor localkey_is_minor \
    chord_tones added_tones root bass_note";
const NO_CHORD: &str = "@none";

pub(super) fn write(analysis: &Analysis) -> Result<String> {
    let (bars, end) = bars::lay_out(analysis)?;
    let (home, origin) = (analysis.key(), if analysis.score().is_written() { 0 } else { bars[0].start });
    let changes = || bars.iter().flat_map(|bar| bar.changes.iter().map(move |&(time, stretch)| (bar, time, stretch)));
    let ends = changes().skip(1).map(|(_, time, _)| time).chain([end]);
    let (mut text, mut last_local) = (COLUMNS.replace(' ', "\t") + "\n", None);
    let pedals = Vec::from_iter(changes().map(|(.., stretch)| pedal(stretch)));
    let phrases = phrase_signs(&Vec::from_iter(changes().map(|(.., stretch)| stretch.ends_phrase)));
    for (at, ((bar, time, stretch), end)) in changes().zip(ends).enumerate() {
        let (key, local) = (stretch.key(), stretch.key().dcml_numeral(home));
        let label = stretch.numeral().and_then(|numeral| DcmlLabel::new(numeral, key));
        let root = label.as_ref().map_or(String::new(), |label| label.root.to_string());
        let label =
            label.unwrap_or(DcmlLabel { text: NO_CHORD.into(), numeral: NO_CHORD.into(), ..DcmlLabel::default() });
        let keys = match last_local.replace(local.clone()) {
            None if key == home => format!("{}.", home.letter_name()),
            None => format!("{}.{local}.", home.letter_name()),
            Some(last) if last != local => format!("{local}."),
            Some(_) => String::new(),
        };
        let pedal = pedals[at].as_ref().map(|(numeral, _)| numeral.as_str());
        let opening = pedal.filter(|_| at == 0 || pedals[at - 1] != pedals[at]).map(|numeral| format!("{numeral}["));
        let closing = if pedal.is_some() && pedals.get(at + 1) != Some(&pedals[at]) { "]" } else { "" };
        let cadence = stretch.cadence().map_or(String::new(), |kind| kind.to_string());
        let marks = format!("{}{cadence}{}", if cadence.is_empty() { "" } else { "|" }, phrases[at]);
        let list = |notes: &[i32]| texts(notes).join(", ");
        let is_minor = |mode| u8::from(mode == Mode::Minor).to_string();
        let cells = [
            bar.count.to_string(),
            bar.number.to_string(),
            fraction(time - origin, QUARTER),
            format!("{:?}", rounded((end - time) as f64 / QUARTER as f64, 6)),
            fraction(time - bar.start, 4 * QUARTER),
            fraction(time - bar.downbeat, 4 * QUARTER),
            bar.signature.to_string(),
            "1".into(),
            "1".into(),
            keys + &opening.unwrap_or_default() + &label.text + closing + &marks,
            home.letter_name(),
            local,
            pedal.unwrap_or("").into(),
            label.text,
            label.numeral,
            label.form.into(),
            label.figures.into(),
            label.changes,
            label.target,
            cadence,
            phrases[at].into(),
            label.kind.into(),
            is_minor(home.mode()),
            is_minor(key.mode()),
            list(&label.tones),
            list(&label.added),
            root,
            list(&label.tones[..label.tones.len().min(1)]),
        ];
        text += &(cells.join("\t") + "\n");
    }
    Ok(text)
}

/// A phrase opens with the label after the last one's end or, if that is its own end, where the last one ends.
fn phrase_signs(ends: &[bool]) -> Vec<&'static str> {
    let last = ends.iter().rposition(|&is_end| is_end).unwrap_or(0);
    let sign = |at: usize| match (ends[at], ends.get(at + 1)) {
        (true, Some(true)) if at == 0 => "{",
        (true, Some(true)) => "}{",
        (true, _) if at > 0 => "}",
        _ if at < last && (at == 0 || at > 1 && ends[at - 1]) => "{",
        _ => "",
    };
    (0..ends.len()).map(sign).collect()
}

/// The note of its pedal point as a numeral of its key, and that key.
fn pedal(stretch: &Stretch) -> Option<(String, Key)> {
    let note = Key::new(stretch.pedal()?.class(), Mode::Major);
    Some((note.dcml_numeral(stretch.key()), stretch.key()))
}

/// In its lowest terms.
fn fraction(above: i64, below: i64) -> String {
    let (mut divisor, mut rest) = (below, above.abs());
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    if divisor == below { (above / below).to_string() } else { format!("{}/{}", above / divisor, below / divisor) }
}
