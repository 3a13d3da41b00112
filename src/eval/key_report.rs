//! How keys agree with a corpus's, piece by piece and in all.

use std::collections::BTreeMap;

use super::{Segmentation, Share, groups};
use crate::corpus::{KeyLabels, KeySpan, PieceWithKeys};
use crate::error::{Error, Warning};
use crate::score::Moment;
use crate::theory::Key;

/// 1 for the same key, 0.5 for the key a fifth above, 0.3 for the relative, 0.2 for the parallel, and else 0. `None` is
/// no key, which agrees only with itself.
pub fn weighted_score(reference: Option<Key>, found: Option<Key>) -> f64 {
    let Some((reference, found)) = reference.zip(found) else { return f64::from(reference == found) };
    let credits =
        [(reference, 1.0), (reference.dominant(), 0.5), (reference.relative(), 0.3), (reference.parallel(), 0.2)];
    credits.into_iter().find(|&(key, _)| key == found).map_or(0.0, |(_, credit)| credit)
}

/// Global keys count in pieces, and local keys in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct KeyFigures {
    /// How much has the right key.
    pub raw: Share,
    /// The same with the [`weighted_score`].
    pub weighted: Share,
    /// Where local keys change.
    pub segmentation: Segmentation,
}

impl KeyFigures {
    pub(super) fn merged(self, other: Self) -> Self {
        Self {
            raw: self.raw.merged(other.raw),
            weighted: self.weighted.merged(other.weighted),
            segmentation: self.segmentation.merged(other.segmentation),
        }
    }
}

/// How a key finder did on one piece.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyVerdict {
    /// The piece's id in its corpus.
    pub id: String,
    /// Its genre, or else its folder.
    pub group: Option<String>,
    /// Its fold, in a cross-validation.
    pub fold: Option<u32>,
    /// The corpus's key for the whole piece.
    pub reference: Option<Key>,
    /// The key that was found for it.
    pub found: Option<Key>,
    /// Whether there is no answer, which is wrong whatever the key.
    pub has_failed: bool,
    /// Its figures.
    pub figures: KeyFigures,
}

/// How a key finder did on a corpus.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct KeyReport {
    /// Whether local keys were scored, and not global ones.
    pub is_local: bool,
    /// Pooled over all the pieces.
    pub figures: KeyFigures,
    /// Those of the paper's naive baseline, in a cross-validation of Gaussian models.
    pub baseline: Option<KeyFigures>,
    /// Pooled within each genre or folder, by name.
    pub groups: BTreeMap<String, KeyFigures>,
    /// Each piece, in the corpus's order.
    pub pieces: Vec<KeyVerdict>,
    /// How much of each key of the corpus (the row) was taken for each key (the column). The keys are those of
    /// [`Key::all`], and then no key.
    pub confusion: [[f64; Key::COUNT + 1]; Key::COUNT + 1],
    /// Why pieces got no answer.
    pub failures: Vec<Error>,
    /// What the reader of the report should know.
    pub warnings: Vec<Warning>,
}

/// A reference key, the answer to it if there is one, and how much they count.
type Overlap = (Option<Key>, Option<Option<Key>>, f64);

/// One piece's labels against an answer.
pub(super) struct KeyAgreement {
    homes: [Option<Key>; 2],
    has_failed: bool,
    overlaps: Vec<Overlap>,
    segmentation: Segmentation,
}

impl KeyAgreement {
    /// `None` if the piece has no such labels. Time that the answer leaves out has no key.
    pub(super) fn new(reference: &KeyLabels, answer: Option<&KeyLabels>, is_local: bool) -> Option<Self> {
        let homes = [Some(reference), answer].map(|labels| labels?.home?);
        let (mut overlaps, mut segmentation) = (Vec::new(), Segmentation::default());
        if is_local {
            let time =
                |moment: Moment| moment.quarters().filter(|_| reference.are_in_quarters).unwrap_or(moment.seconds());
            let span = [time(reference.local.first()?.start), time(reference.local.last()?.end)];
            let theirs = segments(&reference.local, span, time);
            let mut ours = segments(answer.map_or(&[], |answer| &answer.local), span, time);
            ours.dedup_by_key(|(_, key)| key.flatten());
            let edges =
                |segments: &[(f64, _)]| Vec::from_iter(segments.iter().map(|&(start, _)| start).chain([span[1]]));
            let (their_edges, our_edges) = (edges(&theirs), edges(&ours));
            for (&(start, key), &end) in theirs.iter().zip(&their_edges[1..]) {
                let first = ours.partition_point(|&(from, _)| from <= start).saturating_sub(1);
                let later = ours[first..].iter().zip(&our_edges[first + 1..]);
                for (&(from, found), &to) in later.take_while(|((from, _), _)| *from < end) {
                    let time = to.min(end) - from.max(start);
                    overlaps.extend(key.map(|key| (key, answer.map(|_| found.flatten()), time)));
                }
            }
            segmentation = Segmentation::new(&their_edges, &our_edges);
        } else {
            overlaps.push((reference.home?, answer.map(|_| homes[1]), 1.0));
        }
        Some(Self { homes, has_failed: answer.is_none(), overlaps, segmentation })
    }

    pub(super) fn figures(&self) -> KeyFigures {
        let mut figures = KeyFigures { segmentation: self.segmentation, ..KeyFigures::default() };
        for &(reference, found, amount) in &self.overlaps {
            let score = found.map_or(0.0, |found| weighted_score(reference, found));
            figures.raw.add(found == Some(reference), amount);
            figures.weighted = figures.weighted.merged(Share { correct: score * amount, total: amount });
        }
        figures
    }
}

/// The start of each run of one label within `span`. A gap between `spans` is a run with no label.
fn segments(
    spans: &[KeySpan],
    [first, last]: [f64; 2],
    time: impl Fn(Moment) -> f64,
) -> Vec<(f64, Option<Option<Key>>)> {
    let (mut runs, mut reached) = (Vec::new(), first);
    for span in spans {
        let (start, end) = (time(span.start).max(reached), time(span.end).min(last));
        if end > start {
            runs.extend((start > reached).then_some((reached, None)).into_iter().chain([(start, Some(span.key))]));
            reached = end;
        }
    }
    runs.extend((last > reached).then_some((reached, None)));
    runs.dedup_by_key(|(_, label)| *label);
    runs
}

impl KeyReport {
    /// Adds the pieces, each with its fold.
    pub(super) fn add_all(&mut self, pieces: Vec<(PieceWithKeys<'_>, Option<u32>, KeyAgreement)>) {
        let folders = groups::by_folder(&Vec::from_iter(pieces.iter().map(|(piece, ..)| [piece.corpus(), piece.id()])));
        for ((piece, fold, comparison), folder) in pieces.into_iter().zip(folders) {
            let (figures, group) = (comparison.figures(), piece.genre().or(folder).map(str::to_owned));
            let pooled = group.clone().map(|name| self.groups.entry(name).or_default());
            pooled.into_iter().chain([&mut self.figures]).for_each(|sums| *sums = sums.merged(figures));
            for (reference, found, amount) in comparison.overlaps {
                let [row, column] = [reference, found.flatten()].map(|key| key.map_or(Key::COUNT, Key::index));
                self.confusion[row][column] += amount;
            }
            let (id, [reference, found], has_failed) = (piece.id().to_owned(), comparison.homes, comparison.has_failed);
            self.pieces.push(KeyVerdict { id, group, fold, reference, found, has_failed, figures });
        }
    }
}
