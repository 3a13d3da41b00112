//! Drums, which go by a piece's reference beats and not by its chords.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::Choices;
use crate::metre::bars::Place;
use crate::metre::performance::{Drum, Timbre};
use crate::train::augment::{Mark, Piece, TimedNote};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Groove {
    /// The bass drum on strong beats, the snare on weak ones, and a cymbal throughout.
    Backbeat,
    /// Time on the ride cymbal, the hi-hat's pedal on weak beats, and remarks from the snare and the bass drum.
    Ride,
    /// The same, with the time swept on the snare.
    Brushes,
    /// A bossa nova, a samba or the like: a dotted bass drum, and a figure of two bars on the rim.
    Latin,
    /// A figure of its own for each of a few drums, as a percussionist or a drum machine may have.
    Figures,
}

/// Where the second half of a beat starts, unless it is swung.
pub(crate) const STRAIGHT: f64 = 0.5;

/// The time, in beats, to which a `swing` moves another.
pub(super) fn swung(time: f64, swing: f64) -> f64 {
    let halves = 2.0 * time.fract();
    time.floor() + halves.min(1.0) * swing + (halves - 1.0).max(0.0) * (1.0 - swing)
}

/// A quarter of a beat, or a third of a compound one.
#[derive(Clone, Copy)]
struct Step {
    bar: usize,
    place: Place,
    part: usize,
    /// Whether it is the eighth note before a beat.
    is_upbeat: bool,
    is_compound: bool,
}

impl Step {
    /// Five beats are three and two, and seven are two, two and three.
    fn is_weak(self) -> bool {
        match (self.place.count, self.place.place) {
            (3 | 5, place) => !place.is_multiple_of(3),
            (7, 6) => true,
            (_, place) => place % 2 == 1,
        }
    }
}

/// The steps that are struck, in each of two bars.
#[derive(Clone, Copy)]
struct Figure([[bool; 32]; 2]);

impl Figure {
    /// With these chances on a beat, halfway through it, and in between.
    fn drawn([on, half, between]: [f64; 3], bars: usize, rng: &mut Rng) -> Self {
        let drawn =
            [(); 2].map(|()| std::array::from_fn(|step| rng.random_bool([on, between, half, between][step % 4])));
        Self([drawn[0], drawn[bars - 1]])
    }

    fn has(&self, step: Step) -> bool {
        self.0[step.bar % 2][(4 * usize::from(step.place.place) + step.part) % 32]
    }
}

/// One drummer's habits.
struct Drummer {
    groove: Groove,
    cymbal: Drum,
    hats_a_beat: usize,
    kicks_every_beat: bool,
    has_pedal: bool,
    /// How often a step between the beats gets a stroke that is no part of a pattern.
    remarks: f64,
    pushes: Figure,
    clave: Figure,
    percussion: Figure,
    /// Whether one bar of the pattern takes two of the music.
    is_half_time: bool,
    /// What each drum sounds as. Kits that do not keep to General MIDI swap some, and drummers leave some out.
    kit: [Option<Drum>; Drum::COUNT],
}

const KIT: [Drum; Drum::COUNT] = {
    use Drum::{Crash, Hat, Kick, OpenHat, Other, PedalHat, Ride, Snare, Tom};
    [Kick, Snare, Hat, OpenHat, Crash, Tom, Other, Ride, PedalHat]
};

impl Drummer {
    fn new(groove: Groove, rng: &mut Rng) -> Self {
        let is_rock = groove == Groove::Backbeat;
        let percussion = match rng.random_bool(if groove == Groove::Latin { 0.6 } else { 0.2 }) {
            true => rng.one_of(&[[0.6, 0.5, 0.0], [0.5, 0.5, 0.3], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0]]),
            false => [0.0; 3],
        };
        let (swapped, silent) = (rng.one_of(&[0.0, 0.0, 0.2, 0.7]), rng.one_of(&[0.0, 0.0, 0.2, 0.6]));
        let kit = KIT.map(|own| Some(if rng.random_bool(swapped) { rng.one_of(&KIT) } else { own }));
        Self {
            groove,
            is_half_time: rng.random_bool(0.22),
            kit: kit.map(|drum| drum.filter(|_| !rng.random_bool(silent))),
            cymbal: match groove {
                Groove::Ride => rng.one_of(&[Drum::Ride, Drum::Ride, Drum::Ride, Drum::Ride, Drum::Hat, Drum::OpenHat]),
                Groove::Brushes => rng.one_of(&[Drum::Snare, Drum::Snare, Drum::Other]),
                _ => rng.one_of(&[Drum::Hat, Drum::Hat, Drum::Hat, Drum::Ride, Drum::PedalHat, Drum::Other]),
            },
            hats_a_beat: rng.one_of(&[0, 1, 2, 2, 2, 2, 4]),
            kicks_every_beat: rng.random_bool(0.2),
            has_pedal: rng.random_bool(if is_rock { 0.1 } else { 0.8 }),
            remarks: if is_rock { rng.one_of(&[0.0, 0.0, 0.05]) } else { rng.random_range(0.0..0.3) },
            pushes: Figure::drawn([0.2, 0.2, 0.05], rng.one_of(&[1, 1, 2]), rng),
            clave: Figure::drawn([0.35, 0.35, rng.one_of(&[0.0, 0.0, 0.2])], 2, rng),
            percussion: Figure::drawn(percussion, rng.one_of(&[1, 2]), rng),
        }
    }

    /// Each drum with the chance that it is struck.
    fn strokes(&self, step: Step) -> [(Drum, f64); 6] {
        let (is_beat, is_weak, is_first) = (step.part == 0, step.is_weak(), step.place.place == 0);
        let is_pushed = self.pushes.has(step);
        let even = self.hats_a_beat > 0 && ((step.part * self.hats_a_beat).is_multiple_of(4) || step.is_compound);
        let remark = if step.is_upbeat { self.remarks } else { f64::from(is_beat) * self.remarks / 3.0 };
        let [kick, snare, cymbal] = match self.groove {
            Groove::Backbeat => {
                let on_beat = self.kicks_every_beat || is_first || (!is_weak && !is_pushed);
                [if is_beat { on_beat } else { is_pushed }, is_beat && is_weak, even].map(f64::from)
            }
            Groove::Figures => {
                let is_steady = is_beat && (self.kicks_every_beat || !is_weak);
                [is_steady && (self.has_pedal || is_first) || is_pushed, self.clave.has(step), even].map(f64::from)
            }
            Groove::Latin => {
                [if is_weak { step.is_upbeat } else { is_beat }, self.clave.has(step), even].map(f64::from)
            }
            Groove::Ride | Groove::Brushes => {
                let feathered = if self.kicks_every_beat { 0.9 } else { f64::from(is_first) * 0.3 };
                let skip =
                    f64::from(step.is_upbeat) * if is_weak { 1.0 - 2.0 * self.remarks } else { self.remarks / 2.0 };
                if is_beat { [feathered, 0.0, 1.0 - self.remarks / 3.0] } else { [0.0, 0.0, skip] }
            }
        };
        [
            (Drum::Kick, kick.max(remark / 2.0)),
            (Drum::Snare, snare.max(remark)),
            (self.cymbal, cymbal),
            (
                Drum::PedalHat,
                f64::from(self.has_pedal && is_beat && is_weak && self.groove != Groove::Figures)
                    * (1.0 - self.remarks / 2.0),
            ),
            (Drum::Crash, f64::from(is_beat && is_first) * if step.bar.is_multiple_of(4) { 0.25 } else { 0.03 }),
            (Drum::Other, f64::from(self.percussion.has(step))),
        ]
    }
}

/// `piece` must have some notes.
pub(crate) fn play(piece: &mut Piece, groove: Groove, swing: f64, rng: &mut Rng) {
    let (drummer, mut bar) = (Drummer::new(groove, rng), 0);
    let (first, last) = (piece.notes[0].start, piece.notes[piece.notes.len() - 1].start);
    for &[mark, next] in piece.marks.array_windows::<2>().filter(|pair| (first..last).contains(&pair[0].time)) {
        let Mark { time, place: Some(place), signature } = mark else { continue };
        let is_compound = mark.is_compound();
        let is_eighth = signature.is_some_and(|it| it.beat_quarters() < 1.0);
        let (parts, is_fill) =
            (if is_compound { 3 } else { 4 }, place.place + 1 == place.count && rng.random_bool(0.1));
        for part in (0..parts).step_by(if is_eighth { 4 } else { 1 }) {
            let start = time + (next.time - time) * swung(part as f64 / parts as f64, swing);
            let mut step = Step { bar, place, part, is_upbeat: part == 2, is_compound };
            if drummer.is_half_time && place.count == 4 && !is_compound {
                let (beat, part) = (4 * (bar % 2) as u8 + place.place, (4 * usize::from(place.place % 2) + part) / 2);
                if step.part % 2 == 1 {
                    continue;
                }
                step = Step {
                    bar: bar / 2,
                    place: Place { place: beat / 2, count: 4 },
                    part,
                    is_upbeat: part == 2,
                    ..step
                };
            }
            for (drum, chance) in drummer.strokes(step).into_iter().chain([(Drum::Tom, f64::from(is_fill))]) {
                if let Some(drum) = drummer.kit[drum as usize].filter(|_| rng.random_bool(chance)) {
                    let velocity = rng.random_range(if groove == Groove::Backbeat { 60.0..120.0 } else { 30.0..100.0 });
                    piece.notes.push(TimedNote { velocity, ..TimedNote::new(Timbre::Drum(drum), start, start + 0.05) });
                }
            }
        }
        bar += usize::from(next.is_downbeat());
    }
    piece.sort();
}
