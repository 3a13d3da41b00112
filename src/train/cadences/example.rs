//! A piece with reference cadences and phrases, as the cadence network learns from it.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::analysis::Analyzer;
use crate::corpus::AnnotatedScore;
use crate::error::Result;
use crate::labels::{ChordLabel, Label, Labels};
use crate::phrasing::features::Outline;
use crate::phrasing::{Harmony, Texture, steps};
use crate::score::Note;
use crate::theory::{Cadence, Chord, Close, Pitch, PitchClass};

/// The quarter notes from the start of an excerpt to its cadence.
const EXCERPT: Range<f64> = 3.0..32.0;

/// One way to give a piece to the network.
#[derive(Debug)]
pub(super) struct View {
    pub(super) outline: Outline,
    /// What its note values are multiplied by.
    pub(super) pace: f64,
}

/// All times are in quarter notes from its first onset. A list is empty if the labels do not give it.
#[derive(Debug)]
pub(super) struct Example {
    /// Under the chords that the model finds, and the same in halved and doubled values; under the analyst's; and those as
    /// block chords.
    pub(super) views: [View; 5],
    pub(super) cadences: Vec<(f64, Cadence)>,
    pub(super) ends: Vec<f64>,
    pub(super) starts: Vec<f64>,
    /// Whether its cadences are known, though it may have none.
    pub(super) has_cadences: bool,
}

impl Example {
    /// There is none if it has no labels of either. Where only the ends of phrases are given and no analyst has
    /// judged their cadences, as in a chorale, each has the kind that its chords make by definition.
    pub(super) fn new(piece: &AnnotatedScore, analyzer: &Analyzer) -> Result<Option<Self>> {
        let (named, ends) = (piece.cadences(), piece.phrase_ends());
        let reference = harmonies(&piece.labels);
        if named.is_empty() && ends.is_empty() || reference.iter().all(|it| it.chord.is_none()) {
            return Ok(None);
        }
        let posteriors = analyzer.infer(&piece.score)?;
        let (decoded, texture) = (posteriors.harmonies()?, posteriors.texture());
        let blocks = Texture::new(posteriors.score(), &block_chords(&reference, &texture, piece.score.end()), None);
        let view = |(texture, harmonies, pace): (_, &Vec<Harmony>, f64)| View {
            outline: Outline::new(steps::cut(texture, harmonies, pace)),
            pace,
        };
        let is_defined = named.is_empty() && !piece.labels.is_dcml;
        let defined = ends.iter().filter_map(|&tick| Some((tick, by_definition(&reference, &texture, tick)?)));
        let cadences = if is_defined { defined.collect() } else { named };
        let time = |&tick: &u64| texture.clock.time(tick);
        let starts = piece.labels.list.iter().filter(|label| label.marks.starts_phrase);
        Ok(Some(Self {
            views: [
                (&texture, &decoded, 1.0),
                (&texture, &decoded, 0.5),
                (&texture, &decoded, 2.0),
                (&texture, &reference, 1.0),
                (&blocks, &reference, 1.0),
            ]
            .map(view),
            has_cadences: is_defined || !cadences.is_empty(),
            cadences: cadences.iter().map(|(tick, kind)| (time(tick), *kind)).collect(),
            ends: ends.iter().map(time).collect(),
            starts: starts.map(|label| time(&label.start)).collect(),
        }))
    }

    /// A phrase or two of `view`, up to a cadence that is drawn at random, as an exercise or a book's example has them.
    pub(super) fn excerpt(&self, View { outline, pace }: &View, random: &mut ChaCha8Rng) -> Option<View> {
        let (end, _) = self.cadences.choose(random)?;
        let step = |time: f64| outline.steps.partition_point(|step| step.start / pace < time + 0.05).saturating_sub(1);
        let start = end - random.random_range(EXCERPT);
        let start = self.starts[..self.starts.partition_point(|&it| it <= start)]
            .last()
            .filter(|&it| end - it < EXCERPT.end)
            .unwrap_or(&start);
        Some(View { outline: outline.excerpt(step(*start), step(*end)), pace: *pace })
    }

    pub(super) fn steps(&self) -> usize {
        self.views[0].outline.steps.len()
    }
}

fn harmonies(labels: &Labels) -> Vec<Harmony> {
    let harmony = |label: &Label| {
        let chord = label.chord.named().map(|named| named.chord.over(label.pedal.unwrap_or(named.chord.bass())));
        Some(Harmony { start: label.start, chord, key: label.key? }).filter(|_| label.chord != ChordLabel::Unknown)
    };
    let mut all = Vec::from_iter(labels.list.iter().filter_map(harmony));
    all.dedup_by_key(|harmony| (harmony.chord, harmony.key));
    all
}

/// The harmonies as an exercise has them, each under the melody's note. They start with the piece, and last until `end`.
fn block_chords(harmonies: &[Harmony], texture: &Texture<'_>, end: u64) -> Vec<Note> {
    let (mut notes, mut last_top, first) = (Vec::new(), 72, texture.clock.tick(0.0));
    let ends = harmonies.iter().skip(1).map(|next| next.start).chain([end]);
    for (harmony, end) in harmonies.iter().zip(ends) {
        let Some(chord) = harmony.chord else { continue };
        let start = if notes.is_empty() { first } else { harmony.start };
        let from = |lowest: u8, class: PitchClass| lowest + (class.index() as u8 + 120 - lowest) % 12;
        last_top = from(last_top.clamp(70, 78) - 6, texture.top(chord, [start, end]).unwrap_or(chord.root()));
        let inner =
            chord.core().pitch_classes().iter().filter(|&it| it != chord.bass()).map(|it| from(last_top - 11, it));
        let pitches = [from(41, chord.bass()), last_top].into_iter().chain(inner).filter_map(Pitch::new);
        notes.extend(pitches.map(|pitch| Note::new(pitch, start, end.max(start + 1))));
    }
    notes
}

fn by_definition(harmonies: &[Harmony], texture: &Texture<'_>, tick: u64) -> Option<Cadence> {
    let at = harmonies.partition_point(|harmony| harmony.start <= tick).checked_sub(1)?;
    let (arrival, key) = (harmonies[at].chord?, harmonies[at].key);
    let approach =
        harmonies[..at].iter().rev().map(|it| it.chord).find(|it| it.map(Chord::root) != Some(arrival.root()));
    let top = texture.top(arrival, [tick, harmonies.get(at + 1).map_or(u64::MAX >> 8, |next| next.start)]);
    Close { key, approach: approach.flatten(), arrival, top }.cadence()
}
