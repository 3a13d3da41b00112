//! DCML's tables, and the labels in a table of harmonies.
//!
//! `V(64)` is the cadential six-four, which is the tonic triad over the dominant. A table beside other music keeps its
//! chords' other changes, such as the suspension in `V(4)`, as our own tables need.

use std::{path::Path, slice};

use super::{ChordLabel, Label, Labels, Measures, Numbering, cells::is_not, dcml_chord, label::or_fault};
use crate::error::{Error, Result, Warning, quoted};
use crate::limit;
use crate::marks::Marks;
use crate::read::table::{self, Row, integer};
use crate::score::Score;
use crate::theory::{Key, PitchClassSet};

/// The columns that tell a table of harmonies.
pub(crate) const HARMONIES: &[&str] =
    &["mc", "mc_onset", "globalkey", "localkey", "chord_type", "root", "bass_note", "chord_tones"];

/// Which of the first five rows has all these headings.
pub(crate) fn header(rows: &[Row], names: &[&str]) -> Option<usize> {
    rows.iter().take(5).position(|row| names.iter().all(|name| row.column(&[name]).is_some()))
}

pub(super) fn recognises(text: &str) -> bool {
    let opening = &text[..text.match_indices('\n').nth(20).map_or(text.len(), |(end, _)| end)];
    header(&table::parse(opening), HARMONIES).is_some()
}

/// A table of harmonies alone, placed in a score by `mc` or, in MIDI, whose bars are not split, by `mn`.
pub(super) fn read(path: &Path, score: &Score) -> Result<Labels> {
    let table = Table::read(path, HARMONIES)?;
    let quarter = score.steady_quarter().ok_or_else(|| Error::malformed("its music has no bars to place it in"))?;
    let is_numbered = !score.is_written() && header(slice::from_ref(&table.header), &["mn", "mn_onset"]).is_some();
    let counted: Vec<f64> = score.measures()?.map(|measure| measure.start).collect();
    let numbered = Measures::new(score, Numbering::Printed)?;
    let times = if is_numbered { ["mn", "mn_onset"] } else { ["mc", "mc_onset"] };
    table.labels(Changes::Kept, score.end(), times, &|bar, onset| {
        let start = match integer(bar)? {
            number if is_numbered => numbered.get(number, 0).map(|measure| measure.downbeat),
            count => usize::try_from(count - 1).ok().and_then(|index| counted.get(index).copied()),
        };
        let start = start.ok_or_else(|| Error::malformed(format!("the music has no bar {bar}")))?;
        Ok(score.tick_at_steady(start + quarters(onset)? * quarter))
    })
}

/// Reads a length in whole notes, such as `3/8`.
pub(crate) fn quarters(cell: &str) -> Result<f64> {
    let (above, below) = cell.split_once('/').unwrap_or((cell, "1"));
    let wholes = table::number(above).zip(table::number(below)).map(|(above, below)| above / below);
    let wholes = wholes.filter(|wholes| (0.0..1e4).contains(wholes));
    Ok(4.0 * wholes.ok_or_else(|| is_not(cell, "a length in whole notes, like 3/8"))?)
}

/// What becomes of the suspensions and added notes in a label's parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Changes {
    Ignored,
    Kept,
}

/// Gives the tick for a bar and an onset in it.
type Place<'a> = &'a dyn Fn(&str, &str) -> Result<u64>;

pub(crate) struct Table<'a> {
    path: &'a Path,
    header: Row,
    rows: Vec<Row>,
}

impl<'a> Table<'a> {
    pub(crate) fn read(path: &'a Path, names: &[&str]) -> Result<Self> {
        let mut rows = table::read(path)?;
        let missing = || Error::malformed(format!("it needs the columns {}", names.join(", "))).in_file(path);
        let first = header(&rows, names).ok_or_else(missing)?;
        let rest = rows.split_off(first + 1);
        Ok(Self { path, header: rows.swap_remove(first), rows: rest })
    }

    /// Gives `read` each row's cells under these headings, and its line.
    pub(crate) fn each<const N: usize>(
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

    /// `times` are the headings of the bar and the onset. The last label holds until `end`.
    pub(crate) fn labels(&self, changes: Changes, end: u64, times: [&str; 2], place: Place<'_>) -> Result<Labels> {
        limit::check_count(self.rows.len(), limit::LABELS, "labels").map_err(|error| error.in_file(self.path))?;
        let (mut list, mut faults, mut losses, mut home) = (Vec::new(), Vec::new(), Vec::new(), None);
        let [root, bass, tones, added] = ["root", "bass_note", "chord_tones", "added_tones"];
        let [bar, onset, global, local] = [times[0], times[1], "globalkey", "localkey"];
        let [kind, figures] = ["chord_type", "figbass"];
        let [changed, cadence, phrase] = ["changes", "cadence", "phraseend"];
        let names = [
            bar, onset, global, local, "chord", "numeral", kind, figures, root, bass, tones, added, "pedal", changed,
            cadence, phrase,
        ];
        self.each(names, |cells, line| {
            let [
                bar,
                onset,
                global,
                local,
                text,
                numeral,
                kind,
                figures,
                root,
                bass,
                tones,
                added,
                pedal,
                changed,
                cadence,
                phrase,
            ] = cells;
            let mut replacing = PitchClassSet::default();
            let global: Key = global.parse()?;
            let key = dcml_chord::local_key(global, local).ok_or_else(|| is_not(local, "a local key"))?;
            let chord = if numeral == "@none" && changes == Changes::Kept {
                Ok(ChordLabel::NoChord)
            } else if kind.is_empty() || numeral == "@none" {
                Ok(ChordLabel::Unknown)
            } else if root.is_empty() {
                let cause = format!("{} has no root, so only its key counts", quoted(text));
                losses.push(Warning::new(cause).at(format!("line {line}")));
                Ok(ChordLabel::Unknown)
            } else {
                let mut chord = dcml_chord::plain(key, [numeral, kind, figures], [root, bass, tones]);
                replacing = chord
                    .as_ref()
                    .map_or(replacing, |&plain| dcml_chord::replacing(plain, key, changed, [tones, added]));
                if changes == Changes::Kept && text.contains('(') {
                    chord = chord.and_then(|plain| dcml_chord::changed(plain, key, bass, [tones, added]));
                }
                chord.map(ChordLabel::Chord)
            };
            let label = Label::new(place(bar, onset)?, end, or_fault(chord, line, &mut faults), Some(key));
            let pedal = dcml_chord::local_key(key, pedal).map(Key::tonic);
            list.push(Label {
                text: text.into(),
                numeral: Some(text.into()),
                pedal,
                changes: replacing,
                marks: Marks::of_dcml(cadence, phrase),
                line: Some(line),
                is_open: true,
                ..label
            });
            home.get_or_insert(global);
            Ok(())
        })?;
        Ok(Labels {
            home,
            is_home_stated: true,
            is_dcml: true,
            has_all_phrases: true,
            losses,
            ..Labels::new(list, faults)
        }
        .in_file(self.path))
    }
}
