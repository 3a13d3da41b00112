//! Chart evaluation: what simplifying and voting do to the chords, how long a chart is, and where its sections start.

use rayon::prelude::*;

use super::agreement::{Agreement, TimedEstimate, spans_of_analysis};
use super::{Detection, Share, Tally};
use crate::analysis::{Analysis, Analyzer};
use crate::chart::{Chart, ChartBar, ChartChord};
use crate::corpus::{Corpus, ScorePiece};
use crate::error::{Error, Result, Warning};
use crate::train::f_measure::matches_within;
use crate::write::Document;

/// The lines of text that a page holds.
const PAGE: usize = 60;

/// How the charts of some corpora came out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ChartReport {
    /// The charts that fit on a page of 60 lines, of all.
    pub on_one_page: Tally,
    /// The bars that are printed, of those that are played.
    pub printed: Tally,
    /// The bars that have a chord off the beat, of those that are played.
    pub off_the_beat: Tally,
    /// The time for which the chart has the reference's root, and its root and quality.
    pub chart: [Share; 2],
    /// The same for the full analysis.
    pub analysis: [Share; 2],
    /// The starts of sections, but the first: at the very bar, and within a bar. Only a chart has any to compare with.
    pub boundaries: [Detection; 2],
    /// The same for a boundary at every eighth bar.
    pub baseline: [Detection; 2],
    /// Why pieces got no chart. They count in no figure but `on_one_page`.
    pub failures: Vec<Error>,
    /// What was repaired or lost in reading the pieces.
    pub warnings: Vec<Warning>,
}

/// Scores the chart of each piece that has labels over time. A piece without notes is played by the accompanist.
pub fn charts(analyzer: &Analyzer, corpus: &Corpus) -> Result<ChartReport> {
    if !corpus.is_timed() {
        return Err(corpus.lacks("chords over time"));
    }
    let scored = |piece: &ScorePiece| scored(analyzer, piece).map_err(|error| error.in_file(piece.music()));
    let mut report = ChartReport::default();
    for own in corpus.score_pieces().par_iter().map(scored).collect::<Vec<_>>() {
        report.add(own.unwrap_or_else(|failure| ChartReport {
            on_one_page: Tally { correct: 0, total: 1 },
            failures: vec![failure],
            ..ChartReport::default()
        }));
    }
    report.warnings.extend(super::fairness::warning(analyzer.model(), "the model", corpus));
    Ok(report)
}

impl ChartReport {
    fn add(&mut self, other: Self) {
        let tallies = [&mut self.on_one_page, &mut self.printed, &mut self.off_the_beat];
        for (sum, own) in tallies.into_iter().zip([other.on_one_page, other.printed, other.off_the_beat]) {
            *sum = Tally { correct: sum.correct + own.correct, total: sum.total + own.total };
        }
        let shares = self.chart.iter_mut().chain(&mut self.analysis);
        shares.zip(other.chart.into_iter().chain(other.analysis)).for_each(|(sum, own)| *sum = sum.merged(own));
        let detections = self.boundaries.iter_mut().chain(&mut self.baseline);
        detections.zip(other.boundaries.into_iter().chain(other.baseline)).for_each(|(sum, own)| {
            (sum.labelled, sum.found, sum.correct) =
                (sum.labelled + own.labelled, sum.found + own.found, sum.correct + own.correct);
        });
        self.failures.extend(other.failures);
        self.warnings.extend(other.warnings);
    }
}

fn scored(analyzer: &Analyzer, piece: &ScorePiece) -> Result<ChartReport> {
    let read = piece.read()?;
    let played = piece.is_chart().then(|| crate::train::played(&read)).transpose()?;
    let analysis = &analyzer.analyze(played.as_ref().unwrap_or(&read.score))?;
    let (chart, score) = (Chart::new(analysis)?, analysis.score());
    let text = Document::new(&piece.id, analysis).text_of(&chart)?;
    let agreement = |estimates: Vec<TimedEstimate>| {
        let [_, root, chord, ..] = Agreement::new(&read.score, &read.labels, &estimates).figures;
        [root, chord]
    };
    let starts = Vec::from_iter(chart.bars.iter().map(|bar| bar.tick(bar.start, score)));
    let places = read.labels.sections.iter().map(|&tick| starts.partition_point(|&start| start < tick));
    let mut known = Vec::from_iter(places.filter(|place| (1..starts.len()).contains(place)).map(|place| place as f64));
    known.dedup();
    let detections = |found: Vec<f64>| {
        [0.0, 1.0].map(|bars| match read.labels.sections.is_empty() {
            true => Detection::default(),
            false => Detection {
                labelled: known.len(),
                found: found.len(),
                correct: matches_within(&known, &found, bars),
                ..Detection::default()
            },
        })
    };
    let of_bars = |correct: usize| Tally { correct, total: chart.bars.len() };
    let is_off = |&(section, bar): &(usize, usize)| chart.sections[section].bars[bar].has_chord_off_the_beat();
    Ok(ChartReport {
        on_one_page: Tally { correct: usize::from(text.lines().count() <= PAGE), total: 1 },
        printed: of_bars(chart.sections.iter().map(|section| section.bars.len()).sum()),
        off_the_beat: of_bars(chart.places().filter(is_off).count()),
        chart: agreement(unfolded(&chart, analysis)),
        analysis: agreement(spans_of_analysis(analysis)),
        boundaries: detections(chart.runs().skip(1).map(|run| run[0].start as f64).collect()),
        baseline: detections((8..starts.len()).step_by(8).map(|place| place as f64).collect()),
        failures: Vec::new(),
        warnings: read.all_warnings().collect(),
    })
}

/// The chords that a player would take from the chart, at the times of the music.
fn unfolded(chart: &Chart<'_>, analysis: &Analysis) -> Vec<TimedEstimate> {
    let bars = chart.bars.iter().zip(chart.places());
    let spans =
        bars.flat_map(|(own, (section, bar))| chart.sections[section].bars[bar].spans().map(move |it| (own, it)));
    let estimate = |(own, (start, end, shown)): (&ChartBar<'_>, (i64, i64, ChartChord<'_>))| {
        let chord = shown.sounding().zip(shown.stretch.chord()).map(|(chord, own)| chord.over(own.bass()));
        TimedEstimate::of(shown.stretch, chord, [start, end].map(|time| own.tick(time, analysis.score())))
    };
    spans.map(estimate).collect()
}
