//! What `eval chords` reports of a table of events. CSV is the table of pieces alone.

use std::io::{self, Write};

use clausula::eval::{ChordReport, Tally};
use clausula::theory::{Key, Mode, PitchClass};
use serde::Serialize;

use super::{Cell, Format, Sheet, counted, json_document};

/// How many confusions people are shown. JSON has all.
const COMMONEST: usize = 10;

#[derive(Serialize)]
struct Headline {
    accuracy: f64,
    correct: usize,
    total: usize,
}

impl Headline {
    fn new(tally: Tally) -> Self {
        Self { accuracy: tally.accuracy(), correct: tally.correct, total: tally.total }
    }

    fn write(&self, out: &mut dyn Write, unit: &str) -> io::Result<()> {
        writeln!(out, "accuracy: {} ({} of {})", Cell::percent(self.accuracy), self.correct, counted(self.total, unit))
    }
}

pub(crate) fn chords(out: &mut dyn Write, format: Format, report: &ChordReport) -> io::Result<()> {
    #[derive(Serialize)]
    struct Scores {
        #[serde(flatten)]
        headline: Headline,
        unmatched: usize,
        unaccented: usize,
        effort_when_right: Option<f64>,
        effort_when_wrong: Option<f64>,
        errors: Sheet,
        confusions: Sheet,
        pieces: Sheet,
    }
    let for_people = format == Format::Table;
    let share = |part: usize, whole: usize| {
        let share = part as f64 / whole.max(1) as f64;
        if for_people { Cell::percent(share) } else { share.into() }
    };
    let pieces = report.pieces.iter().map(|piece| {
        let Tally { correct, total, .. } = piece.tally;
        vec![
            Cell::text(&piece.id),
            piece.fold.map(i64::from).into(),
            correct.into(),
            total.into(),
            share(correct, total),
        ]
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
        vec![name.into(), count.into(), share(count, errors.total())]
    });

    // The corpus has no keys to spell its chords by.
    let plain = Key::new(PitchClass::new(0), Mode::Major);
    let confusions = report.confusions.iter().take(if for_people { COMMONEST } else { usize::MAX }).map(|confusion| {
        let [reference, found] = [confusion.reference, confusion.found]
            .map(|chord| if for_people { chord.symbol(plain) } else { chord.harte(plain) });
        vec![reference.into(), found.into(), confusion.count.into()]
    });

    let scores = Scores {
        headline: Headline::new(report.tally),
        unmatched: report.unmatched,
        unaccented: report.unaccented,
        effort_when_right: report.effort_when_right,
        effort_when_wrong: report.effort_when_wrong,
        errors: Sheet::new(&["error", "events", "share"], classes),
        confusions: Sheet::new(&["reference", "found", "events"], confusions),
        pieces: Sheet::new(&["piece", "fold", "correct", "total", "accuracy"], pieces),
    };
    match format {
        Format::Csv => scores.pieces.write_csv(out),
        Format::Json => json_document(out, "chord-scores", &scores),
        Format::Table => {
            for sheet in [&scores.pieces, &scores.confusions, &scores.errors] {
                sheet.write_text(out)?;
                writeln!(out)?;
            }
            writeln!(
                out,
                "events on a weak beat: {}",
                share(report.unaccented, report.tally.total - report.unmatched)
            )?;
            for (effort, verdict) in [(report.effort_when_right, "right"), (report.effort_when_wrong, "wrong")] {
                if let Some(effort) = effort.filter(|&effort| effort != 1.0).map(Cell::percent) {
                    writeln!(out, "decoder's effort on {verdict} events: {effort}")?;
                }
            }
            if report.unmatched > 0 {
                writeln!(out, "events with no match among ours, counted wrong: {}", report.unmatched)?;
            }
            scores.headline.write(out, "event")
        }
    }
}
