//! The result of `eval chords` on a table of events: accuracy by event, kinds of error, and confusions.

use indexmap::IndexMap;

use super::scores::Scores;
use crate::error::Result;
use crate::eval::{ChordReport, Tally};
use crate::theory::{Key, Mode, PitchClass};
use crate::write::{Cell, Format, Sheet, counted, row};

/// How many confusions people are shown. JSON has all.
const COMMONEST: usize = 10;

/// The scores of a chord model against a table of events.
pub fn event_scores(format: Format, report: &ChordReport) -> Result<String> {
    let for_people = format == Format::Table;
    let share = |part: usize, whole: usize| Cell::Share(part as f64 / whole.max(1) as f64);
    let pieces = report.pieces.iter().map(|piece| {
        let Tally { correct, total, .. } = piece.tally;
        row![&piece.id, piece.fold, correct, total, share(correct, total)]
    });

    let errors = report.errors;
    let classes = [
        ("mode", errors.mode),
        ("relative", errors.relative),
        ("added_note", errors.added_note),
        ("other", errors.other),
        ("weak_beat", errors.weak_beat),
    ];
    let classes = classes.map(|(name, count)| {
        let name =
            if for_people { name.replace("weak_beat", "any, on a weak beat").replace('_', " ") } else { name.into() };
        row![name, count, share(count, errors.total())]
    });

    // The corpus has no keys to spell its chords by.
    let plain = Key::new(PitchClass::new(0), Mode::Major);
    let confusions = report.confusions.iter().take(if for_people { COMMONEST } else { usize::MAX }).map(|confusion| {
        let [reference, found] = [confusion.reference, confusion.found]
            .map(|chord| if for_people { chord.symbol(plain) } else { chord.harte(plain) });
        row![reference, found, confusion.count]
    });

    let (accuracy, Tally { correct, total, .. }) = (report.tally.accuracy(), report.tally);
    let errors = Sheet::new(["error", "events", "share"], classes);
    let confusions = Sheet::new(["reference", "found", "events"], confusions);
    let pieces = Sheet::new(["piece", "fold", "correct", "total", "accuracy"], pieces);

    let mut table = format!("{pieces}\n{confusions}\n{errors}\n");
    table += &format!("events on a weak beat: {}\n", share(report.unaccented, total - report.unmatched));
    for (effort, verdict) in [(report.effort_when_right, "right"), (report.effort_when_wrong, "wrong")] {
        let effort = effort.filter(|&effort| effort != 1.0).map(Cell::Share);
        table.extend(effort.map(|effort| format!("decoder's effort on {verdict} events: {effort}\n")));
    }
    if report.unmatched > 0 {
        table += &format!("events with no match among ours, counted wrong: {}\n", report.unmatched);
    }
    table += &format!("accuracy: {} ({correct} of {})\n", Cell::Share(accuracy), counted(total, "event"));

    let figures = IndexMap::from([
        ("accuracy", Cell::Number(accuracy)),
        ("correct", correct.into()),
        ("total", total.into()),
        ("unmatched", report.unmatched.into()),
        ("unaccented", report.unaccented.into()),
        ("effort_when_right", report.effort_when_right.map(Cell::Number).into()),
        ("effort_when_wrong", report.effort_when_wrong.map(Cell::Number).into()),
    ]);
    let sheets = [("errors", errors), ("confusions", confusions)].into();
    Scores { figures, sheets, pieces }.render(format, "chord-scores", table)
}
