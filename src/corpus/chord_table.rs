//! The table of the Bach Choral Harmony corpus (Radicioni and Esposito; UCI data set 298).
//!
//! A row is one event: `000106b_,1,YES,NO,…,F,3,F_M` gives the piece, the event's number, twelve pitch classes
//! from C, the bass, a metrical weight and the chord. A header is optional; if it has the published names,
//! the columns may be in any order.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::{AnnotatedScore, files};
use crate::error::{Error, Result, Warning, quoted};
use crate::labels::{ChordLabel, Label, Labels, cells::is_not};
use crate::read::table::{self, Row};
use crate::score::{Note, Score, Sonority};
use crate::theory::{Chord, Interval, NoteName, Pitch, PitchClass, PitchClassSet, Triad};

const COLUMNS: usize = 17;
/// Metrical weights run from 1 to 5, and BREVE takes those from here up as accented.
const ACCENTED: u32 = 3;

/// Where each of the published columns is.
type Layout = [usize; COLUMNS];
/// One piece's events by number, each with its row.
type Events<'a> = BTreeMap<u32, (&'a Row, Sonority, Chord)>;

/// A piece as events, with a chord for each.
#[derive(Clone, Debug)]
pub(crate) struct ChordPiece {
    pub(crate) id: String,
    pub(crate) split: Option<String>,
    pub(crate) events: Vec<Sonority>,
    pub(crate) chords: Vec<Chord>,
    pub(crate) table: PathBuf,
}

impl ChordPiece {
    /// The MIDI file or score that is named for the piece, beside its table or in a folder `midi` there.
    pub(crate) fn music(&self) -> Result<PathBuf> {
        let folder = files::folder(&self.table);
        let names = ["mid", "midi", "MID", "musicxml", "mxl", "xml", "mscz", "mscx", "krn"]
            .map(|ending| format!("{}.{ending}", self.id));
        let places = [folder.join("midi"), folder.to_owned()];
        let mut paths = places.iter().flat_map(|place| names.iter().map(|name| place.join(name)));
        paths.find(|path| path.is_file()).ok_or_else(|| {
            let error = Error::malformed(format!("found no {} beside the table or in midi/", names[0]));
            error.at(format!("piece {}", quoted(&self.id))).in_file(&self.table)
        })
    }

    /// The events as notes, with a label for each, for a model that needs time. An accented event starts a quarter
    /// note, which the unaccented ones after it share. Upper notes are held through a beat while they sound.
    pub(crate) fn realised(&self) -> Result<AnnotatedScore> {
        const QUARTER: u64 = 840;
        let (mut notes, mut list, mut start): (Vec<Note>, Vec<Label>, u64) = (Vec::new(), Vec::new(), 0);
        for beat in self.events.chunk_by(|_, event| !event.accented).flat_map(|beat| beat.chunks(4)) {
            let first_note = notes.len();
            for event in beat {
                let end = start + QUARTER / beat.len() as u64;
                let upper = event.pitch_classes.iter().map(|class| 60 + class.index());
                for pitch in upper.chain([48 + event.bass.index()]).filter_map(|midi| Pitch::new(midi as u8)) {
                    match notes[first_note..].iter_mut().find(|note| note.pitch == pitch && note.end == start) {
                        Some(held) => held.end = end,
                        None => notes.push(Note::new(pitch, start, end)),
                    }
                }
                let chord = ChordLabel::Chord(self.chords[list.len()].over(event.bass).into());
                list.push(Label::new(start, end, chord, None));
                start = end;
            }
        }
        let score = Score::from_notes(notes, QUARTER as u32, (1, 4)).map_err(|error| error.in_file(&self.table))?;
        let labels = Labels { list, ..Labels::default() };
        Ok(AnnotatedScore { score: score.with_grid_kept(), labels, warnings: Vec::new() })
    }
}

pub(super) fn recognises(rows: &[Row]) -> bool {
    rows.iter().take(20).any(|row| is_event(row) || named_layout(row).is_some())
}

pub(super) fn read(rows: &[Row], path: &Path) -> Result<(Vec<ChordPiece>, Vec<Warning>)> {
    let mut layout = None;
    // Rows may have been sorted by any column, so pieces gather their events by number.
    let mut pieces: Vec<(&str, Events<'_>)> = Vec::new();
    let mut places: HashMap<&str, usize> = HashMap::new();
    for row in rows {
        if !is_event(row) {
            if let Some(named) = named_layout(row) {
                layout = Some(named);
                continue;
            }
            // Titles come before the first event, and before the header if there is one.
            if row.is_comment() || (pieces.is_empty() && row.cells.iter().all(|cell| flag(cell).is_none())) {
                continue;
            }
        }
        let cells = cells(row, layout)?;
        let (number, event, chord) = event(&cells).map_err(|error| row.blame(error))?;
        let place = *places.entry(cells[0]).or_insert_with(|| {
            pieces.push((cells[0], BTreeMap::new()));
            pieces.len() - 1
        });
        if let Some((first, ..)) = pieces[place].1.insert(number, (row, event, chord)) {
            return Err(row.error(format!("event {number} of {} is also on line {}", quoted(cells[0]), first.line)));
        }
    }
    if pieces.is_empty() {
        return Err(Error::malformed("the table has a header and no events"));
    }

    let mut warnings = Vec::new();
    for (id, events) in &pieces {
        let mut steps = events.keys().zip(events.iter().skip(1));
        if let Some((before, (number, (row, ..)))) = steps.find(|&(&before, (&number, _))| number - before > 1) {
            let cause = format!("the events of {} jump from {before} to {number}", quoted(id));
            warnings.push(Warning::new(cause).at(format!("line {}", row.line)).in_file(path));
        }
    }
    let pieces = pieces.into_iter().map(|(id, events)| {
        let (events, chords) = events.into_values().map(|(_, event, chord)| (event, chord)).unzip();
        ChordPiece { id: id.to_owned(), events, chords, table: path.to_owned(), split: None }
    });
    Ok((pieces.collect(), warnings))
}

/// Whether most of an event's pitch classes are there, however damaged the rest.
fn is_event(row: &Row) -> bool {
    row.cells.len() > 14 && row.cells.iter().filter(|cell| flag(cell).is_some()).count() >= 10
}

fn named_layout(header: &Row) -> Option<Layout> {
    let column = |index: usize| match index {
        0 => header.column(&["choral_id", "chorale_id", "piece", "id"]),
        1 => header.column(&["event_number", "event"]),
        14 => header.column(&["bass"]),
        15 => header.column(&["meter", "metre", "weight"]),
        16 => header.column(&["chord", "chord_label", "label"]),
        _ => header.column(&[&format!("pc{}", index - 1), &format!("pitch_{}", index - 1)]),
    };
    (0..COLUMNS).map(column).collect::<Option<Vec<usize>>>()?.try_into().ok()
}

fn cells(row: &Row, layout: Option<Layout>) -> Result<[&str; COLUMNS]> {
    let needed = layout.and_then(|layout| layout.into_iter().max()).map_or(COLUMNS, |last| last + 1);
    if row.cells.len() < needed || (layout.is_none() && row.cells.len() > needed) {
        let order = "id, number, 12 times YES or NO, bass, weight, chord";
        return Err(row.error(format!("{} cells, where an event has {needed} ({order})", row.cells.len())));
    }
    Ok(std::array::from_fn(|index| row.cell(layout.map_or(index, |layout| layout[index]))))
}

fn event(cells: &[&str; COLUMNS]) -> Result<(u32, Sonority, Chord)> {
    let [id, number, flags @ .., bass, weight, label] = cells;
    if id.is_empty() {
        return Err(Error::malformed("the piece's id is missing"));
    }
    let number = table::whole_number(number).ok_or_else(|| is_not(number, "an event's number"))?;
    let sounding = |(class, cell)| flag(cell).map(|yes| yes.then_some(class)).ok_or_else(|| is_not(cell, "YES or NO"));
    let classes = PitchClass::all().zip(*flags).map(sounding).filter_map(Result::transpose);
    let pitch_classes: PitchClassSet = classes.collect::<Result<_>>()?;
    if pitch_classes.is_empty() {
        return Err(Error::malformed("no pitch class is YES; leave rests out"));
    }
    let bass = bass.parse::<NoteName>()?.class();
    let in_range = table::whole_number(weight).filter(|weight| (1..=5).contains(weight));
    let weight = in_range.ok_or_else(|| is_not(weight, "a metrical weight from 1 to 5"))?;
    let how = "a chord; write a root, then M, m or d, then any added 4, 6 or 7, like C_M, Bbm6 or F#d7";
    let chord = chord(label).ok_or_else(|| is_not(label, how))?;
    Ok((number, Sonority { pitch_classes, bass, accented: weight >= ACCENTED }, chord))
}

fn flag(cell: &str) -> Option<bool> {
    let is_one_of = |words: [&str; 4]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    let yes = is_one_of(["yes", "y", "true", "1"]);
    (yes || is_one_of(["no", "n", "false", "0"])).then_some(yes)
}

fn chord(label: &str) -> Option<Chord> {
    // Case tells major from minor, so a table that has lost its capitals must not pass.
    let (root, rest) = NoteName::parse_start(label).filter(|_| label.starts_with(char::is_uppercase))?;
    let (mode, added) = rest.trim_start_matches(['_', ' ']).split_at_checked(1)?;
    let triad = match mode {
        "M" => Triad::Major,
        "m" => Triad::Minor,
        "d" => Triad::Diminished,
        _ => return None,
    };
    let added = match added {
        "" => Interval::UNISON,
        "4" => Interval::FOURTH,
        "6" => Interval::MAJOR_SIXTH,
        "7" => triad.usual_seventh(),
        _ => return None,
    };
    Some(Chord::new(root.class(), triad.shape().with(added)))
}
