//! Over- and under-segmentation, by the directional Hamming distance, as in `mir_eval.chord`.

use super::Share;

/// How well labels change where the reference's do. Each piece counts by its length.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Segmentation {
    /// It is lower, the more the reference's segments are cut up.
    pub over: Share,
    /// It is lower, the more they are run together.
    pub under: Share,
    /// The lesser of the two in each piece.
    pub combined: Share,
}

impl Segmentation {
    /// Of one piece, from its boundaries. Both lists rise from the same start to the same end.
    pub(super) fn new(reference: &[f64], found: &[f64]) -> Self {
        let total = reference.last().zip(reference.first()).map_or(0.0, |(end, start)| end - start);
        let (over, under) = (uncut(reference, found), uncut(found, reference));
        let [over, under, combined] = [over, under, over.min(under)].map(|correct| Share { correct, total });
        Self { over, under, combined }
    }

    /// The mean of `over` and `under`.
    pub fn mean(self) -> Share {
        Share { correct: (self.over.correct + self.under.correct) / 2.0, total: self.over.total }
    }

    pub(super) fn merged(self, other: Self) -> Self {
        Self {
            over: self.over.merged(other.over),
            under: self.under.merged(other.under),
            combined: self.combined.merged(other.combined),
        }
    }
}

/// The sum, over the segments between `boundaries`, of the longest piece that `cuts` leave of each. Over the whole
/// time, it is one less the directional Hamming distance.
fn uncut(boundaries: &[f64], cuts: &[f64]) -> f64 {
    let longest = |segment: &[f64]| {
        let inside = cuts[cuts.partition_point(|&cut| cut <= segment[0])..].iter().take_while(|&&cut| cut < segment[1]);
        let ends = inside.chain([&segment[1]]);
        ends.fold((0.0_f64, segment[0]), |(longest, since), &cut| (longest.max(cut - since), cut)).0
    };
    boundaries.windows(2).map(longest).sum()
}
