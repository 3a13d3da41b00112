//! The result of `eval chords` on a table of events: accuracy by event, kinds of error, and confusions.

use serde::Serialize;

use crate::error::Result;
use crate::eval::{ChordReport, Tally};
use crate::theory::{Key, Mode, PitchClass};
use crate::write::{Cell, Format, Sheet, counted, row, versioned};

/// How many confusions people are shown. JSON has all.
const COMMONEST: usize = 10;

#[derive(Serialize)]
struct EventScores {
    accuracy: f64,
    correct: usize,
    total: usize,
    unmatched: usize,
    unaccented: usize,
    effort_when_right: Option<f64>,
    effort_when_wrong: Option<f64>,
    errors: Sheet,
    confusions: Sheet,
    pieces: Sheet,
}

/// The scores of a chord model against a table of events.
pub fn event_scores(format: Format, report: &ChordReport) -> Result<String> {
    let for_people = format == Format::Table;
    let share = |part: usize, whole: usize| Cell::Share(part as f64 / whole.max(1) as f64);
    let pieces = report.pieces.iter().map(|piece| {
        let Tally { correct, total, .. } = piece.tally;
        row![&piece.id, piece.fold.map(i64::from), correct, total, share(correct, total)]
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
    let scores = EventScores {
        accuracy,
        correct,
        total,
        unmatched: report.unmatched,
        unaccented: report.unaccented,
        effort_when_right: report.effort_when_right,
        effort_when_wrong: report.effort_when_wrong,
        errors: Sheet::new(["error", "events", "share"], classes),
        confusions: Sheet::new(["reference", "found", "events"], confusions),
        pieces: Sheet::new(["piece", "fold", "correct", "total", "accuracy"], pieces),
    };
    match format {
        Format::Csv => Ok(scores.pieces.csv()),
        Format::Json => Ok(versioned("chord-scores", &scores)),
        Format::Table => {
            let mut text = format!("{}\n{}\n{}\n", scores.pieces, scores.confusions, scores.errors);
            text += &format!("events on a weak beat: {}\n", share(report.unaccented, total - report.unmatched));
            for (effort, verdict) in [(report.effort_when_right, "right"), (report.effort_when_wrong, "wrong")] {
                let effort = effort.filter(|&effort| effort != 1.0).map(Cell::Share);
                text.extend(effort.map(|effort| format!("decoder's effort on {verdict} events: {effort}\n")));
            }
            if report.unmatched > 0 {
                text += &format!("events with no match among ours, counted wrong: {}\n", report.unmatched);
            }
            Ok(format!("{text}accuracy: {} ({correct} of {})\n", Cell::Share(accuracy), counted(total, "event")))
        }
        _ => Err(format.refusal()),
    }
}
