//! Annotation: decoded chords and keys get their rests, their pitch spelling and their Roman numerals.

use std::cmp::Reverse;

use super::draft::{Draft, Sevenths};
use super::{Stretch, modes, overlay};
use crate::constraints::{Constraints, Per};
use crate::score::{Event, Exclusion, Moment, Score};
use crate::theory::{Cadence, Chord, Context, Interval, Numeral};

pub(super) fn stretches(score: &Score, events: &[Event], draft: Draft, constraints: &Constraints) -> Vec<Stretch> {
    let (stretches, sevenths) = (with_rests(score, events, draft.stretches, constraints.places()), draft.sevenths);
    let mut end = after_dead_notes(score, events[events.len() - 1].end());
    let mut stretches = overlay::pinned(stretches, &constraints.pins, score, end.tick());
    for stretch in stretches.iter_mut().rev() {
        (stretch.end, end) = (end, stretch.start);
        spell(stretch, events);
    }
    backwards_with_next_chord(&mut stretches, |stretch, next| {
        let by_resolution = (sevenths == Sevenths::ByResolution).then(|| resolving(stretch, next)).flatten();
        stretch.chord = as_spelt(stretch, next).or(by_resolution).filter(|_| stretch.pin.is_none()).or(stretch.chord);
    });
    stretches.dedup_by(|later, earlier| earlier.absorbs(later));
    stretches
}

/// The tonic of a cadence is applied to no later chord, though it may be major in a minor key.
pub(super) fn numerals(stretches: &mut [Stretch]) {
    backwards_with_next_chord(stretches, |stretch, next| {
        let is_open = stretch.chord.is_some_and(|it| it.bass() == it.root()) && as_spelt(stretch, next).is_none();
        let leads = |chord: &Chord| next.is_some_and(|next| next.root() == chord.root() + Interval::MINOR_SECOND);
        let chord = resolving(stretch, next).filter(|chord| is_open && leads(chord)).or(stretch.chord);
        let closes = stretch.cadence.is_some_and(Cadence::ends_on_tonic)
            && chord.is_some_and(|it| it.root() == stretch.key.tonic());
        let context = Context { next, is_native: closes || modes::is_native(stretch) };
        stretch.numeral = match stretch.pin.as_ref().and_then(|pin| pin.numeral.as_ref().zip(pin.chord)) {
            Some((text, chord)) => Some(Numeral::as_written(text, chord, stretch.key, context)),
            None => chord.map(|chord| Numeral::within(chord, stretch.key, context)),
        };
    });
}

/// The last chord lasts through the muted strokes that follow it in its bar, as any other does.
fn after_dead_notes(score: &Score, end: Moment) -> Moment {
    let barline = score.metre().map_or(0, |metre| metre.barlines_around(end.tick() - 1).1.round() as u64);
    let dead =
        score.all_notes().filter(|(note, part)| part.exclusion() == Some(Exclusion::Dead) && note.start() < barline);
    score.moment(dead.map(|(note, _)| note.end().min(barline)).fold(end.tick(), u64::max))
}

/// A chord lasts through a short rest. A long one has no chord.
fn with_rests(score: &Score, events: &[Event], drafts: Vec<Stretch>, per: Option<Per>) -> Vec<Stretch> {
    let rests = events.windows(2).map(|pair| [pair[0].end().tick(), pair[1].start().tick()]);
    let rests = rests.filter(|&[start, end]| end > start && score.is_long_rest(start, end));
    let rests = rests.map(|[start, end]| {
        per.map_or([start, end], |per| [per.around(score, start - 1)[1], per.around(score, end)[0]])
    });
    let (mut stretches, mut drafts) = (Vec::<Stretch>::new(), drafts.into_iter().peekable());
    for [start, end] in rests.filter(|[start, end]| start < end) {
        stretches.extend(std::iter::from_fn(|| drafts.next_if(|draft| draft.start.tick() < start)));
        let Some(before) = stretches.last().cloned() else { continue };
        let rest = Stretch::draft(score.moment(start), before.key, None);
        stretches.push(Stretch { confidence: before.confidence.map(|_| 1.0), modality: before.modality, ..rest });
        let after = std::iter::from_fn(|| drafts.next_if(|draft| draft.start.tick() <= end)).last();
        stretches.push(Stretch { start: score.moment(end), ..after.unwrap_or(before) });
    }
    stretches.extend(drafts);
    stretches
}

/// A note that is spelt two ways is named as it is where the chord sounds most fully.
fn spell(stretch: &mut Stretch, events: &[Event]) {
    let Some(chord) = stretch.chord else { return };
    let events = &events[events.partition_point(|event| event.end().tick() <= stretch.start.tick())..];
    let run = &events[..events.partition_point(|event| event.start().tick() < stretch.end.tick())];
    let fullest =
        run.iter().min_by_key(|event| Reverse(event.pitch_classes().intersection(chord.pitch_classes()).len()));
    stretch.written = fullest.into_iter().chain(run).flat_map(|event| event.written().names()).collect();
    stretch.written.root = stretch.pin.as_ref().and_then(|pin| pin.root);
}

/// The stretch's diminished seventh, on the root of its written thirds. An export that writes C sharp, E, G and A sharp
/// before D minor means nothing by it, so the spelling does not count if another note leads to the next root.
fn as_spelt(stretch: &Stretch, next: Option<Chord>) -> Option<Chord> {
    let chord = stretch.chord.filter(|chord| chord.is_diminished_seventh())?;
    let root = stretch.written.diminished_seventh_root(chord)?;
    let leading = next.filter(|next| !next.is_diminished_seventh()).map(|next| next.root() - Interval::MINOR_SECOND);
    let is_belied = leading.is_some_and(|leading| leading != root && chord.pitch_classes().contains(leading));
    (!is_belied).then(|| chord.rooted_on(root))
}

/// The stretch's diminished seventh, on the root that leads on.
fn resolving(stretch: &Stretch, next: Option<Chord>) -> Option<Chord> {
    let chord = stretch.chord.filter(|chord| chord.is_diminished_seventh())?;
    let (tonic, dominant) = (stretch.key.tonic(), stretch.key.tonic() + Interval::FIFTH);
    let resolution = next.filter(|next| !next.is_diminished_seventh()).map(Chord::root);
    let goals = resolution.into_iter().chain([tonic, dominant, dominant + Interval::FIFTH]);
    let mut roots = goals.map(|goal| goal - Interval::MINOR_SECOND);
    Some(chord.rooted_on(roots.find(|&root| chord.shape().contains(root.above(chord.root())))?))
}

/// Visits each stretch with the next chord that is not only another inversion of its own, or it with other added notes.
fn backwards_with_next_chord(stretches: &mut [Stretch], mut visit: impl FnMut(&mut Stretch, Option<Chord>)) {
    let (mut following, mut next): (Option<Chord>, _) = (None, None);
    for stretch in stretches.iter_mut().rev() {
        let notes = |chord: Option<Chord>| chord.map(|chord| chord.core().pitch_classes());
        if notes(stretch.chord) != notes(following) {
            next = following;
        }
        visit(stretch, next);
        following = stretch.chord;
    }
}
