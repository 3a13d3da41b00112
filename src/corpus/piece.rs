//! The kinds of piece that a corpus holds. Music is read only when it is needed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fit::Sound;
use super::{Answer, Label, Labelled, Labels, dcml, json, pop909, romantext, timed};
use crate::error::{Error, Result, Warning, quoted};
use crate::read::{self, table};
use crate::score::{Note, Score, Sonority};
use crate::theory::{Chord, Key, Pitch};

/// A piece as events, with a chord for each.
#[derive(Clone, Debug)]
pub(crate) struct ChordPiece {
    pub(crate) id: String,
    pub(crate) split: Option<String>,
    pub(crate) events: Vec<Sonority>,
    pub(crate) chords: Vec<Chord>,
    pub(crate) table: PathBuf,
}

/// Notes with labels over time.
#[derive(Clone, Debug)]
pub(crate) struct ScorePiece {
    pub(crate) id: String,
    pub(crate) split: Option<String>,
    /// The name of its corpus's folder.
    pub(crate) corpus: String,
    pub(super) source: Source,
    /// Its key, if a list gives one.
    pub(super) home: Option<Key>,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    Beside { music: PathBuf, labels: LabelFile },
    Dcml([PathBuf; 3]),
    Pop909(PathBuf),
}

/// RomanText, a `.lab` file, a table, or JSON.
#[derive(Clone, Debug)]
pub(crate) struct LabelFile {
    pub(crate) path: PathBuf,
    /// This piece's rows, if the table holds several.
    pub(super) rows: Option<Arc<[table::Row]>>,
}

impl LabelFile {
    /// The labels that the file at `path` has for one piece. In a table of several, they are those that `name` heads.
    pub(crate) fn of_piece(path: &Path, name: &Path) -> Result<Self> {
        let many = timed::by_file(&table::read(path)?).filter(|many| many.len() > 1);
        let rows = many.map(|many| {
            let shared = |file: &str| {
                let (listed, wanted) = (Path::new(file).with_extension(""), name.with_extension(""));
                listed.iter().rev().zip(wanted.iter().rev()).take_while(|(a, b)| a == b).count()
            };
            let best = many.into_iter().max_by_key(|(file, _)| shared(file)).filter(|(file, _)| shared(file) > 0);
            let cause = || format!("it labels several files, and not {}", quoted(&name.to_string_lossy()));
            best.map(|(_, rows)| rows.into()).ok_or_else(|| Error::malformed(cause()).in_file(path))
        });
        Ok(Self { path: path.to_owned(), rows: rows.transpose()? })
    }

    pub(crate) fn read(&self, score: &Score) -> Result<Labels> {
        let labels = match &self.rows {
            Some(rows) => timed::read(rows, score),
            None => table::text(&self.path).and_then(|text| match &text {
                text if json::recognises(text) => json::read(text, score),
                text if dcml::holds_harmonies(text) => dcml::read_harmonies(&self.path, score),
                text if romantext::recognises(text) => romantext::read(text, score),
                text => timed::read(&table::spaced(text), score),
            }),
        };
        let mut labels = labels.map_err(|error| error.in_file(&self.path))?;
        labels.faults = labels.faults.into_iter().map(|fault| fault.in_file(&self.path)).collect();
        labels.losses = labels.losses.into_iter().map(|loss| loss.in_file(&self.path)).collect();
        Ok(labels)
    }
}

impl ScorePiece {
    pub(crate) fn read(&self) -> Result<Labelled> {
        let mut piece = match &self.source {
            Source::Beside { music, labels } => {
                let score = read::from_path(music)?.unspelt();
                let warnings = score.warnings().iter().map(|warning| warning.clone().in_file(music)).collect();
                Labelled { labels: labels.read(&score)?, score, warnings }
            }
            Source::Dcml(tables) => dcml::read(tables)?,
            Source::Pop909(path) => pop909::read(path).map_err(|error| error.in_file(path))?,
        };
        if piece.score.notes().all(|note| note.length() == 0) {
            return Err(piece.score.no_notes().in_file(self.music()));
        }
        let suspicion = Sound::new(&piece.score).suspicion(&piece.labels);
        piece.warnings.extend(suspicion.map(|cause| Warning::new(cause).in_file(self.label_file())));
        piece.labels.home = self.home.or(piece.labels.home);
        Ok(piece)
    }

    /// What a model's card calls it.
    pub(crate) fn full_id(&self) -> String {
        format!("{}/{}", self.corpus, self.id)
    }

    pub(crate) fn music(&self) -> &Path {
        match &self.source {
            Source::Beside { music, .. } | Source::Dcml([music, ..]) | Source::Pop909(music) => music,
        }
    }

    pub(crate) fn label_file(&self) -> &Path {
        match &self.source {
            Source::Beside { labels, .. } => &labels.path,
            Source::Dcml([.., labels]) | Source::Pop909(labels) => labels,
        }
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        match &self.source {
            Source::Dcml(tables) => tables.iter().map(PathBuf::as_path).collect(),
            _ => vec![self.music(), self.label_file()],
        }
    }
}

impl ChordPiece {
    /// The MIDI file or score that is named for the piece, beside its table or in a folder `midi` there.
    pub(crate) fn music(&self) -> Result<PathBuf> {
        let folder = self.table.parent().unwrap_or(Path::new(""));
        let names =
            ["mid", "midi", "MID", "musicxml", "mxl", "xml"].map(|extension| format!("{}.{extension}", self.id));
        let places = [folder.join("midi"), folder.to_owned()];
        let mut paths = places.iter().flat_map(|place| names.iter().map(|name| place.join(name)));
        paths.find(|path| path.is_file()).ok_or_else(|| {
            let error = Error::malformed(format!("found no {} beside the table or in midi/", names[0]));
            error.at(format!("piece {}", quoted(&self.id))).in_file(&self.table)
        })
    }

    /// The events as notes, with a label for each, for a model that needs time. An accented event starts a quarter
    /// note, which the unaccented ones after it share. Upper notes are held through a beat while they sound.
    pub(crate) fn realised(&self) -> Result<Labelled> {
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
                let answer = Answer::Chord(self.chords[list.len()].over(event.bass).into());
                list.push(Label { start, end, answer, key: None, text: String::new(), numeral: None, line: None });
                start = end;
            }
        }
        let score = Score::from_notes(notes, QUARTER as u32, (1, 4)).map_err(|error| error.in_file(&self.table))?;
        Ok(Labelled {
            score: score.with_grid_kept(),
            labels: Labels { list, ..Labels::default() },
            warnings: Vec::new(),
        })
    }
}
