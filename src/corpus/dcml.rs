//! The DCML corpora: for each piece, tables of its notes, its measures and its harmonies.
//!
//! Notes and labels are placed by `mc` and `mc_onset`, so each bar counts once, in written order. `V(64)` is the
//! cadential six-four, which is the tonic triad over the dominant. A corpus is scored by its chords without their other
//! changes, such as the suspension in `V(4)`. A table of harmonies beside other music keeps them, as our own tables need.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::label::or_fault;
use super::measures::{Measures, Numbering};
use super::{Answer, Label, Labelled, Labels, dcml_chord};
use crate::error::{Error, Result, Warning, quoted};
use crate::limit;
use crate::read::table::{self, Row, integer};
use crate::score::{Bar, Metre, Note, Part, Score, TempoMap, TimeSignature, Timing};
use crate::theory::{Key, Pitch};

/// The names of a piece's three tables, each with columns that tell it from the others.
pub(super) const TABLES: [(&str, &[&str]); 3] = [
    ("notes", &["mc", "mc_onset", "duration", "midi"]),
    ("measures", &["mc", "mn", "act_dur", "timesig"]),
    ("harmonies", &["mc", "mc_onset", "globalkey", "localkey", "chord_type", "root", "bass_note", "chord_tones"]),
];
/// A piece whose tuplets need finer ticks is rounded.
const MOST_TICKS: u64 = 1 << 26;

/// Which of [`TABLES`] starts with these rows.
pub(super) fn table_of(rows: &[Row]) -> Option<usize> {
    TABLES.iter().position(|(_, names)| header(rows, names).is_some())
}

fn header(rows: &[Row], names: &[&str]) -> Option<usize> {
    rows.iter().take(5).position(|row| names.iter().all(|name| row.column(&[name]).is_some()))
}

struct Table<'a> {
    path: &'a Path,
    header: Row,
    rows: Vec<Row>,
}

impl<'a> Table<'a> {
    fn read(path: &'a Path, names: &[&str]) -> Result<Self> {
        let mut rows = table::read(path)?;
        let missing = || Error::malformed(format!("it needs the columns {}", names.join(", "))).in_file(path);
        let first = header(&rows, names).ok_or_else(missing)?;
        let rest = rows.split_off(first + 1);
        Ok(Self { path, header: rows.swap_remove(first), rows: rest })
    }

    /// Gives `read` each row's cells under these headings.
    fn each<const N: usize>(
        &self,
        names: [&str; N],
        mut read: impl FnMut([&str; N], usize) -> Result<()>,
    ) -> Result<()> {
        let columns = names.map(|name| self.header.column(&[name]));
        self.rows.iter().filter(|row| row.cells != self.header.cells && !row.is_comment()).try_for_each(|row| {
            let cells = columns.map(|column| column.map_or("", |column| row.cell(column)));
            read(cells, row.line).map_err(|error| row.blame(error).in_file(self.path))
        })
    }
}

/// The bars, and each one's start by its `mc`.
struct Timeline {
    quarter: u32,
    bars: Vec<Bar>,
    starts: HashMap<i64, u64>,
}

pub(super) fn read(paths: &[PathBuf; 3]) -> Result<Labelled> {
    let [notes, measures, harmonies] = [0, 1, 2].map(|index| Table::read(&paths[index], TABLES[index].1));
    let (notes, measures, harmonies) = (notes?, measures?, harmonies?);
    let timeline = Timeline::new(&measures, resolution(&notes)?)?;
    let tempo = TempoMap::new(timeline.quarter, Vec::new());
    let score = Score::new(timeline.notes(&notes)?, vec![Part::new(1)], Timing::Written, tempo);
    let score = score.map_err(|error| error.in_file(notes.path))?;
    let score = score.with_metre(Metre::from_bars(timeline.quarter, &timeline.bars));
    let end = timeline.bars.last().map_or(0, |bar| bar.start + bar.length);
    let labels =
        labels(&harmonies, Changes::Ignored, end, ["mc", "mc_onset"], |count, onset| timeline.place(count, onset))?;
    Ok(Labelled { labels, score, warnings: Vec::new() })
}

pub(super) fn holds_harmonies(text: &str) -> bool {
    let opening = &text[..text.match_indices('\n').nth(20).map_or(text.len(), |(end, _)| end)];
    header(&table::parse(opening), TABLES[2].1).is_some()
}

/// A table of harmonies alone, placed in a score by `mc` or, in MIDI, whose bars are not split, by `mn`.
pub(super) fn read_harmonies(path: &Path, score: &Score) -> Result<Labels> {
    let table = Table::read(path, TABLES[2].1)?;
    let quarter = score.steady_quarter().ok_or_else(|| Error::malformed("its music has no bars to place it in"))?;
    let is_numbered =
        !score.is_written() && ["mn", "mn_onset"].iter().all(|name| table.header.column(&[name]).is_some());
    let counted: Vec<f64> = score.measures()?.map(|measure| measure.start).collect();
    let numbered = Measures::new(score, Numbering::Printed)?;
    labels(
        &table,
        Changes::Kept,
        score.end(),
        if is_numbered { ["mn", "mn_onset"] } else { ["mc", "mc_onset"] },
        |bar, onset| {
            let start = match integer(bar)? {
                number if is_numbered => numbered.get(number, 0).map(|measure| measure.downbeat),
                count => usize::try_from(count - 1).ok().and_then(|index| counted.get(index).copied()),
            };
            let start = start.ok_or_else(|| Error::malformed(format!("the music has no bar {bar}")))?;
            Ok(score.tick_at_steady(start + quarters(onset)? * quarter))
        },
    )
}

/// Reads a length in whole notes, such as `3/8`.
fn quarters(cell: &str) -> Result<f64> {
    let (above, below) = cell.split_once('/').unwrap_or((cell, "1"));
    let wholes = table::number(above).zip(table::number(below)).map(|(above, below)| above / below);
    let unknown = || Error::malformed(format!("{} is not a length in whole notes, like 3/8", quoted(cell)));
    Ok(4.0 * wholes.filter(|wholes| (0.0..1e4).contains(wholes)).ok_or_else(unknown)?)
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
        measures.each(
            ["mc", "mn", "act_dur", "timesig", "mc_offset"],
            |[count, number, length, metre, offset], _| {
                let unknown = || Error::malformed(format!("{} is not a time signature", quoted(metre)));
                let signature = TimeSignature::parse(metre).ok_or_else(unknown)?;
                let missing = if offset.is_empty() { 0 } else { timeline.ticks(offset)? };
                let length = timeline.ticks(length)?.max(1);
                limit::check_quarters((start + length) as f64 / f64::from(quarter))?;
                if timeline.starts.insert(integer(count)?, start).is_some() {
                    return Err(Error::malformed(format!("mc {count} is listed twice")));
                }
                timeline.bars.push(Bar { start, length, missing, number: integer(number)?, signature });
                start += length;
                Ok(())
            },
        )?;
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

/// What becomes of the suspensions and added notes in a label's parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Changes {
    Ignored,
    Kept,
}

/// `place` gives the tick for the cells of the two columns `times`.
fn labels(
    table: &Table<'_>,
    changes: Changes,
    end: u64,
    times: [&str; 2],
    place: impl Fn(&str, &str) -> Result<u64>,
) -> Result<Labels> {
    limit::check_count(table.rows.len(), limit::LABELS, "labels").map_err(|error| error.in_file(table.path))?;
    let (mut list, mut faults, mut losses, mut home) = (Vec::new(), Vec::new(), Vec::new(), None);
    let names = [
        times[0],
        times[1],
        "globalkey",
        "localkey",
        "chord",
        "numeral",
        "chord_type",
        "root",
        "bass_note",
        "chord_tones",
        "figbass",
        "added_tones",
    ];
    table.each(
        names,
        |[count, onset, global, local, text, numeral, kind, root, bass, tones, figures, added], line| {
            let global: Key = global.parse()?;
            let key = global
                .applied(local)
                .ok_or_else(|| Error::malformed(format!("{} is not a local key", quoted(local))))?;
            let answer = if numeral == "@none" && changes == Changes::Kept {
                Ok(Answer::NoChord)
            } else if kind.is_empty() || numeral == "@none" {
                Ok(Answer::Unknown)
            } else if root.is_empty() {
                let cause = format!("{} has no root, so only its key counts", quoted(text));
                losses.push(Warning::new(cause).at(format!("line {line}")).in_file(table.path));
                Ok(Answer::Unknown)
            } else {
                let plain = dcml_chord::plain(key, [numeral, kind, figures], [root, bass, tones]);
                let is_changed = changes == Changes::Kept && text.contains('(');
                plain
                    .and_then(|plain| {
                        if is_changed { dcml_chord::changed(plain, key, bass, [tones, added]) } else { Ok(plain) }
                    })
                    .map(Answer::Chord)
            };
            let answer = or_fault(answer, line, &mut faults);
            list.push(Label {
                start: place(count, onset)?,
                end,
                answer,
                key: Some(key),
                text: text.into(),
                numeral: Some(text.into()),
                line: Some(line),
            });
            home.get_or_insert(global);
            Ok(())
        },
    )?;
    let faults = faults.into_iter().map(|fault| fault.in_file(table.path)).collect();
    Ok(Labels { home, losses, ..Labels::new(list, faults) })
}
