//! Pieces with reference beats: from a table beside the music (ASAP, RWC), from a score's own bars, or from its chords.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::AnnotatedScore;
use super::beat_table::{self, AnnotatedBeat};
use super::files::{self, is_score};
use super::piece::{Files, Piece, ScorePiece, Source};
use crate::error::{Error, Result, Warning};
use crate::labels::LabelFile;
use crate::read::{self, table};
use crate::score::Score;

const EXTENSIONS: [&str; 5] = ["txt", "csv", "tsv", "beats", "lab"];
/// What the name of a table of beats may add to that of its music.
const ENDINGS: [&str; 3] = ["annotations", "beats", "beat"];
/// In ASAP, the music of this name is the score of the performances beside it.
const SCORE: &str = "midi_score";

pub(crate) type BeatPiece = Piece<BeatSource>;

#[derive(Clone, Debug)]
pub(crate) enum BeatSource {
    /// A performance, and perhaps its score, whose nth beat is the performance's.
    Annotated(Annotated, Option<Annotated>),
    Score(PathBuf),
    WithChords(Box<ScorePiece>),
}

/// Music, and its table of beats.
type Annotated = (PathBuf, LabelFile);

/// How a piece's beats are known.
#[derive(Clone, Debug)]
pub(crate) enum ReferenceBeats {
    Annotated(Vec<AnnotatedBeat>),
    /// They are the score's own.
    Written,
    /// Only by the ticks at which its chords change.
    ChordChanges(Vec<u64>),
}

/// A piece as MIDI would have it, and its beats.
#[derive(Clone, Debug)]
pub(crate) struct ScoreWithBeats {
    pub(crate) score: Score,
    pub(crate) reference: ReferenceBeats,
    pub(crate) warnings: Vec<Warning>,
}

fn read_written(path: &Path) -> Result<ScoreWithBeats> {
    let AnnotatedScore { score, warnings, .. } = AnnotatedScore::open(path)?;
    Ok(ScoreWithBeats { score: score.unspelt().into_played(), reference: ReferenceBeats::Written, warnings })
}

fn read_annotated((music, table): &Annotated) -> Result<ScoreWithBeats> {
    let (beats, mut piece) = (beat_table::read(table)?, read_written(music)?);
    let suspicion = misfit(&beats, &piece.score).map_err(|cause| Error::malformed(cause).in_file(&table.path))?;
    piece.warnings.extend(suspicion.map(|cause| Warning::new(cause).in_file(&table.path)));
    Ok(ScoreWithBeats { reference: ReferenceBeats::Annotated(beats), ..piece })
}

/// Why `beats` cannot be those of `score`, or else why they may not be.
fn misfit(beats: &[AnnotatedBeat], score: &Score) -> Result<Option<String>, String> {
    let onsets: Vec<f64> = score.all_notes().map(|(note, _)| score.seconds(note.start)).collect();
    let (last, end) = (beats.last().ok_or("it has no beats")?.seconds, score.seconds(score.end()));
    let ending = format!("the last beat is at {last:.0} s, but the music ends at {end:.0} s");
    if last > 2.0 * end + 30.0 {
        return Err(format!("{ending}; times must be in seconds"));
    }
    let next_onset = |time: f64| onsets.get(onsets.partition_point(|&onset| onset < time - 0.07));
    let has_onset = |time: f64| next_onset(time).is_some_and(|&onset| onset <= time + 0.07);
    let struck = beats.iter().filter(|beat| has_onset(beat.seconds)).count();
    Ok(if onsets.last().is_some_and(|&onset| last < 0.75 * onset) {
        Some(format!("{ending}; any beats that are found after that count as wrong"))
    } else {
        (4 * struck < beats.len())
            .then(|| format!("only {struck} of its {} beats are within 70 ms of a note", beats.len()))
    })
}

impl Files for BeatSource {
    fn music(&self) -> &Path {
        match self {
            Self::Annotated((music, _), _) | Self::Score(music) => music,
            Self::WithChords(piece) => piece.music(),
        }
    }
}

impl BeatPiece {
    /// `None` if nothing is known of its bars.
    pub(super) fn with_chords(piece: &ScorePiece) -> Option<Self> {
        let is_known = !matches!(&piece.source, Source::Beside(music, _) if !is_score(music)) && !piece.is_chart();
        let (id, split, corpus) = (piece.id.clone(), piece.split.clone(), piece.corpus.clone());
        is_known.then(|| Self { id, split, corpus, source: BeatSource::WithChords(piece.clone().into()), home: None })
    }

    pub(crate) fn read(&self) -> Result<ScoreWithBeats> {
        let piece = match &self.source {
            BeatSource::Annotated(performance, _) => return read_annotated(performance),
            BeatSource::WithChords(piece) if !matches!(piece.source, Source::Beside(..)) => piece,
            _ => return read_written(self.music()),
        };
        let AnnotatedScore { score, mut labels, warnings } = piece.read()?;
        labels.list.dedup_by(|later, earlier| later.text == earlier.text && later.start <= earlier.end);
        let changes = || ReferenceBeats::ChordChanges(labels.list.iter().map(|label| label.start).collect());
        let reference = if matches!(piece.source, Source::Pop909(_)) { changes() } else { ReferenceBeats::Written };
        Ok(ScoreWithBeats { score: score.into_played(), reference, warnings })
    }

    /// The score of which it is a performance, if the corpus has that.
    pub(crate) fn read_score(&self) -> Option<Result<ScoreWithBeats>> {
        let BeatSource::Annotated(_, score) = &self.source else { return None };
        score.as_ref().map(read_annotated)
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        match &self.source {
            BeatSource::Annotated(played, score) => {
                [played].into_iter().chain(score).flat_map(|(music, table)| [&**music, &table.path]).collect()
            }
            BeatSource::Score(path) => vec![path],
            BeatSource::WithChords(piece) => piece.files(),
        }
    }
}

/// The name of the music that a table of beats is for, in lower case.
pub(super) fn stem(path: &Path) -> String {
    let path = if read::has_extension(path, &["beats"]) { &path.with_extension("txt") } else { path };
    files::without(&files::stem(path), &ENDINGS)
}

/// A file that is named for beats is taken for them even if it is damaged, so that the damage is told.
pub(super) fn holds_beats(path: &Path) -> bool {
    let is_named = read::has_extension(path, &["beats"]) || stem(path) != files::stem(path);
    read::has_extension(path, &EXTENSIONS)
        && !files::is_lock(path)
        && (is_named || beat_table::recognises(&table::spaced(&files::opening(path))))
}

/// Each table of beats among `files` with the music of its name: in its own folder or, failing that, the only one
/// anywhere under `root`.
pub(super) fn annotated(root: &Path, files: &[PathBuf]) -> Result<Vec<BeatPiece>> {
    let mut by_name: HashMap<String, Vec<&PathBuf>> = HashMap::new();
    for path in files.iter().filter(|path| read::is_music(path)) {
        by_name.entry(files::stem(path)).or_default().push(path);
    }
    let mut paired: BTreeMap<&Path, &PathBuf> = BTreeMap::new();
    for path in files.iter().filter(|path| read::has_extension(path, &EXTENSIONS)) {
        let named = by_name.get(&stem(path)).map_or(&[][..], Vec::as_slice);
        let beside = named.iter().filter(|music| music.parent() == path.parent()).min_by_key(|music| is_score(music));
        let Some(music) = beside.or(named.first().filter(|_| named.len() == 1)).filter(|_| holds_beats(path)) else {
            continue;
        };
        if let Some(first) = paired.insert(music, path) {
            return Err(files::twice(root, music, "has the beats of", first, path));
        }
    }
    let annotated = paired.into_iter().map(|(music, table)| (music.to_owned(), LabelFile::new(table, None)));
    let (scores, others): (Vec<_>, Vec<_>) = annotated.partition(|(music, _)| files::stem(music) == SCORE);
    let scores: HashMap<_, _> = scores.iter().map(|score| (score.0.parent(), score)).collect();
    let source = |played: Annotated| {
        let score = scores.get(&played.0.parent()).map(|&score| score.clone());
        BeatSource::Annotated(played, score)
    };
    let mut pieces = BeatPiece::named(root, others.into_iter().map(source).collect());
    for piece in pieces.iter_mut().filter(|piece| matches!(piece.source, BeatSource::Annotated(_, Some(_)))) {
        piece.id = files::relative(root, &piece.music().with_extension(""));
    }
    Ok(pieces)
}

/// The MusicXML scores among `files`, which need no labels.
pub(super) fn scores(root: &Path, files: &[PathBuf]) -> Vec<BeatPiece> {
    let scores = files.iter().filter(|path| is_score(path) && read::is_music(path));
    BeatPiece::named(root, scores.cloned().map(BeatSource::Score).collect())
}
