//! Deciding a note's role, from its chords and from how its voice comes to it and leaves it.

use super::line::Lines;
use super::role::{Role, has, place};
use super::suspension::{self, Suspension};
use crate::analysis::Stretch;

/// A note that is held through more chords than this is judged by the first of them.
const MOST_CHORDS: usize = 16;

/// With the stretch in which it has that role.
pub(super) fn of<'a>(lines: &Lines<'a>, note: usize) -> (Role, &'a Stretch, Option<Suspension>) {
    let ([first, last], class, stretches) = (lines.span(note), lines.class(note), lines.stretches);
    let chords = first..=last.min(first + MOST_CHORDS);
    if let Some((at, suspension)) = chords.clone().find_map(|at| Some((at, suspension::of(lines, note, at)?))) {
        return (Role::Suspension, &stretches[at], Some(suspension));
    }
    if let Some(at) = chords.into_iter().find(|&at| is_pedal(lines, note, at)) {
        return (Role::Pedal, &stretches[at], None);
    }
    let role = match stretches[first].chord() {
        Some(chord) => place(chord, class).unwrap_or_else(|| non_chord_tone(lines, note)),
        None => Role::Other,
    };
    (role, &stretches[first], None)
}

/// Whether it is foreign to the stretch `at`, and is the analysis's pedal point or stays from one chord that has it to another.
fn is_pedal(lines: &Lines<'_>, note: usize, at: usize) -> bool {
    let (stretch, class, [first, last]) = (&lines.stretches[at], lines.class(note), lines.span(note));
    if stretch.chord().is_none_or(|chord| chord.has(class)) {
        return false;
    }
    let tone = lines.tones[note];
    let is_bass = lines.lowest(tone.start.max(lines.changes[at])).is_none_or(|lowest| lowest.class() == class);
    let repeated = |other: Option<usize>| other.filter(|&other| lines.rise(note, other) == 0).map(|it| lines.span(it));
    let [from, to] =
        [repeated(lines.before(note)).map_or(first, |it| it[0]), repeated(lines.after(note)).map_or(last, |it| it[1])];
    let belongs = |range: &[Stretch]| range.iter().take(MOST_CHORDS).any(|stretch| has(stretch, class));
    is_bass && stretch.pedal().is_some_and(|pedal| pedal.class() == class)
        || from < at && to > at && belongs(&lines.stretches[from..at]) && belongs(&lines.stretches[at + 1..=to])
}

fn non_chord_tone(lines: &Lines<'_>, note: usize) -> Role {
    let (class, [first, last], tone) = (lines.class(note), lines.span(note), lines.tones[note]);
    let is_step = |rise: i32| rise.abs() <= 2;
    if tone.end <= tone.start {
        let leans = lines.struck_by(tone.start, lines.slack).any(|it| matches!(lines.rise(note, it).abs(), 1 | 2));
        return if leans { Role::Appoggiatura } else { Role::Other };
    }
    let again = lines.after(note).filter(|&next| lines.rise(note, next) == 0).map_or(last, |next| lines.span(next)[0]);
    if again > first && has(&lines.stretches[first + 1], class) {
        return Role::Anticipation;
    }
    let [before, after] = lines.neighbours(note);
    let (into, out) = (before.map(|it| lines.rise(it, note)), after.map(|it| lines.rise(note, it)));
    // A double neighbour leaps by a third across its note.
    let circles = |first: Option<usize>, second: Option<usize>| {
        let (first, second) = first.zip(second)?;
        let (from, to) = (lines.neighbours(first)[0]?, lines.neighbours(second)[1]?);
        let [away, back] = [lines.rise(from, first), lines.rise(second, to)];
        let is_foreign = |note: usize| !has(&lines.stretches[lines.span(note)[0]], lines.class(note));
        let is_pair = is_foreign(first) && is_foreign(second) && lines.rise(from, to) == 0;
        (is_pair && is_step(away) && is_step(back) && away * back > 0).then_some(())
    };
    // In a broken figure, a line goes on at every other note.
    let is_broken = [into, out].iter().all(|rise| rise.is_some_and(|rise| !is_step(rise)));
    let [earlier, later] =
        [(before, 0), (after, 1)].map(|(other, side)| lines.neighbours(other.filter(|_| is_broken)?)[side]);
    let hidden = earlier.zip(later).map(|(earlier, later)| [lines.rise(earlier, note), lines.rise(note, later)]);
    let hidden = hidden.filter(|rises| rises.iter().all(|&rise| rise != 0 && is_step(rise)));
    let [into, out] = hidden.map_or([into, out], |rises| rises.map(Some));
    match (into.filter(|&rise| is_step(rise)), out.filter(|&rise| is_step(rise))) {
        (Some(into), Some(out)) if into * out > 0 => Role::Passing,
        (Some(_), Some(_)) => Role::Neighbour,
        _ if circles(Some(note), after).or(circles(before, Some(note))).is_some() => Role::Neighbour,
        (None, Some(_)) => Role::Appoggiatura,
        (Some(_), None) if out.is_some() => Role::Escape,
        _ => Role::Other,
    }
}
