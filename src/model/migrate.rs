//! Bringing the model files of earlier releases up to date. What stands here is history, and never changes.

use super::weights::NamedWeights;
use crate::neural::{Architecture, Block};

/// How many of a network's outputs were trained. A flagship of 48 had noise in those for which it had no head.
pub(super) fn trained_outputs(kind: &str, architecture: &Architecture) -> usize {
    if (kind, architecture.outputs) == ("flagship", 48) { 35 } else { architecture.outputs }
}

/// Version 1 left each kind's architecture unsaid, and called the flagship's prior `grammar`.
pub(super) fn from_version_1<T>(kind: &str, weights: &mut NamedWeights<T>) -> Option<Architecture> {
    let (c, g) = (Block::CircularConvolution { hidden: 48 }, Block::GatedRecurrence);
    let t = |span| Block::TemporalConvolution { span };
    let ([ring, inputs, channels, outputs], blocks) = match kind {
        "flagship" => {
            weights.0.iter_mut().filter(|(name, _)| name == "grammar").for_each(|(name, _)| *name = "prior".into());
            ([12, 64, 64, 48], vec![t(0), c, g, c, t(1), g, c, t(2), c, g, c])
        }
        "beats" => {
            let spans = [&[0, 1][..], &[7, 2, 14, 3, 8, 9], &[0, 4, 15, 10, 5, 11], &[12, 6, 13, 1, 7], &[0]];
            ([1, 160, 64, 96], spans.map(|spans| Vec::from_iter(spans.iter().copied().map(t))).join(&g))
        }
        "audio" => ([12, 32, 64, 16], vec![c, t(0), c, g, t(1), c, g, t(2), c, g, c]),
        "sections" => ([1, 16, 16, 16], vec![t(0)]),
        _ => return None,
    };
    Some(Architecture { ring, inputs, channels, outputs, blocks })
}
