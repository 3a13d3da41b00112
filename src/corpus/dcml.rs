//! The DCML corpora: for each piece, tables of its notes, its measures and its harmonies.
//!
//! Notes and labels are placed by `mc` and `mc_onset`, so each bar counts once, in written order. A corpus is scored by
//! its chords without their changes, such as the suspension in `V(4)`; only the cadential `V(64)` is kept.

use std::collections::HashMap;
use std::path::PathBuf;

use super::AnnotatedScore;
use crate::error::{Error, Result};
use crate::labels::cells::is_not;
use crate::labels::dcml::{Changes, HARMONIES, Table, header, quarters};
use crate::limit;
use crate::read::table::{Row, integer};
use crate::score::{Bar, Metre, Note, Part, Score, TempoMap, TimeSignature, Timing};
use crate::theory::Pitch;

/// The names of a piece's three tables, each with columns that tell it from the others.
pub(super) const TABLES: [(&str, &[&str]); 3] = [
    ("notes", &["mc", "mc_onset", "duration", "midi"]),
    ("measures", &["mc", "mn", "act_dur", "timesig"]),
    ("harmonies", HARMONIES),
];
/// A piece whose tuplets need finer ticks is rounded.
const MOST_TICKS: u64 = 1 << 26;

/// Which of [`TABLES`] starts with these rows.
pub(super) fn table_of(rows: &[Row]) -> Option<usize> {
    TABLES.iter().position(|(_, names)| header(rows, names).is_some())
}

/// The bars, and each one's start by its `mc`.
struct Timeline {
    quarter: u32,
    bars: Vec<Bar>,
    starts: HashMap<i64, u64>,
}

pub(super) fn read(paths: &[PathBuf; 3]) -> Result<AnnotatedScore> {
    let [notes, measures, harmonies] = [0, 1, 2].map(|index| Table::read(&paths[index], TABLES[index].1));
    let (notes, measures, harmonies) = (notes?, measures?, harmonies?);
    let timeline = Timeline::new(&measures, resolution(&notes)?)?;
    let tempo = TempoMap::new(timeline.quarter, Vec::new());
    let score = Score::new(timeline.notes(&notes)?, vec![Part::new(1)], Timing::Written, tempo);
    let score = score.map_err(|error| error.in_file(&paths[0]))?;
    let score = score.with_metre(Metre::from_bars(timeline.quarter, &timeline.bars));
    let end = timeline.bars.last().map_or(0, |bar| bar.start + bar.length);
    let labels =
        harmonies.labels(Changes::Ignored, end, ["mc", "mc_onset"], &|bar, onset| timeline.place(bar, onset))?;
    Ok(AnnotatedScore { labels, score, warnings: Vec::new() })
}

/// Ticks a quarter, such that every note starts and ends on one.
fn resolution(notes: &Table<'_>) -> Result<u32> {
    let mut ticks = 48;
    notes.each(["mc_onset", "duration"], |cells, _| {
        for parts in cells.iter().filter_map(|cell| cell.split_once('/')?.1.parse::<u32>().ok()).map(u64::from) {
            let (mut divisor, mut rest) = (4 * ticks, parts);
            while rest > 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            ticks = Some(ticks * (parts / divisor)).filter(|finer| (1..=MOST_TICKS).contains(finer)).unwrap_or(ticks);
        }
        Ok(())
    })?;
    Ok(ticks as u32)
}

impl Timeline {
    fn new(measures: &Table<'_>, quarter: u32) -> Result<Self> {
        let (mut timeline, mut start) = (Self { quarter, bars: Vec::new(), starts: HashMap::new() }, 0);
        let names = ["mc", "mn", "act_dur", "timesig", "mc_offset"];
        measures.each(names, |[count, number, length, metre, offset], _| {
            let signature = TimeSignature::parse(metre).ok_or_else(|| is_not(metre, "a time signature"))?;
            let missing = if offset.is_empty() { 0 } else { timeline.ticks(offset)? };
            let length = timeline.ticks(length)?.max(1);
            limit::check_quarters((start + length) as f64 / f64::from(quarter))?;
            if timeline.starts.insert(integer(count)?, start).is_some() {
                return Err(Error::malformed(format!("mc {count} is listed twice")));
            }
            timeline.bars.push(Bar { start, length, missing, number: integer(number)?, signature });
            start += length;
            Ok(())
        })?;
        Ok(timeline)
    }

    fn ticks(&self, cell: &str) -> Result<u64> {
        Ok((quarters(cell)? * f64::from(self.quarter)).round() as u64)
    }

    fn place(&self, count: &str, onset: &str) -> Result<u64> {
        let start = self.starts.get(&integer(count)?);
        Ok(start.ok_or_else(|| Error::malformed(format!("the measures have no mc {count}")))? + self.ticks(onset)?)
    }

    fn notes(&self, table: &Table<'_>) -> Result<Vec<Note>> {
        let mut written = Vec::new();
        table.each(["mc", "mc_onset", "duration", "midi", "tied"], |[count, onset, length, midi, tied], _| {
            let pitch = u8::try_from(integer(midi)?).ok().and_then(Pitch::new);
            let pitch = pitch.ok_or_else(|| Error::malformed(format!("{midi} is not a MIDI pitch")))?;
            let (start, tie) = (self.place(count, onset)?, (!tied.is_empty()).then(|| integer(tied)).transpose()?);
            written.push((Note::new(pitch, start, start + self.ticks(length)?), tie));
            Ok(())
        })?;
        written.sort_by_key(|(note, _)| note.start);
        // Along a tie, `tied` is 1, then 0, then -1.
        let (mut notes, mut open): (Vec<Note>, HashMap<_, Vec<usize>>) = Default::default();
        for (note, tie) in written {
            let held = tie.filter(|&tie| tie < 1).and_then(|_| open.get_mut(&(note.pitch, note.start))?.pop());
            let index = held.unwrap_or_else(|| {
                notes.push(note);
                notes.len() - 1
            });
            notes[index].end = note.end;
            if tie.is_some_and(|tie| tie >= 0) {
                open.entry((note.pitch, note.end)).or_default().push(index);
            }
        }
        Ok(notes)
    }
}
