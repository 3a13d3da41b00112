//! The accompanist: it plays any labels afresh, in the textures that the corpora are short of.
//!
//! | step | files |
//! |---|---|
//! | the chords, over beats and bars | [`progression`] |
//! | which of them: a section, a loop, a phrase or a drill | [`forms`], [`drill`] |
//! | other chords in their place | [`reharmonise`], [`colour`] |
//! | who plays | [`ensemble`] |
//! | what each plays | [`bass`], [`comping`], [`figuration`], [`tune`], [`drums`] |
//! | when, and on which notes | [`rhythm`], [`voicing`], [`scale`] |
//!
//! All its times are in beats, until [`ensemble::play`] makes a piece of them.

mod bass;
pub(super) mod colour;
mod comping;
pub(super) mod drill;
pub(super) mod drums;
pub(super) mod ensemble;
mod figuration;
pub(super) mod forms;
mod progression;
pub(super) mod reharmonise;
mod rhythm;
mod scale;
mod tune;
mod voicing;

pub(super) use ensemble::{Style, play};
pub(super) use progression::{Harmony, Progression, Unit};

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use crate::theory::Pitch;

#[derive(Clone, Copy, Debug)]
struct Played {
    pitch: Pitch,
    start: f64,
    end: f64,
}

/// Random choices among things, of which there must be some.
pub(super) trait Choices {
    fn one_of<T: Copy>(&mut self, items: &[T]) -> T;

    /// Each item comes after its weight.
    fn by_weight<T: Copy>(&mut self, items: &[(f64, T)]) -> T;
}

impl Choices for Rng {
    fn one_of<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random_range(0..items.len())]
    }

    fn by_weight<T: Copy>(&mut self, items: &[(f64, T)]) -> T {
        let mut left = self.random::<f64>() * items.iter().map(|item| item.0).sum::<f64>();
        let is_reached = |item: &&(f64, T)| {
            left -= item.0;
            left < 0.0
        };
        items.iter().find(is_reached).unwrap_or(&items[0]).1
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::theory::{Chord, Key};
    use crate::train::augment::Piece;

    use Style::{Band, Blocks, Broken, Guitarist, Jazz, Lines, Pianist, Primer, Punk, Shuffle, Vamp};

    use Unit::{DottedQuarter, Eighth, Quarter};

    const METRES: [(f64, Unit); 6] =
        [(4.0, Quarter), (3.0, Quarter), (2.0, DottedQuarter), (4.0, DottedQuarter), (5.0, Quarter), (7.0, Eighth)];

    fn chart(beats: f64, unit: Unit) -> Progression {
        let key: Key = "C major".parse().unwrap();
        let harmony = |symbol: &str| {
            let chord: Chord = symbol.parse().unwrap();
            Harmony { start: 0.0, end: 0.0, chord, class: None, key: Some(key), pedal: None }.with(chord)
        };
        let chords = "C Am7 Dm7/F G7 Cadd9 E7 F Fm6 C/G G7sus4 G7 C".split(' ').map(|symbol| (harmony(symbol), beats));
        Progression { unit, ..Progression::in_turn(chords, beats, Some(key)) }
    }

    /// The share of the sound that belongs to the labels' chords.
    fn fit(piece: &Piece) -> f64 {
        let (mut inside, mut all) = (0.0, 0.0);
        for (note, target) in piece.notes.iter().flat_map(|note| piece.targets.iter().map(move |it| (note, it))) {
            let Some((pitch, chord)) = note.pitch().zip(target.chord) else { continue };
            let overlap = (note.end.min(target.end) - note.start.max(target.start)).max(0.0);
            inside += overlap * f64::from(chord.pitch_classes().contains(pitch.class()));
            all += overlap;
        }
        inside / all
    }

    #[test]
    fn in_every_style_and_metre_the_notes_fit_their_labels_and_are_new_each_time() {
        for style in [Blocks, Broken, Primer, Vamp, Pianist, Guitarist, Punk, Shuffle, Band, Jazz, Lines] {
            let played = |seed: u64| {
                let (beats, unit) = METRES[seed as usize % METRES.len()];
                play(chart(beats, unit), style, &mut Rng::seed_from_u64(seed))
            };
            let pieces = Vec::from_iter((0..60).map(played));
            let fits = Vec::from_iter(pieces.iter().map(fit));
            assert!(fits.iter().all(|&fit| fit > 0.45) && fits.iter().sum::<f64>() > 0.8 * 60.0, "{style:?}: {fits:?}");
            assert!(
                pieces.iter().flat_map(|piece| &piece.notes).all(|note| note.start >= 0.0 && note.end > note.start)
            );
            let mut texts = Vec::from_iter(pieces.iter().map(|piece| format!("{:?}", piece.notes)));
            assert_eq!(texts[7], format!("{:?}", played(7).notes));
            texts.sort();
            texts.dedup();
            assert!(texts.len() > 55, "{style:?}");
        }
    }

    #[test]
    fn a_drills_label_has_the_bass_and_every_note_that_is_played() {
        for seed in 0..300 {
            let piece = drill::play(chart(4.0, Quarter).chords, &mut Rng::seed_from_u64(seed));
            assert!(piece.notes.is_empty() || fit(&piece) > 0.999, "{seed}");
            for target in &piece.targets {
                let under = piece.notes.iter().filter(|note| note.start < target.end && note.end > target.start);
                assert_eq!(
                    under.filter_map(|note| note.pitch()).min().map(Pitch::class),
                    target.chord.map(Chord::bass)
                );
            }
        }
    }

    #[test]
    fn a_phrase_starts_on_its_tonic_and_a_loop_holds_it() {
        for seed in 0..100 {
            let (whole, rng) = (chart(4.0, Quarter), &mut Rng::seed_from_u64(seed));
            let phrase = forms::phrase(&whole, rng);
            assert!(
                phrase
                    .iter()
                    .all(|chords| chords.len() > 2 && chords[0].is_tonic() && chords[chords.len() - 1].is_tonic())
            );
            let looped = forms::repeated(&whole, rng).unwrap();
            assert!(looped.chords.iter().any(Harmony::is_tonic) && looped.chords.is_sorted_by(|a, b| a.end == b.start));
        }
    }
}
