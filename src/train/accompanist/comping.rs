//! Chords that are struck together: held, repeated, off the beat, in a drawn rhythm, or strummed.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::rhythm::Rhythm;
use super::scale::Scale;
use super::voicing::Voicing;
use super::{Choices, Played, Progression};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comping {
    Held,
    /// Held, with common notes tied over.
    Pad,
    Repeated,
    /// On the weak beats, or between the beats.
    Pah,
    Syncopated,
    /// A jazz player's, which is another in every bar.
    Free,
    Strummed,
}

impl Comping {
    pub(super) fn rhythm(self, progression: &Progression, rng: &mut Rng) -> Rhythm {
        let [halves, quarters] = [2, 4].map(|simple| progression.division(simple));
        let (pushes, is_waltz) = (rng.one_of(&[0.0, 0.0, 0.3, 0.8]), progression.beats_in(0) == 3.0);
        match self {
            Self::Held => Rhythm::held(rng),
            Self::Pad => Rhythm::of(1, |_, _| false),
            Self::Repeated => {
                let even = [(if is_waltz { 1 } else { 2 }, 1), (1, 1), (1, 1), (1, 1), (1, halves)];
                let (beats, division) = rng.one_of(&even);
                Rhythm { gate: rng.one_of(&[1.0, 1.0, 0.95, 0.9, 0.8, 0.5]), ..Rhythm::even(beats, division) }
            }
            Self::Pah => {
                let rhythm = match progression.is_compound() || rng.random_bool(0.3) {
                    true if halves > 1 => Rhythm::of(halves, |_, step| step > 0),
                    _ => Rhythm::of(1, |beat, _| beat % 2 == 1 || is_waltz && beat == 2),
                };
                Rhythm {
                    marks_changes: false,
                    longest: rng.one_of(&[0.4, 0.9, 1.0]) / f64::from(rhythm.division),
                    ..rhythm
                }
            }
            Self::Syncopated | Self::Free => {
                let division = if self == Self::Free { halves } else { rng.one_of(&[halves, halves, quarters]) };
                let rhythm = Rhythm::drawn(division, [rng.random_range(0.15..0.7), 0.3], rng).articulated(rng);
                Rhythm { pushes, marks_changes: rng.random_bool(if self == Self::Free { 0.3 } else { 0.8 }), ..rhythm }
            }
            Self::Strummed => {
                let division = rng.one_of(&[halves, halves, halves, quarters]);
                let rhythm = Rhythm::drawn(division, [0.85, rng.random_range(0.3..0.9)], rng);
                Rhythm { pushes: pushes / 2.0, gate: rng.one_of(&[1.0, 1.0, 0.9, 0.6]), ..rhythm }
            }
        }
    }

    pub(super) fn play(self, progression: &Progression, voicing: Voicing, floor: u8, rng: &mut Rng) -> Vec<Played> {
        let (mut rhythm, scale) = (self.rhythm(progression, rng), Scale::of(progression));
        let mut strokes = rhythm.strokes(progression, rng);
        if self == Self::Free {
            rhythm.steps = [(); 2].map(|()| self.rhythm(progression, rng).steps[0]);
            strokes = rhythm.strokes(progression, rng);
            strokes.retain(|stroke| stroke.count == 0 || rng.random_bool(0.6));
        }
        let is_strummed = self == Self::Strummed;
        let (spread, upstroke) =
            (if is_strummed { rng.one_of(&[0.0, 0.005, 0.012]) } else { 0.0 }, rng.random_range(3..=6));
        let moves = matches!(self, Self::Syncopated | Self::Free | Self::Repeated) && !voicing.has_bass();
        let [wandering, decoration] = [4, 6].map(|rarity| moves && rng.random_ratio(1, rarity));
        let (mut notes, mut shift) = (Vec::<Played>::new(), 0);
        for stroke in strokes {
            shift = if wandering && rng.random_bool(0.3) { rng.random_range(0..7) } else { shift };
            let mut pitches = voicing.pitches(stroke.harmony, floor + shift);
            if is_strummed && stroke.count > 0 && stroke.place.fract() > 0.0 {
                pitches.reverse();
                pitches.truncate(upstroke);
            }
            // One voice goes to its neighbour for a stroke, as in a passing sus4.
            if decoration && stroke.count > 0 && stroke.end - stroke.start <= 1.0 && rng.random_bool(0.2) {
                let (voice, side) = (rng.random_range(0..pitches.len()), rng.one_of(&[1, 1, -1]));
                let mut beside = [side, 2 * side].into_iter().filter_map(|step| pitches[voice].shifted(step));
                let neighbour = beside.find(|pitch| scale.under(stroke.harmony).contains(pitch.class()));
                pitches[voice] = neighbour.unwrap_or(pitches[voice]);
            }
            for (pitch, string) in pitches.into_iter().zip(0..) {
                let (start, end) = (stroke.start + spread * f64::from(string), stroke.end);
                let mut held = notes.iter_mut().rev().take(if self == Self::Pad { 24 } else { 0 });
                match held.find(|held| held.pitch == pitch && held.end == start) {
                    Some(held) => held.end = end,
                    None => notes.push(Played { pitch, start, end: end.max(start + 0.05) }),
                }
            }
        }
        notes
    }
}
