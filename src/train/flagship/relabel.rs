//! Bringing a corpus's labels to our own conventions, from its notes.
//!
//! Analysts name the chord above a pedal point without its bass, and seldom write a note that is held through a chord.

use crate::harmony::frames::{self, Cue, Frame};
use crate::harmony::heads::Class;
use crate::harmony::shapes;
use crate::theory::{Chord, Interval, Key, Pitch, PitchClass, Quality};
use crate::train::augment::{Piece, QUARTER, Target};

/// A note is held if it sounds for this share of the time in which anything does.
const HELD: f64 = 0.95;
/// The quarter notes that a chord must last for a held note to join it, and for a suspension to be a chord of its own.
const LEAST_LENGTHS: [f64; 2] = [1.9, 2.9];
/// A tune's key holds where this share of the chords within so many quarter notes belongs to it.
const DIATONIC: (f64, f64) = (0.45, 10.0);

/// What sounds under one label.
#[derive(Default)]
struct Heard {
    shares: [f64; 12],
    lowest: Option<Pitch>,
    quarters: f64,
}

fn heard(piece: &Piece) -> Vec<Heard> {
    let frames = frames::cut(&piece.passage());
    let sound = |frame: &Frame, class: usize| frame.weight() * f64::from(frame.cue(class, Cue::Share));
    let under = |target: &Target| {
        let middle = |frame: &Frame| QUARTER * (frame.start + frame.length.min(2.0) / 2.0);
        let [first, after] = [target.start, target.end].map(|time| frames.partition_point(|it| middle(it) < time));
        let frames = frames.get(first..after).unwrap_or_default();
        let whole: f64 = frames.iter().map(|frame| (0..12).map(|class| sound(frame, class)).fold(0.0, f64::max)).sum();
        let share = |class| frames.iter().map(|frame| sound(frame, class)).sum::<f64>() / whole.max(1e-9);
        let (lowest, quarters) =
            (frames.iter().filter_map(Frame::lowest).min(), frames.iter().map(Frame::weight).sum());
        Heard { shares: std::array::from_fn(share), lowest, quarters }
    };
    piece.targets.iter().map(under).collect()
}

/// For a piece that has notes of its own.
pub(super) fn by_notes(piece: &mut Piece) {
    let heard = heard(piece);
    pedal_points(&mut piece.targets, &Vec::from_iter(heard.iter().map(|heard| heard.lowest.map(Pitch::class))));
    for (target, heard) in piece.targets.iter_mut().zip(&heard) {
        let Some(chord) = target.chord.filter(|chord| !chord.is_augmented_sixth()) else { continue };
        let chord = with_held_notes(suspended(chord, heard), heard);
        if target.chord != Some(chord) {
            (target.chord, target.class) = (Some(chord), Class::of(chord));
        }
    }
}

/// For a chart. If it gives only the key of the whole tune, that is the local key too where the chords keep to it.
pub(super) fn by_chords(piece: &mut Piece) {
    let basses = Vec::from_iter(piece.targets.iter().map(|target| target.chord.map(Chord::bass)));
    pedal_points(&mut piece.targets, &basses);
    let Some(home) = piece.global.filter(|_| piece.targets.iter().all(|target| target.key.is_none())) else { return };
    let times = |targets: &[Target]| {
        let time = |target: &Target| target.end - target.start;
        let within = targets.iter().filter(|target| target.chord.is_some_and(|chord| is_diatonic(chord, home)));
        [within.map(time).sum::<f64>(), targets.iter().map(time).sum()]
    };
    for at in 0..piece.targets.len() {
        let (Target { start, end, .. }, reach) = (piece.targets[at], QUARTER * DIATONIC.1);
        let first = piece.targets.partition_point(|target| target.end <= start - reach);
        let [within, all] = times(&piece.targets[first..piece.targets.partition_point(|it| it.start < end + reach)]);
        piece.targets[at].key = (within >= DIATONIC.0 * all).then_some(home);
    }
}

/// A blues has sevenths on its tonic and subdominant, so only the root and the third count.
fn is_diatonic(chord: Chord, key: Key) -> bool {
    let third = chord.triad().map(|triad| chord.root() + triad.third());
    let has = |note: PitchClass| key.scale().any(|class| class == note) || note == key.tonic() - Interval::MINOR_SECOND;
    has(chord.root()) && third.is_none_or(has)
}

/// A pedal point is one that the labels mark, where it is the lowest note; or a bass that stays through three chords or
/// more, from one that has it to another, and is foreign to one between.
fn pedal_points(targets: &mut [Target], basses: &[Option<PitchClass>]) {
    targets
        .iter_mut()
        .zip(basses)
        .for_each(|(target, &bass)| target.pedal = target.pedal.filter(|&it| Some(it) == bass));
    let mut first = 0;
    for same in basses.chunk_by(|a, b| a == b) {
        let run = &mut targets[first..first + same.len()];
        first += same.len();
        let Some(bass) = same[0] else { continue };
        let has = |target: &Target| target.chord.map(|chord| chord.has(bass));
        let is_own = |target: &Target| has(target) == Some(true);
        let Some((from, to)) = run.iter().position(is_own).zip(run.iter().rposition(is_own)) else { continue };
        if run[from..to].iter().any(|target| has(target) == Some(false)) {
            run[from..=to].iter_mut().for_each(|target| target.pedal = Some(bass));
        }
    }
    for target in targets {
        target.chord = target.chord.map(|chord| target.pedal.map_or(chord, |pedal| chord.over_pedal(pedal)));
    }
}

/// A long chord that has a fourth and never its third is suspended.
fn suspended(chord: Chord, heard: &Heard) -> Chord {
    let share = |note: Interval| heard.shares[(chord.root() + note).index()];
    let is_plain = [Quality::Major, Quality::DominantSeventh].iter().any(|quality| chord == quality.on(chord.root()));
    let has_fourth = share(Interval::FOURTH) > 0.15 && share(Interval::FIFTH) > 0.0;
    let lacks_third = share(Interval::MAJOR_THIRD) + share(Interval::MINOR_THIRD) == 0.0;
    match is_plain && has_fourth && lacks_third && heard.quarters >= LEAST_LENGTHS[1] {
        true => Chord::new(chord.root(), chord.shape().without(Interval::MAJOR_THIRD).with(Interval::FOURTH)),
        false => chord,
    }
}

/// Without the added notes that never sound, and with those that are held above the bass, if that has a symbol.
fn with_held_notes(chord: Chord, heard: &Heard) -> Chord {
    let (Some(quality), root) = (chord.quality(), chord.root()) else { return chord };
    let share = |note: Interval| heard.shares[(root + note).index()];
    let is_held = |&note: &Interval| {
        share(note) >= HELD && heard.quarters >= LEAST_LENGTHS[0] && heard.lowest.map(Pitch::class) != Some(root + note)
    };
    let own = chord.shape().iter().filter(|&note| quality.shape().contains(note) || share(note) > 0.0);
    let shapes = [own.clone().chain((0..12).map(Interval::new).filter(is_held)).collect(), own.collect()];
    let known = shapes.into_iter().filter(|&shape| shapes::all().any(|known| known == shape));
    let mut chords = known.map(|shape| Chord::new(root, shape).over(chord.bass()));
    chords.find(|fuller| fuller.quality() == Some(quality)).unwrap_or(chord)
}
