//! A cadence confirms its key: it is evidence for decoding the flagship's keys again.

use crate::decode::Decoder;
use crate::harmony::{BestPath, Estimate, KeyEvidence};
use crate::phrasing::Arrival;
use crate::theory::{Cadence, Close, Interval, Key, Mode, Triad};

/// A cadence counts from this probability.
const LIKELY: f32 = 0.5;

/// Decodes the keys again with the cadences as further evidence, if any of those is in another key than its chords.
pub(super) fn confirm(path: &mut BestPath, arrivals: &[Arrival], decoder: Decoder) {
    let evidence = Vec::from_iter(arrivals.iter().filter_map(|arrival| evidence(&path.estimates, arrival)));
    if evidence.iter().any(|(_, is_news)| *is_news) {
        path.decode_keys_with(evidence.into_iter().map(|(evidence, _)| evidence), decoder);
    }
}

/// That for the key of a likely cadence, over its two chords, and whether they are in another.
fn evidence(estimates: &[Estimate], &Arrival { tick, posterior }: &Arrival) -> Option<(KeyEvidence, bool)> {
    let last = estimates.partition_point(|estimate| estimate.start <= tick).checked_sub(1)?;
    let (arrival, shown) = (estimates[last].chord?, estimates[last].key);
    let approach = estimates[..last].last().and_then(|before| before.chord);
    let authentic = posterior.of(Cadence::PerfectAuthentic) + posterior.of(Cadence::ImperfectAuthentic);
    let half = posterior.of(Cadence::Half);
    let dominant = Key::new(arrival.root() + Interval::FOURTH, shown.mode());
    let (tonic, probability) = match (Close { key: shown, approach, arrival, top: None }) {
        close if authentic > half && close.falls_a_fifth() => (arrival.root(), authentic),
        close if authentic <= half && (Close { key: dominant, ..close }).allows(Cadence::Half) => {
            (dominant.tonic(), half)
        }
        _ => return None,
    };
    // A major tonic may close a passage in minor, and a half cadence shows no mode.
    let is_minor = tonic == arrival.root() && arrival.triad() == Some(Triad::Minor);
    let keys =
        [Mode::Minor, Mode::Major].map(|mode| Some(Key::new(tonic, mode)).filter(|_| !is_minor || mode == Mode::Minor));
    let span = estimates[last.saturating_sub(1)].start..estimates[last].end;
    (probability >= LIKELY).then(|| (KeyEvidence { span, keys, weight: probability }, tonic != shown.tonic()))
}
