//! Bass lines. Wherever they go, the label keeps the chord's own bass.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::rhythm::{Rhythm, Stroke};
use super::scale::Scale;
use super::{Choices, Harmony, Played, Progression, voicing};
use crate::theory::{Interval, Pitch, PitchClass};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Line {
    Held,
    Pulsing,
    /// The bass on each strong beat, for a chord to follow on the weak ones.
    Oom,
    /// Root and fifth in turn, as in country music, a march or a bossa nova.
    Alternating,
    Riff,
    Walking,
    /// A walk that heeds the key more than the chords.
    Wandering,
    /// Up the chord to its sixth or seventh, and down again.
    Boogie,
    /// A pianist's left hand: root, fifth, octave and tenth.
    Spread,
}

/// A note of a figure, whatever the chord.
#[derive(Clone, Copy, PartialEq)]
enum Degree {
    Root,
    Octave,
    Third,
    Tenth,
    Fifth,
    LowerFifth,
    Sixth,
    Seventh,
    /// The note of the scale to this side of the root.
    Neighbour(i32),
}

use Degree::{Fifth, LowerFifth, Neighbour, Octave, Root, Seventh, Sixth, Tenth, Third};

#[rustfmt::skip]
const IN_RIFFS: [(f64, Degree); 8] = [
    (9.0, Root), (2.0, Octave), (3.0, Fifth), (1.5, LowerFifth), (1.5, Third), (0.5, Sixth), (0.7, Neighbour(-1)),
    (0.4, Neighbour(1)),
];

impl Degree {
    /// Under an inversion or a pedal point there is only the bass, in some octave.
    fn pitch(self, harmony: &Harmony, scale: &Scale, bass: Pitch) -> Pitch {
        let (chord, scale) = (harmony.chord, scale.under(harmony));
        let first = |notes: &[i32]| notes.iter().copied().find(|&note| chord.shape().contains(Interval::new(note)));
        let in_scale =
            |notes: [i32; 2]| notes.into_iter().find(|&note| scale.contains(chord.root() + Interval::new(note)));
        let rise = match self {
            Octave | Tenth if bass.class() != chord.root() || harmony.pedal.is_some() => Some(12),
            _ if bass.class() != chord.root() || harmony.pedal.is_some() => None,
            Root => None,
            Octave => Some(12),
            Third => first(&[4, 3, 5, 2]),
            Tenth => first(&[4, 3, 5, 2, 0]).map(|third| third + 12),
            Fifth => first(&[7, 6, 8]),
            LowerFifth => first(&[7, 6, 8]).map(|fifth| fifth - 12),
            Sixth => in_scale([9, 10]),
            Seventh => first(&[10, 11, 9]).or(Some(12)),
            Neighbour(side) => in_scale([2 * side, side]),
        };
        rise.and_then(|rise| bass.shifted(rise)).unwrap_or(bass)
    }
}

/// A note that leads from `from` to `goal`: a semitone or a tone away, or its fifth.
fn approach(from: Pitch, goal: PitchClass, rng: &mut Rng) -> Pitch {
    let step = rng.one_of(&[-1, -1, -1, 1, 1, -2, 2, -5]);
    voicing::nearest(from, goal + Interval::new(step))
}

/// Its notes are mostly from `floor` up.
pub(super) fn play(line: Line, progression: &Progression, floor: u8, rng: &mut Rng) -> Vec<Played> {
    let [halves, quarters] = [2, 4].map(|simple| progression.division(simple));
    let strong = Rhythm::even(if progression.beats_in(0) == 3.0 { 3 } else { 2 }, 1);
    let (rhythm, figure) = match line {
        Line::Held => (Rhythm::held(rng), vec![Root]),
        Line::Pulsing => {
            let rhythm = rng.one_of(&[strong, Rhythm::even(1, 1), Rhythm::even(1, halves), Rhythm::even(1, halves)]);
            (rhythm.articulated(rng), vec![Root, rng.one_of(&[Root, Root, Root, Octave])])
        }
        Line::Oom => (Rhythm { longest: rng.one_of(&[0.5, 1.0, 1.0, 4.0]), ..strong }, vec![Root]),
        Line::Alternating => {
            let fifth = rng.one_of(&[Fifth, LowerFifth]);
            let dotted = Rhythm::of(halves, |beat, step| step == if beat % 2 == 0 { 0 } else { halves - 1 });
            match rng.random_range(0..7) {
                0 => (dotted.articulated(rng), vec![Root, fifth, fifth, Root]),
                1 => (dotted.articulated(rng), vec![Root, Root, fifth, fifth]),
                2 => (Rhythm::even(1, 1).articulated(rng), vec![Root, fifth]),
                _ => (strong.articulated(rng), vec![Root, fifth, Root, rng.one_of(&[fifth, fifth, Third])]),
            }
        }
        Line::Riff => {
            let rhythm = Rhythm::drawn(rng.one_of(&[halves, halves, quarters]), [0.65, 0.4], rng).articulated(rng);
            let figure = (0..rhythm.steps[0].count_ones().div_ceil(2)).map(|_| rng.by_weight(&IN_RIFFS));
            let figure = Vec::from_iter([Root].into_iter().chain(figure));
            (Rhythm { pushes: rng.one_of(&[0.0, 0.0, 0.0, 0.3]), ..rhythm }, figure)
        }
        Line::Walking | Line::Wandering => return walk(progression, floor, line == Line::Wandering, rng),
        Line::Boogie => {
            let top = rng.one_of(&[Seventh, Octave]);
            let figures = [vec![Root, Third, Fifth, Sixth, top, Sixth, Fifth, Third], vec![Root, Third, Fifth, Sixth]];
            let figures = [&figures[0][..], &figures[1], &[Root, Third, Fifth, Third], &[Root, Root, Third, Fifth]];
            (Rhythm::even(1, rng.one_of(&[1, 1, halves])).articulated(rng), rng.one_of(&figures).to_vec())
        }
        Line::Spread => {
            let figures = [[Root, Fifth, Octave, Fifth], [Root, Fifth, Octave, Tenth], [Root, Fifth, Tenth, Fifth]];
            let rhythm = rng.one_of(&[Rhythm::even(1, 1), Rhythm::even(1, halves), Rhythm::even(1, halves)]);
            (rhythm, rng.one_of(&figures).to_vec())
        }
    };
    let leads = if matches!(line, Line::Riff | Line::Pulsing | Line::Alternating) {
        rng.one_of(&[0.0, 0.0, 0.15, 0.5])
    } else {
        0.0
    };
    let (scale, rings) = (Scale::of(progression), line == Line::Spread && rng.random());
    let strokes = rhythm.strokes(progression, rng);
    // Some players keep their figure's place in the bar when the chord changes.
    let (keeps_place, mut in_bar) = (line == Line::Alternating && rng.random_bool(0.3), 0);
    let note = |stroke: Stroke<'_>| {
        in_bar = if stroke.place == 0.0 { 0 } else { in_bar + 1 };
        let bass = voicing::from(floor, stroke.harmony.bass());
        let is_short = stroke.is_last && stroke.count > 1 && stroke.harmony.end - stroke.start <= 1.0;
        let pitch = match stroke.next.filter(|next| is_short && next.pedal.is_none() && rng.random_bool(leads)) {
            Some(next) => approach(bass, next.bass(), rng),
            None => figure[if keeps_place { in_bar } else { stroke.count } % figure.len()].pitch(
                stroke.harmony,
                &scale,
                bass,
            ),
        };
        let end = if rings { stroke.harmony.end.min(stroke.start + 4.0) } else { stroke.end };
        Played { pitch, start: stroke.start, end }
    };
    strokes.into_iter().map(note).collect()
}

/// A guitarist's or a left hand's shuffle: the root, and above it the fifth and sixth in turn, and any seventh.
pub(super) fn shuffle(progression: &Progression, floor: u8, rng: &mut Rng) -> Vec<Played> {
    let (division, scale) = (rng.one_of(&[1, 2, 2, 2, 2]), Scale::of(progression));
    let rhythm = Rhythm { gate: rng.one_of(&[1.0, 0.9, 0.7]), ..Rhythm::even(1, progression.division(division)) };
    let (is_late, mut notes) = (rng.random_bool(0.25), Vec::new());
    for Stroke { start, end, harmony, place, .. } in rhythm.strokes(progression, rng) {
        let bass = voicing::from(floor, harmony.bass());
        let top = if harmony.chord.has(harmony.chord.root() + Interval::MINOR_SEVENTH) { Seventh } else { Fifth };
        let degree = match [Fifth, Sixth, top, Sixth][place as usize % 4] {
            Sixth if is_late && place.fract() > 0.0 => Fifth,
            degree => degree,
        };
        let upper = Some(degree.pitch(harmony, &scale, bass)).filter(|&upper| upper != bass);
        let root = || voicing::from(bass.midi() + 1, harmony.chord.root());
        notes.extend([bass, upper.unwrap_or_else(root)].map(|pitch| Played { pitch, start, end }));
    }
    notes
}

/// A note on each beat. Some players start each chord on its root, and others only most.
fn walk(progression: &Progression, floor: u8, wanders: bool, rng: &mut Rng) -> Vec<Played> {
    let (rooted, passing, leading) =
        (rng.one_of(&[1.0, 1.0, 0.95, 0.85, 0.6]), rng.one_of(&[0.0, 0.3, 0.6]), rng.one_of(&[0.0, 0.4, 0.8]));
    let rhythm = Rhythm { gate: rng.one_of(&[1.0, 0.95, 0.8]), ..Rhythm::even(rng.one_of(&[1, 1, 1, 1, 2]), 1) };
    let (scale, mut notes, mut side) = (Scale::of(progression), Vec::<Played>::new(), 1);
    for Stroke { start, end, harmony, next, count, is_last, place } in rhythm.strokes(progression, rng) {
        let bass = voicing::from(floor, harmony.bass());
        let last = notes.last().map_or(bass, |last| last.pitch);
        side = match i32::from(last.midi()) - i32::from(floor) {
            ..2 => 1,
            17.. => -1,
            _ => side * rng.one_of(&[1, 1, 1, -1]),
        };
        let own = harmony.chord.quality().map_or(harmony.chord, |quality| quality.on(harmony.chord.root()));
        let (rooted, passing) = match (wanders, place == 0.0) {
            (true, is_downbeat) => (if is_downbeat { 0.8 } else { 0.35 }, if is_downbeat { 0.3 } else { 0.8 }),
            _ => (rooted, if count % 2 == 1 { passing } else { 0.0 }),
        };
        let through = if rng.random_bool(passing) { scale.under(harmony) } else { own.pitch_classes() };
        let mut onward = (1..12).filter_map(|step| last.shifted(side * step)).filter(|it| through.contains(it.class()));
        let pitch = match next {
            _ if harmony.pedal.is_some() || notes.is_empty() => bass,
            _ if (count == 0 || place == 0.0 && rng.random()) && rng.random_bool(rooted) => {
                Some(voicing::nearest(last, bass.class()))
                    .filter(|it| (floor..floor + 20).contains(&it.midi()))
                    .unwrap_or(bass)
            }
            Some(next) if is_last && count > 0 && rng.random_bool(leading) => approach(last, next.bass(), rng),
            _ => onward.nth(usize::from(rng.random_bool(0.2))).unwrap_or(bass),
        };
        notes.push(Played { pitch, start, end });
    }
    notes
}
