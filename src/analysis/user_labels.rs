//! A user's own labels: finding those of a piece, and turning them into pins.

use std::path::{Path, PathBuf};

use super::{Analysis, extents};
use crate::error::{Error, Result, Warning};
use crate::labels::{self, ChordLabel, LabelFile, LabelIndex, Labels, PitchClassDurations, naming};
use crate::marks::CadenceName;
use crate::pins::Pins;
use crate::read;
use crate::score::Score;
use crate::theory::Close;

/// A file of labels, or a folder of them.
///
/// ```
/// use clausula::analysis::{Analyzer, LabelSource};
///
/// let music = "corpora/examples/bwv269.mid";
/// let labels = LabelSource::open("docs/homework.rntxt")?.labels_of(music)?.expect("one file labels any piece");
/// let analysis = Analyzer::default().analyze_with(&clausula::read::from_path(music)?, &labels)?;
/// assert!(analysis.stretches()[0].is_pinned());
/// # Ok::<(), clausula::Error>(())
/// ```
#[derive(Debug)]
pub struct LabelSource {
    files: Vec<PathBuf>,
    /// There is none for one file that is taken whatever its name.
    index: Option<LabelIndex>,
}

/// The labels of one piece, yet to be placed in its music.
#[derive(Clone, Debug)]
pub struct PieceLabels {
    held: Held,
    pub(crate) source: Option<String>,
    warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
enum Held {
    File(LabelFile),
    /// A corpus's, which come with their notes and have no gaps.
    Placed(Labels),
}

impl LabelSource {
    /// A file may be in any format of labels, or a score that has some. In a folder, each file belongs to the piece
    /// of its name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.metadata().map_err(|error| Error::from(error).in_file(path))?.is_dir() {
            return Ok(Self { files: vec![path.to_owned()], index: None });
        }
        let mut files = read::files_in(path, usize::MAX).collect::<Result<Vec<_>>>()?;
        let index = Some(LabelIndex::new(path, &files, true));
        files.retain(|file| read::has_extension(file, &naming::EXTENSIONS) || read::is_named_as_score(file));
        Ok(Self { files, index })
    }

    /// For several pieces: one file then labels only the piece of its name, or those that its column `file` names.
    #[must_use]
    pub fn by_name(self) -> Self {
        let folder = |file: &Path| file.parent().unwrap_or(file).to_owned();
        let index = self.index.or_else(|| Some(LabelIndex::new(&folder(self.files.first()?), &self.files, true)));
        Self { index, ..self }
    }

    /// The labels that lie among the music in a folder, or beside one file of music, as in a corpus.
    pub fn beside(music: impl AsRef<Path>) -> Self {
        let path = music.as_ref();
        let (root, depth) = match path.parent().filter(|_| !path.is_dir()) {
            Some(folder) => (if folder == "" { ".".as_ref() } else { folder }, 1),
            None => (path, usize::MAX),
        };
        let mut files = Vec::from_iter(read::files_in(root, depth).flatten());
        let index = Some(LabelIndex::new(root, &files, false));
        files.retain(|file| read::has_extension(file, &naming::EXTENSIONS));
        Self { files, index }
    }

    /// The files that it may read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// Those of the music that has this path, if there are any. It fails if two files have an equal claim.
    pub fn labels_of(&self, music: impl AsRef<Path>) -> Result<Option<PieceLabels>> {
        let file = match (&self.index, self.files.first()) {
            (Some(index), _) => index.find(music.as_ref())?,
            (None, only) => only.map(|path| LabelFile::of_piece(path, music.as_ref())).transpose()?,
        };
        let is_named = self.files.len() == 1;
        let copy = file.as_ref().filter(|_| is_named).and_then(|file| naming::other_copy(&file.path, &[]));
        Ok(file.map(|file| PieceLabels { warnings: copy.into_iter().collect(), ..PieceLabels::of_file(file) }))
    }
}

impl PieceLabels {
    pub(crate) fn of_file(file: LabelFile) -> Self {
        Self { held: Held::File(file), source: None, warnings: Vec::new() }
    }

    pub(crate) fn placed(mut labels: Labels, source: String) -> Self {
        labels.list.iter_mut().for_each(|label| label.is_open = false);
        Self { held: Held::Placed(labels), source: Some(source), warnings: Vec::new() }
    }

    /// `free` is the analysis without them.
    pub(super) fn pins(&self, free: &Analysis) -> Result<Pins> {
        let (score, durations) = (free.score(), PitchClassDurations::new(free.score()));
        let file = match &self.held {
            Held::File(file) => file,
            Held::Placed(labels) => {
                let (source, warnings) = (self.source.clone(), labels.warnings().collect());
                return Ok(Pins { source, warnings, ..extents::pins(labels, free, &durations) });
            }
        };
        let mut labels = file.best_fit(score, &durations, Some(&|tick| free.key_at(tick)))?;
        // A published corpus has its own way to number bars.
        labels.renumbering.take_if(|_| self.source.is_some());
        drop_stale_cadences(&mut labels, free, &file.path);
        let pins = extents::pins(&labels, free, &durations);
        if pins.is_empty() {
            let fault = labels.faults.into_iter().next();
            return Err(fault.unwrap_or_else(|| Error::malformed("no label falls on the music").in_file(&file.path)));
        }
        let doubts = doubts(&labels, &pins, score, &durations).into_iter().map(|warning| warning.in_file(&file.path));
        let warnings = self.warnings.iter().cloned().chain(labels.warnings()).chain(doubts).collect();
        let name = file.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Pins { source: self.source.clone().or(labels.analyst).or(Some(name)), warnings, ..pins })
    }
}

/// Drops each named cadence that its chords do not make in their key, with a warning. DCML's labels keep all theirs.
fn drop_stale_cadences(labels: &mut Labels, free: &Analysis, path: &Path) {
    for at in 0..labels.list.len() * usize::from(!labels.is_dcml) {
        let Some(name) = labels.list[at].marks.cadence else { continue };
        if !labels.close(at, free).is_some_and(|close| name.kinds().any(|kind| close.allows(kind))) {
            labels.list[at].marks.cadence = None;
            let bar = free
                .score()
                .moment(labels.list[at].start)
                .measure()
                .map_or(String::new(), |bar| format!(" of bar {bar}"));
            let noun = if name == CadenceName::Authentic { " cadence" } else { "" };
            let cause = format!("the chords{bar} make no {name}{noun} in their key; left it out");
            labels.losses.push(labels.list[at].warning(cause).in_file(path));
        }
    }
}

impl Labels {
    /// The chords that close at the label `at`. What the labels do not say is taken from `free`.
    pub(crate) fn close(&self, at: usize, free: &Analysis) -> Option<Close> {
        let sounding =
            |label: &labels::Label| label.chord.named().map(|it| it.chord.over(label.pedal.unwrap_or(it.chord.bass())));
        let (label, arrival) = (&self.list[at], sounding(&self.list[at])?);
        let touching = self.list[..=at].windows(2).rev().take_while(|pair| pair[0].end == pair[1].start);
        let ours = free.between(0, label.start).iter().rev().map(|stretch| stretch.sounding());
        let before = touching.map(|pair| sounding(&pair[0])).chain(ours);
        Some(Close::after(before, arrival, label.key.unwrap_or(free.key_at(label.start))))
    }
}

/// What speaks against labels that are kept all the same.
fn doubts(labels: &Labels, pins: &Pins, score: &Score, durations: &PitchClassDurations) -> Vec<Warning> {
    let mut held = labels.clone();
    held.list.retain(|label| label.chord != ChordLabel::Unknown);
    for label in &mut held.list {
        label.end = pins.chords.place(label.start).map_or(label.end, |place| pins.chords.0[place].0.end);
    }
    let is_outside = |label: &&labels::Label| {
        label.chord.named().is_some() && (label.start >= score.end() || label.end <= score.first_onset())
    };
    let outside = held.list.iter().filter(is_outside);
    let cause =
        format!("it lies before the first note or after the last (labels left out: {})", outside.clone().count());
    let outside = { outside }.next().map(|label| label.warning(cause));
    let slips = labels::slips(&held, score, durations).into_iter().map(|slip| slip.warning(score));
    // A correction or two may well go against the notes.
    let suspicion = durations.suspicion(&held).filter(|_| held.list.len() > 4).map(Warning::new);
    labels
        .renumbering
        .iter()
        .cloned()
        .chain(labels.wrong_pivots())
        .chain(outside)
        .chain(slips)
        .chain(suspicion)
        .collect()
}
