//! Tunes: a random walk that goes mostly by step, has chord notes on most strong beats, and comes home to the tonic.
//!
//! Its other notes are thus passing notes, neighbours, suspensions and appoggiaturas. Some songs also dwell on a chord's
//! sixth, seventh or ninth, and the label does not take that in.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::rhythm::{Rhythm, Stroke};
use super::scale::Scale;
use super::{Choices, Played, Progression, voicing};
use crate::theory::{Interval, Mode, Pitch};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tune {
    /// On the beats, as in a first piano book.
    Simple,
    /// In running notes, as a reel.
    Running,
    /// Syncopated, with rests, and often pentatonic.
    Song,
    /// With blue notes.
    Blues,
    /// With chromatic notes, and tensions on the beat.
    Solo,
    /// A few long notes.
    Descant,
}

/// The weight of a move by each number of semitones.
const MOVES: [f64; 10] = [0.35, 1.0, 1.0, 0.3, 0.25, 0.12, 0.01, 0.08, 0.02, 0.02];

impl Tune {
    /// Each phrase of four bars has its own rhythm, and may end on a long note or a rest. The last note is long.
    fn rhythm<'a>(self, progression: &'a Progression, rng: &mut Rng) -> Vec<Stroke<'a>> {
        let [halves, quarters] = [2, 4].map(|simple| progression.division(simple));
        let mut rhythm = match self {
            Self::Simple => {
                Rhythm::drawn(halves, [rng.one_of(&[1.0, 1.0, 0.8]), rng.one_of(&[0.0, 0.0, 0.3, 0.6])], rng)
            }
            Self::Running => Rhythm::drawn(rng.one_of(&[halves, halves, quarters]), [1.0, 0.9], rng),
            Self::Descant => Rhythm::drawn(1, [0.3, 0.0], rng),
            _ => Rhythm::drawn(rng.one_of(&[halves, halves, halves, quarters]), [0.7, rng.random_range(0.3..0.9)], rng),
        };
        let is_free = matches!(self, Self::Song | Self::Blues | Self::Solo);
        (rhythm.marks_changes, rhythm.pushes) = (!is_free, if is_free { rng.random_range(0.0..0.4) } else { 0.0 });
        let (phrase, closes, gate) = (rng.one_of(&[2, 4, 4, 8]), rng.random_bool(0.75), rng.one_of(&[1.0, 1.0, 0.9]));
        let (mut kept, mut is_resting) = (Vec::<Stroke<'_>>::new(), false);
        for stroke in (Rhythm { gate, ..rhythm }).strokes(progression, rng) {
            let bar = progression.place(stroke.start).0;
            let is_close = closes && ((bar + 1).is_multiple_of(phrase) || bar + 1 == progression.bar_count());
            is_resting = is_free && rng.random_bool(if is_resting { 0.7 } else { 0.07 });
            let is_tied = stroke.count > 0 && rng.random_bool(if is_close { 0.9 } else { 0.08 });
            match kept.last_mut() {
                Some(last) if is_tied && last.end + 0.5 > stroke.start && !is_resting => last.end = stroke.end,
                _ => kept.extend((!is_resting).then_some(stroke)),
            }
        }
        kept
    }

    /// It keeps near `middle`.
    pub(super) fn play(self, progression: &Progression, middle: u8, rng: &mut Rng) -> Vec<Played> {
        let (scale, strokes) = (Scale::of(progression), self.rhythm(progression, rng));
        let strictness = rng.one_of(if self == Self::Solo { &[1.5, 3.0, 6.0] } else { &[4.0, 12.0, 40.0] });
        let leaping = rng.one_of(if self == Self::Simple { &[0.1, 0.3, 1.0] } else { &[0.5, 1.0, 2.5] });
        let is_pentatonic = self == Self::Blues || self == Self::Song && rng.random_bool(0.4);
        let dwells = matches!(self, Self::Song | Self::Solo | Self::Descant) && rng.random_bool(0.35);
        let (mut notes, mut is_dissonant, mut side) = (Vec::<Played>::new(), false, 0);
        for (at, &Stroke { start, end, harmony, count, place, .. }) in strokes.iter().enumerate() {
            let (chord, scale) = (harmony.chord, scale.under(harmony));
            let last = notes.last().map_or(voicing::from(middle - 6, chord.root()), |last| last.pitch);
            let is_edge = at == 0 || at + 1 == strokes.len();
            let stress = match end - start {
                length if length > 1.4 || is_edge => 8.0 * strictness,
                _ if count == 0 => strictness,
                _ if place % 2.0 == 0.0 => strictness / 3.0 + 0.7,
                _ => 1.0,
            };
            let is_tension = |note| scale.contains(note) && !chord.has(note - Interval::MINOR_SECOND);
            let weight = |pitch: Pitch, step: i32| {
                let degree = harmony.key.map(|key| (key.mode(), pitch.class().above(key.tonic()).semitones()));
                let is_blue = self == Self::Blues && matches!(degree, Some((_, 3 | 10)));
                let (is_own, is_step) = (chord.has(pitch.class()), matches!(step.abs(), 1 | 2));
                let kind = match degree {
                    _ if is_own => stress * if is_dissonant { 2.5 } else { 1.0 },
                    _ if is_blue => 1.5,
                    Some((Mode::Major, 5 | 11) | (Mode::Minor, 2 | 8)) if is_pentatonic => 0.1,
                    _ if dwells && !is_edge && is_tension(pitch.class()) => f64::max(0.3 * stress, 1.0),
                    _ if scale.contains(pitch.class()) => {
                        if is_step {
                            1.0
                        } else {
                            0.25
                        }
                    }
                    _ if end - start < 0.7 && chord.has(pitch.class() + Interval::MINOR_SECOND) => match self {
                        Self::Solo | Self::Blues => 0.35,
                        _ => 0.02,
                    },
                    _ => 0.0,
                };
                let pull = match degree {
                    Some((_, 0)) if is_edge => 6.0,
                    Some((_, 0)) if end - start > 1.4 => 2.5,
                    Some((_, 0 | 7)) => 1.25,
                    _ => 1.0,
                };
                let motion = match () {
                    () if at == 0 => 1.0,
                    () if is_step => {
                        if step.signum() == side {
                            1.6
                        } else {
                            1.0
                        }
                    }
                    () => MOVES[step.unsigned_abs() as usize] * leaping * if is_dissonant { 0.12 } else { 1.0 },
                };
                kind * pull * motion * (-(f64::from(pitch.midi()) - f64::from(middle)).powi(2) / 70.0).exp()
            };
            let moves = (-9..=9).filter_map(|step| last.shifted(step).map(|pitch| (weight(pitch, step), pitch)));
            let pitch = rng.by_weight(&Vec::from_iter(moves));
            (is_dissonant, side) = (!chord.has(pitch.class()), pitch.cmp(&last) as i32);
            notes.push(Played { pitch, start, end });
        }
        notes
    }
}

/// A second voice, a third or a sixth under `tune`, on a note of the chord where that is near.
pub(super) fn second_voice(tune: &[Played], progression: &Progression, rng: &mut Rng) -> Vec<Played> {
    let (scale, steps) = (Scale::of(progression), rng.one_of(&[[-3, -4, -5], [-3, -4, -5], [-8, -9, -7]]));
    let under = |note: &Played| {
        let harmony = progression.at(note.start)?;
        let pitches = steps.into_iter().filter_map(|step| note.pitch.shifted(step));
        let own = pitches.clone().find(|pitch| [pitch, &note.pitch].iter().all(|it| harmony.chord.has(it.class())));
        let pitch = own.or_else(|| pitches.clone().find(|pitch| scale.under(harmony).contains(pitch.class())))?;
        Some(Played { pitch, ..*note })
    };
    tune.iter().filter_map(under).collect()
}

/// `tune` again a little later, as sequencers imitate a delay.
pub(super) fn echo(tune: &[Played], rng: &mut Rng) -> Vec<Played> {
    let (delay, last) = (rng.one_of(&[0.25, 0.5, 0.75]), tune.last().map_or(0.0, |note| note.end));
    let delayed =
        tune.iter().map(|note| Played { start: note.start + delay, end: last.min(note.end + delay), ..*note });
    delayed.filter(|note| note.start < note.end).collect()
}
