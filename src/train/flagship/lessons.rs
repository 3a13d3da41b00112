//! What a window of training is made of: a piece as it stands, or its labels as the accompanist plays them.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::example::Example;
use super::policy;
use crate::theory::Mode;
use crate::train::accompanist::{self, Choices, Progression, Style, colour, drill, forms, reharmonise};
use crate::train::augment::Piece;

/// In frames.
pub(super) const WINDOW: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lesson {
    /// Its own notes or, if it is a chart, those of a band.
    Whole,
    /// Its labels with other notes.
    Replayed,
    Loop,
    /// A few chords from tonic to tonic, as in a harmony exercise.
    Phrase,
    /// The same from one key to another.
    Modulation,
    /// Several phrases in each of two keys.
    Sections,
    Drill,
    Blues,
    /// Sevenths whose roots fall by fifths to the tonic.
    Fifths,
}

/// Each with its share of the windows.
pub(super) const SHARES: [(f64, Lesson); 9] = [
    (0.67, Lesson::Whole),
    (0.045, Lesson::Replayed),
    (0.085, Lesson::Loop),
    (0.075, Lesson::Phrase),
    (0.025, Lesson::Modulation),
    (0.015, Lesson::Sections),
    (0.06, Lesson::Drill),
    (0.015, Lesson::Blues),
    (0.01, Lesson::Fifths),
];

#[rustfmt::skip]
mod styles {
    use crate::train::accompanist::Style::{self, Band, Blocks, Broken, Guitarist, Jazz, Lines, Pianist, Primer, Punk, Shuffle, Vamp};

    type Styles = &'static [(f64, Style)];

    pub(super) const SONG: Styles =
        &[(11.0, Band), (3.0, Pianist), (2.0, Guitarist), (1.0, Vamp), (0.7, Primer), (0.7, Blocks), (0.7, Broken), (0.8, Lines), (0.3, Jazz), (0.6, Punk), (0.3, Shuffle)];
    pub(super) const JAZZ: Styles = &[(15.0, Jazz), (2.0, Band), (1.0, Pianist), (0.7, Vamp), (0.7, Blocks), (0.4, Broken), (0.6, Lines)];
    pub(super) const SHORT: Styles =
        &[(8.0, Blocks), (3.0, Broken), (3.0, Primer), (2.5, Pianist), (1.5, Guitarist), (1.2, Vamp), (1.0, Band), (0.8, Lines), (0.5, Punk)];
    pub(super) const PUNK: Styles = &[(1.0, Punk)];
    pub(super) const SHUFFLE: Styles = &[(1.0, Shuffle)];
    pub(super) const EXERCISE: Styles = &[(8.0, Blocks), (1.0, Broken), (1.0, Primer)];
    pub(super) const SCORE: Styles = &[(3.0, Blocks), (5.0, Broken), (2.0, Primer), (2.0, Vamp), (1.0, Pianist)];
}

impl Lesson {
    /// How much likelier it is to be made from `example`, which has so many `frames`, than from others of its size.
    pub(super) fn preference(self, example: &Example, frames: usize) -> f64 {
        let is_song = example.is_chart && !example.progression.is_jazz();
        match self {
            // A short piece fills less of a window, so it is drawn more often.
            Self::Whole if !example.is_chart => (WINDOW as f64 / frames.clamp(8, WINDOW) as f64).powf(0.7),
            Self::Whole => 1.0,
            _ if example.progression.chords.is_empty() => 0.0,
            Self::Replayed | Self::Modulation if example.is_chart => 0.01,
            Self::Sections if example.is_chart => 0.3,
            Self::Loop if is_song => 100.0,
            Self::Loop if example.is_chart => 8.0,
            Self::Phrase | Self::Drill if is_song => 2.0,
            _ => 1.0,
        }
    }

    /// How often an input from the whole piece is hidden. Those of a few bars give no piece away, and settle their tonic.
    pub(super) fn dropout(self) -> f64 {
        if matches!(self, Self::Whole | Self::Replayed) { 0.2 } else { 0.05 }
    }

    /// There is none if `example` has no fitting chords. Augmentation is as likely as `strength` says.
    pub(super) fn piece(self, example: &Example, strength: f64, rng: &mut Rng) -> Option<Piece> {
        let whole = &example.progression;
        if self == Self::Whole && !example.is_chart {
            return Some(policy::augmented(example.piece.clone(), strength, rng));
        }
        let first = *whole.chords.first()?;
        let (progression, styles) = match self {
            Self::Whole => (forms::song(whole, rng), song_styles(whole)),
            Self::Replayed => (forms::song(whole, rng), styles::SCORE),
            Self::Loop => {
                let mut looped = forms::repeated(whole, rng)?;
                colour::pop(&mut looped.chords, rng.one_of(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.3]), rng);
                // Music in power chords is in minor more often than the charts are.
                let punk = if looped.home.is_some_and(|key| key.mode() == Mode::Minor) { 0.4 } else { 0.1 };
                let own = if whole.is_jazz() { (0.7, styles::JAZZ) } else { (punk, styles::PUNK) };
                (looped.joined(), if rng.random_bool(own.0) { own.1 } else { styles::SHORT })
            }
            Self::Phrase => (phrase(whole, rng)?, styles::SHORT),
            Self::Modulation => {
                let (first, mut second) = (forms::phrase(whole, rng)?, forms::phrase(whole, rng)?);
                if let Some(key) = second[0].key.filter(|_| rng.random_bool(0.3)) {
                    reharmonise::chromatic(&mut second, key, rng);
                }
                (forms::modulation(first, &second, rng)?, styles::EXERCISE)
            }
            Self::Sections => {
                let first = forms::phrase(whole, rng)?;
                let second = if rng.random_bool(0.3) { first.clone() } else { forms::phrase(whole, rng)? };
                (forms::sections(&first, &second, rng)?, styles::SHORT)
            }
            Self::Drill => {
                let later = &whole.chords[rng.random_range(0..whole.chords.len())..];
                let any = || later.iter().take(12).copied().collect();
                let piece = drill::play(forms::phrase(whole, rng).unwrap_or_else(any), rng);
                return Some(policy::sequenced(piece, 0.4 * strength, rng));
            }
            Self::Blues => (
                forms::blues(first, rng),
                rng.one_of(&[styles::SONG, styles::SHORT, styles::JAZZ, styles::SHUFFLE, styles::SHUFFLE]),
            ),
            Self::Fifths => (forms::falling_fifths(first, rng), rng.one_of(&[styles::SHORT, styles::JAZZ])),
        };
        progression.chords.first()?;
        Some(policy::sequenced(accompanist::play(progression, rng.by_weight(styles), rng), strength, rng))
    }
}

fn song_styles(chart: &Progression) -> &'static [(f64, Style)] {
    if chart.is_jazz() { styles::JAZZ } else { styles::SONG }
}

/// A chart as it is played for validation.
pub(crate) fn played(chart: &Progression, rng: &mut Rng) -> Piece {
    accompanist::play(chart.clone(), rng.by_weight(song_styles(chart)), rng)
}

fn phrase(whole: &Progression, rng: &mut Rng) -> Option<Progression> {
    let mut chords = forms::phrase(whole, rng)?;
    let key = chords[0].key?;
    if chords.iter().any(|harmony| harmony.pedal.is_some()) {
        return Some(forms::exercise(chords, rng));
    }
    if rng.random_bool(0.3) {
        chords.iter_mut().for_each(|harmony| harmony.chord = harmony.chord.over(harmony.chord.root()));
        chords.dedup_by_key(|harmony| harmony.chord);
    }
    match rng.random_range(0..20) {
        0..7 => reharmonise::chromatic(&mut chords, key, rng),
        7 => (0..2).for_each(|_| reharmonise::chromatic(&mut chords, key, rng)),
        8..10 => reharmonise::modal(&mut chords, key, rng),
        10 => reharmonise::pedal_point(&mut chords, rng),
        11 => colour::pop(&mut chords, 0.4, rng),
        12..15 if chords.len() > 4 && chords[chords.len() - 1].chord == chords[0].chord => {
            return Some(forms::cycle(chords, rng));
        }
        _ => {}
    }
    // One that ends on its tonic need not start there.
    let is_closed = chords.len() > 3 && chords[chords.len() - 1].chord == chords[0].chord;
    chords.drain(..usize::from(is_closed && rng.random_bool(0.15)));
    Some(forms::exercise(chords, rng).joined())
}
