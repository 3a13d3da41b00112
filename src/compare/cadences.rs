//! The verdict on the cadences that the labels name.
//!
//! A name is the same as ours, or plausible if the chords and the melody allow it in the labels' key or in ours. So a
//! half cadence in the old key stands beside an authentic one in the new.

use super::place::{CadenceVerdict, Place, Verdict};
use crate::analysis::{Analysis, PhraseEnd};
use crate::labels::Labels;
use crate::marks::CadenceName;
use crate::phrasing::Texture;
use crate::score::Cut;
use crate::theory::{Cadence, Close};

/// Ours may be this many quarter notes outside the label.
const REACH: f64 = 1.01;

/// Gives the first place of each label that names a cadence its verdict. Returns the cadences of the analysis that lie
/// under the labels and have no name there, unless the labels name none at all.
pub(super) fn judge(places: &mut [Place], labels: &Labels, analysis: &Analysis) -> Vec<PhraseEnd> {
    let named = Vec::from_iter(labels.list.iter().enumerate().filter_map(|(at, it)| Some((at, it, it.marks.cadence?))));
    if named.is_empty() {
        return Vec::new();
    }
    let texture = Texture::new(analysis.score(), &analysis.score().sounding(Cut::Tidy), None);
    let time = |tick: u64| texture.clock.time(tick);
    let ours = Vec::from_iter(analysis.phrase_ends().iter().filter(|end| end.cadence.is_some()));
    let mut is_named = vec![false; ours.len()];
    for (at, label, name) in named {
        let first = places.partition_point(|place| place.end.tick() <= label.start);
        let Some(place) = places.get_mut(first).filter(|place| place.start.tick() < label.end) else { continue };
        let next = ours.partition_point(|end| time(end.start.tick()) < time(label.start) - REACH);
        let near = ours.get(next).filter(|end| time(end.start.tick()) < time(place.end.tick()) + REACH);
        near.into_iter().for_each(|_| is_named[next] = true);
        let with_top = |close: Close| Close { top: texture.top(close.arrival, [label.start, label.end]), ..close };
        let by_us = by_analysis(analysis, place).map(with_top);
        let by_them = labels.close(at, analysis).filter(|_| place.verdict != Verdict::Against).map(with_top);
        place.cadence = Some(verdict(name, near.and_then(|end| end.cadence), [by_us, by_them]));
    }
    let is_covered = |end: &PhraseEnd| labels.at(end.start.tick()).is_some();
    ours.into_iter().zip(is_named).filter(|(end, is_named)| !is_named && is_covered(end)).map(|(end, _)| *end).collect()
}

fn by_analysis(analysis: &Analysis, place: &Place) -> Option<Close> {
    let before = analysis.between(0, place.ours.start().tick()).iter().rev().map(|stretch| stretch.sounding());
    Some(Close::after(before, place.ours.sounding()?, place.ours.key()))
}

/// `closes` are by our chords, and by theirs if the last of those is not against the notes.
fn verdict(name: CadenceName, ours: Option<Cadence>, closes: [Option<Close>; 2]) -> CadenceVerdict {
    let allows = |close: &Close| name.kinds().any(|kind| close.allows(kind));
    let (verdict, reason) = match closes.iter().flatten().find(|close| allows(close)) {
        _ if name.kinds().any(|kind| Some(kind) == ours) => (Verdict::Same, String::new()),
        // The same chords in the same key make only one of the two.
        Some(close)
            if ours.is_some_and(Cadence::is_authentic)
                && name.kinds().all(Cadence::is_authentic)
                && closes[0].is_some_and(|own| own.key == close.key) =>
        {
            (Verdict::Against, objection(closes[0], name))
        }
        Some(_) if ours.is_none() => (Verdict::Plausible, "the chords allow it, if a phrase ends here".into()),
        Some(close) => (Verdict::Plausible, format!("the chords allow it in {}", close.key)),
        None => (Verdict::Against, objection(closes[1].or(closes[0]), name)),
    };
    CadenceVerdict { label: name.to_string(), ours, verdict, reason }
}

fn objection(close: Option<Close>, name: CadenceName) -> String {
    let kind = name.kinds().next().unwrap_or(Cadence::PerfectAuthentic);
    match (close.and_then(Close::cadence), kind) {
        (Some(Cadence::PerfectAuthentic), Cadence::ImperfectAuthentic) => {
            "both chords are in root position, with the tonic on top"
        }
        (Some(Cadence::ImperfectAuthentic), Cadence::PerfectAuthentic) => {
            let is_melody = close.is_some_and(|close| Close { top: None, ..close }.allows(kind));
            if is_melody { "the tonic is not on top" } else { "the chords are not V and I in root position" }
        }
        (_, Cadence::PerfectAuthentic | Cadence::ImperfectAuthentic) => "no dominant leads to the tonic here",
        (_, Cadence::Half) => "this is not the dominant in root position",
        (_, Cadence::Deceptive) => "no dominant leads to the sixth degree here",
        (_, Cadence::Evaded) => "no dominant comes before it",
        (_, Cadence::Plagal) => "no subdominant leads to the tonic here",
    }
    .into()
}
