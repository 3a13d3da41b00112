//! When a player strikes: a pattern of one or two bars, fitted to the changes of chord.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::{Choices, Harmony, Progression};

#[derive(Clone, Copy)]
pub(super) struct Rhythm {
    /// The steps in a beat, up to 4.
    pub(super) division: u32,
    /// For each of two bars, a bit for each step of its first eight beats.
    pub(super) steps: [u32; 2],
    /// Whether each new chord is struck as it comes, wherever that is.
    pub(super) marks_changes: bool,
    /// The share of the chords that come half a beat early.
    pub(super) pushes: f64,
    /// A stroke lasts this share of the time until the next, and no more than so many beats.
    pub(super) gate: f64,
    pub(super) longest: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Stroke<'a> {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) harmony: &'a Harmony,
    pub(super) next: Option<&'a Harmony>,
    /// How many strokes its chord has had before it, and whether it is the last.
    pub(super) count: usize,
    pub(super) is_last: bool,
    /// The beats from the start of its bar.
    pub(super) place: f64,
}

impl Rhythm {
    /// Those steps for which `is_struck`, given the beat and the step within it.
    pub(super) fn of(division: u32, mut is_struck: impl FnMut(u32, u32) -> bool) -> Self {
        let struck = (0..8 * division).filter(|step| is_struck(step / division, step % division));
        let steps = [struck.fold(0, |bits, step| bits | 1 << step); 2];
        Self { division, steps, marks_changes: true, pushes: 0.0, gate: 1.0, longest: f64::MAX }
    }

    /// Once for each chord, and perhaps again in each bar.
    pub(super) fn held(rng: &mut Rng) -> Self {
        let restrikes = rng.random_bool(0.7);
        Self { gate: rng.one_of(&[1.0, 1.0, 1.0, 0.97, 0.9]), ..Self::of(1, |beat, _| restrikes && beat == 0) }
    }

    /// Every so many `beats`, or on each of a beat's steps.
    pub(super) fn even(beats: u32, division: u32) -> Self {
        Self::of(division, |beat, _| beat.is_multiple_of(beats))
    }

    /// Each beat is struck with one probability, and each step between with the other.
    pub(super) fn drawn(division: u32, [on, off]: [f64; 2], rng: &mut Rng) -> Self {
        let chance = |beat: u32, step: u32| match (beat, step) {
            (0, 0) => on.sqrt(),
            (_, 0) => on,
            _ if division == 4 && step != 2 || division == 3 && step == 1 => off / 2.0,
            _ => off,
        };
        let [first, second] = [(); 2].map(|()| Self::of(division, |beat, step| rng.random_bool(chance(beat, step))));
        Self { steps: [first.steps[0], if rng.random_bool(0.3) { second } else { first }.steps[0]], ..first }
    }

    /// Legato, detached, or short.
    pub(super) fn articulated(self, rng: &mut Rng) -> Self {
        let longest = rng.one_of(&[f64::MAX, f64::MAX, f64::MAX, 2.0, 1.0, 0.5]);
        Self { gate: rng.one_of(&[1.0, 1.0, 0.95, 0.9, 0.8, 0.6]), longest, ..self }
    }

    fn has(&self, progression: &Progression, time: f64) -> bool {
        let (bar, place) = progression.place(time);
        let step = (place * f64::from(self.division)).round() as u32 % (8 * self.division);
        self.steps[bar % 2] >> step & 1 == 1
    }

    /// Every chord has one stroke at least.
    pub(super) fn strokes<'a>(&self, progression: &'a Progression, rng: &mut Rng) -> Vec<Stroke<'a>> {
        let (mut strokes, division) = (Vec::<Stroke<'_>>::new(), f64::from(self.division));
        for (at, harmony) in progression.chords.iter().enumerate() {
            let [first, after] = [harmony.start, harmony.end].map(|time| (time * division - 1e-6).ceil() as u32);
            let steps = (first..after).map(|step| f64::from(step) / division);
            let mut times = Vec::from_iter(steps.filter(|&time| self.has(progression, time)));
            let early = harmony.start - 1.0 / f64::from(progression.division(2));
            let has_room = strokes.last().is_some_and(|last| last.harmony.start + 1.0 <= early);
            if has_room && rng.random_bool(self.pushes) {
                strokes.truncate(strokes.partition_point(|stroke| stroke.start < early - 1e-6));
                strokes.last_mut().into_iter().for_each(|last| (last.end, last.is_last) = (last.end.min(early), true));
                times.retain(|&time| time > harmony.start + 0.3);
                times.insert(0, early);
            } else if times.first().is_none_or(|&time| self.marks_changes && time > harmony.start + 1e-6) {
                times.insert(0, harmony.start);
            }
            let (next, last) = (progression.chords.get(at + 1), times.len() - 1);
            times.push(harmony.end);
            strokes.extend(times.array_windows().enumerate().map(|(count, &[start, until])| {
                let (end, place) =
                    (start + (self.gate * (until - start)).min(self.longest), progression.place(start).1);
                Stroke { start, end, harmony, next, count, is_last: count == last, place }
            }));
        }
        strokes
    }
}
