//! Template matching for music of nothing but block chords: each is named by its notes, and not by the network.

use std::ops::Range;

use super::frames::Frame;
use super::lattices::runs;
use crate::theory::{Chord, Interval, IntervalSet, Key, Mode, Pitch, PitchClass, PitchClassSet, Quality, Triad};

/// A chord that shares held notes with the one before is a block only if it lasts this many quarter notes. A shorter
/// one may be a passing note.
const SHORTEST_TIED: f64 = 1.9;
/// The most chords in one turn of a loop.
const LONGEST_LOOP: usize = 16;

/// The shapes that have symbols, each with how far-fetched it is as a reading, in root position and in inversion.
#[rustfmt::skip]
const SHAPES: [(&[u8], [u8; 2]); 37] = [
    (&[0, 4, 7], [0, 2]), (&[0, 3, 7], [0, 2]), (&[0, 3, 6], [0, 2]), (&[0, 4, 8], [0, 2]), (&[0, 7], [0, 2]),
    (&[0, 5, 7], [0, 5]), (&[0, 2, 7], [0, 6]),
    (&[0, 4, 7, 10], [0, 2]), (&[0, 4, 7, 11], [0, 2]), (&[0, 3, 7, 10], [0, 2]), (&[0, 3, 7, 11], [0, 3]),
    (&[0, 3, 6, 10], [0, 2]), (&[0, 3, 6, 9], [0, 2]),
    (&[0, 4, 7, 9], [1, 9]), (&[0, 3, 7, 9], [1, 9]), (&[0, 5, 7, 10], [1, 6]),
    (&[0, 2, 4, 7], [4, 6]), (&[0, 2, 3, 7], [4, 6]), (&[0, 2, 4, 7, 9], [4, 8]), (&[0, 2, 3, 7, 9], [4, 8]),
    (&[0, 2, 4, 7, 10], [4, 6]), (&[0, 2, 4, 7, 11], [4, 7]), (&[0, 2, 3, 7, 10], [4, 7]), (&[0, 2, 5, 7, 10], [4, 8]),
    (&[0, 4, 7, 9, 10], [4, 8]), (&[0, 2, 4, 7, 9, 10], [4, 8]), (&[0, 2, 4, 7, 9, 11], [4, 8]),
    (&[0, 3, 5, 7, 10], [4, 8]), (&[0, 2, 3, 5, 7, 10], [4, 8]), (&[0, 2, 4, 5, 7, 10], [4, 8]),
    (&[0, 4, 6, 7, 11], [4, 9]), (&[0, 2, 4, 6, 7, 11], [4, 9]),
    (&[0, 4, 6, 10], [4, 7]), (&[0, 4, 8, 10], [4, 7]), (&[0, 4, 8, 11], [4, 7]), (&[0, 2, 4, 8, 10], [4, 8]),
    (&[0, 4, 5, 7], [6, 9]),
];
/// The same for a fifth that is left out, and for a triad or seventh over a note that is not its own.
const NO_FIFTH: u8 = 3;
const FOREIGN_BASS: u8 = 5;

/// How far-fetched a shape is, if it has a symbol. A dominant seventh may have any altered notes.
pub(super) fn reading_cost(shape: IntervalSet) -> Option<[u8; 2]> {
    let listed = SHAPES.iter().find(|(semitones, _)| IntervalSet::of(semitones) == shape).map(|&(_, costs)| costs);
    let is_dominant = shape.holds(Quality::Italian.shape())
        && !shape.contains(Interval::FOURTH)
        && !shape.contains(Interval::new(11));
    let is_altered = [1, 3, 6, 8].iter().any(|&semitones| shape.contains(Interval::new(semitones)));
    listed.or((is_dominant && is_altered).then_some([4, 8]))
}

/// The plainest chord that has just these notes, but perhaps for its fifth.
fn name(frame: &Frame) -> Option<Chord> {
    let (notes, bass) = (frame.classes(), frame.lowest()?.class());
    // Two notes are two voices, unless they are a power chord.
    if frame.pitches.count_ones() < 3 && notes.above(bass) != IntervalSet::of(&[0, 7]) {
        return None;
    }
    let upper: PitchClassSet = notes.iter().filter(|&class| class != bass).collect();
    let roots = Pitch::upward(frame.pitches).map(Pitch::class);
    let readings = roots.flat_map(|root| {
        let (shape, reading) = (notes.above(root), |shape, cost| (cost, Chord::new(root, shape).over(bass)));
        let as_whole = |shape, extra| Some(reading(shape, reading_cost(shape)?[usize::from(root != bass)] + extra));
        let is_simple = Quality::of_shape(upper.above(root)).is_some_and(|quality| quality < Quality::SuspendedSecond);
        [
            as_whole(shape, 0),
            as_whole(shape.with(Interval::FIFTH), NO_FIFTH)
                .filter(|_| shape.len() > 2 || Triad::within(shape).is_some()),
            is_simple.then(|| reading(upper.above(root), FOREIGN_BASS)),
        ]
    });
    readings.flatten().min_by_key(|&(cost, _)| cost).map(|(_, chord)| chord)
}

/// The chords of music that has only blocks.
pub(super) struct Blocks {
    /// A rest goes on with the chord before it.
    by_frame: Vec<Chord>,
    /// The same without repeats.
    changes: Vec<Chord>,
    /// Whether those go round twice or more.
    is_loop: bool,
}

impl Blocks {
    pub(super) fn new(frames: &[Frame]) -> Option<Self> {
        let (mut by_frame, mut tied_since): (Vec<Chord>, _) = (Vec::new(), None);
        let mut full: Option<&Frame> = None;
        for frame in frames {
            let last = by_frame.last().copied();
            // A short stroke on the upper notes alone, as a guitar's upstroke is, goes on with its chord.
            let is_part = |full: &Frame| frame.pitches & !full.pitches == 0 && frame.lowest() != full.lowest();
            let goes_on = frame.struck == 0 || frame.length < SHORTEST_TIED && full.is_some_and(is_part);
            full = if goes_on { full } else { Some(frame) };
            let chord = if goes_on { last? } else { name(frame)? };
            if last != Some(chord) {
                if tied_since.is_some_and(|since| frame.start - since < SHORTEST_TIED) {
                    return None;
                }
                tied_since = (frame.struck != frame.pitches).then_some(frame.start);
            }
            by_frame.push(chord);
        }
        let mut changes = by_frame.clone();
        changes.dedup();
        let repeats = |turn: usize| changes.iter().zip(&changes[turn..]).all(|(a, b)| a == b);
        Some(Self { is_loop: (1..=LONGEST_LOOP.min(changes.len() / 2)).any(repeats), by_frame, changes })
    }

    /// Only then may a seventh be an augmented sixth.
    pub(super) fn go_somewhere(&self) -> bool {
        !self.is_loop && self.changes.len() > 2
    }

    /// The chord of these frames, if they have just one.
    pub(super) fn throughout(&self, frames: Range<usize>) -> Option<Chord> {
        let own = &self.by_frame[frames];
        own.first().copied().filter(|first| own.iter().all(|block| block == first))
    }

    /// The keys in which the whole may be read. There are none if it may modulate.
    pub(super) fn single_keys(&self) -> Vec<Key> {
        single_keys(&self.changes, self.is_loop)
    }
}

/// These notes as an augmented sixth on their bass, if they make one.
fn augmented_sixth(notes: PitchClassSet, bass: PitchClass) -> Option<Chord> {
    let mut sixths = Quality::all().filter(|quality| quality.is_augmented_sixth()).map(|quality| quality.on(bass));
    sixths.find(|sixth| sixth.pitch_classes() == notes)
}

/// A seventh whose bass falls a semitone to the key's dominant is an augmented sixth. `at` gives a segment's notes.
pub(super) fn mark_augmented_sixths(chords: &mut [Option<Chord>], keys: &[Key], at: impl Fn(usize) -> PitchClassSet) {
    for run in runs(chords).collect::<Vec<_>>() {
        let (Some(chord), Some(&Some(next))) = (chords[run.start], chords.get(run.end)) else { continue };
        let falls =
            next.bass() == chord.bass() - Interval::MINOR_SECOND && next.bass() == keys[run.end].dominant().tonic();
        let sixth = augmented_sixth(at(run.start), chord.bass());
        chords[run].fill(sixth.filter(|_| falls).or(Some(chord)));
    }
}

fn single_keys(chords: &[Chord], is_loop: bool) -> Vec<Key> {
    let notes: PitchClassSet = chords.iter().flat_map(|chord| chord.pitch_classes().iter()).collect();
    let holds_all = |key: &Key| {
        let leading_tone = key.tonic() - Interval::MINOR_SECOND;
        key.scale().chain([leading_tone]).collect::<PitchClassSet>().holds(notes)
    };
    let first = chords[0];
    let on = |root: PitchClass| [Mode::Major, Mode::Minor].map(|mode| Key::new(root, mode));
    if chords.iter().all(|chord| chord.root() == first.root() && chord.shape() == first.shape()) {
        // A chord alone is its own tonic, unless it wants to resolve.
        return match first.quality() {
            Some(Quality::DominantSeventh) => {
                let [major, minor] = on(first.root() + Interval::FOURTH);
                vec![if holds_all(&minor) && !holds_all(&major) { minor } else { major }]
            }
            Some(Quality::Diminished | Quality::HalfDiminishedSeventh) => {
                vec![on(first.root() + Interval::MINOR_SECOND)[0]]
            }
            Some(Quality::DiminishedSeventh) => vec![on(first.root() + Interval::MINOR_SECOND)[1]],
            _ => vec![on(first.root())[usize::from(first.triad() == Some(Triad::Minor))]],
        };
    }
    // A blues has sevenths on its tonic, subdominant and dominant.
    let is_blue = |chord: &Chord| {
        chord.quality() == Some(Quality::DominantSeventh)
            && [0, 5, 7].contains(&chord.root().above(first.root()).semitones())
    };
    if chords.iter().all(is_blue) {
        return vec![on(first.root())[0]];
    }
    let mut keys: Vec<Key> = Key::all().filter(holds_all).collect();
    if keys.is_empty() && (is_loop || chords.len() <= LONGEST_LOOP / 2) {
        keys.extend(Key::all());
    }
    // A loop is in a key whose tonic chord it plays, if there is one.
    let is_played = |key: &Key| {
        let other = if key.mode() == Mode::Major { Triad::Minor } else { Triad::Major };
        chords.iter().any(|chord| chord.root() == key.tonic() && chord.triad() != Some(other))
    };
    if is_loop && keys.iter().any(is_played) {
        keys.retain(is_played);
    }
    keys
}
