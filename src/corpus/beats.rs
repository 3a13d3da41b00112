//! Pieces whose beats are known: from a table beside the music, from a score's own bars, or from its chords.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::beat_table::{self, KnownBeat};
use super::piece::{LabelFile, Source};
use super::{ScorePiece, layout};
use crate::error::{Error, Result, Warning};
use crate::read::{self, table};
use crate::score::Score;

const EXTENSIONS: [&str; 5] = ["txt", "csv", "tsv", "beats", "lab"];
/// What the name of a table of beats may add to that of its music.
const ENDINGS: [&str; 3] = ["annotations", "beats", "beat"];
/// In ASAP, the music of this name is the score of the performances beside it.
const SCORE: &str = "midi_score";

#[derive(Clone, Debug)]
pub(crate) struct BeatPiece {
    pub(crate) id: String,
    pub(crate) split: Option<String>,
    /// The name of its corpus's folder.
    pub(crate) corpus: String,
    source: BeatSource,
}

#[derive(Clone, Debug)]
enum BeatSource {
    /// A performance, and perhaps its score, whose nth beat is the performance's.
    Annotated(Annotated, Option<Annotated>),
    Score(PathBuf),
    Labelled(Box<ScorePiece>),
}

#[derive(Clone, Debug)]
struct Annotated {
    music: PathBuf,
    beats: LabelFile,
}

/// How a piece's beats are known.
#[derive(Clone, Debug)]
pub(crate) enum Truth {
    Annotated(Vec<KnownBeat>),
    /// They are the score's own.
    Written,
    /// Only by the ticks at which its chords change.
    ChordChanges(Vec<u64>),
}

/// A piece as MIDI would have it, and its beats.
#[derive(Clone, Debug)]
pub(crate) struct Beaten {
    pub(crate) score: Score,
    pub(crate) truth: Truth,
    pub(crate) warnings: Vec<Warning>,
}

impl LabelFile {
    pub(crate) fn read_beats(&self) -> Result<Vec<KnownBeat>> {
        let beats = match &self.rows {
            Some(rows) => beat_table::read(rows),
            None => table::text(&self.path).and_then(|text| beat_table::read(&table::spaced(&text))),
        };
        beats.map_err(|error| error.in_file(&self.path))
    }
}

fn music(path: &Path, truth: Truth) -> Result<Beaten> {
    let score = read::from_path(path)?;
    let warnings = score.warnings().iter().map(|warning| warning.clone().in_file(path)).collect();
    Ok(Beaten { score: score.unspelt().into_played(), truth, warnings })
}

impl Annotated {
    fn read(&self) -> Result<Beaten> {
        let beats = self.beats.read_beats()?;
        let mut piece = music(&self.music, Truth::Written)?;
        let doubt = misfit(&beats, &piece.score).map_err(|cause| Error::malformed(cause).in_file(&self.beats.path))?;
        piece.warnings.extend(doubt.map(|cause| Warning::new(cause).in_file(&self.beats.path)));
        Ok(Beaten { truth: Truth::Annotated(beats), ..piece })
    }
}

/// Why `beats` cannot be those of `score`, or else why they may not be.
fn misfit(beats: &[KnownBeat], score: &Score) -> Result<Option<String>, String> {
    let onsets: Vec<f64> = score.all_notes().map(|(note, _)| score.seconds(note.start)).collect();
    let (last, end) = (beats.last().ok_or("it has no beats")?.seconds, score.seconds(score.end()));
    let ending = format!("the last beat is at {last:.0} s, but the music ends at {end:.0} s");
    if last > 2.0 * end + 30.0 {
        return Err(format!("{ending}; times must be in seconds"));
    }
    let is_struck = |beat: &&KnownBeat| {
        onsets
            .get(onsets.partition_point(|&onset| onset < beat.seconds - 0.07))
            .is_some_and(|&onset| onset <= beat.seconds + 0.07)
    };
    let struck = beats.iter().filter(is_struck).count();
    Ok(if onsets.last().is_some_and(|&onset| last < 0.75 * onset) {
        Some(format!("{ending}; any beats that are found after that count as wrong"))
    } else {
        (4 * struck < beats.len())
            .then(|| format!("only {struck} of its {} beats are within 70 ms of a note", beats.len()))
    })
}

impl BeatPiece {
    /// `None` if nothing is known of its bars.
    pub(super) fn of_labelled(piece: &ScorePiece) -> Option<Self> {
        let is_known = !matches!(&piece.source, Source::Beside { music, .. } if !is_score(music));
        let (id, split, corpus) = (piece.id.clone(), piece.split.clone(), piece.corpus.clone());
        is_known.then(|| Self { id, split, corpus, source: BeatSource::Labelled(piece.clone().into()) })
    }

    pub(crate) fn read(&self) -> Result<Beaten> {
        match &self.source {
            BeatSource::Annotated(performance, _) => performance.read(),
            BeatSource::Score(path) => music(path, Truth::Written),
            BeatSource::Labelled(piece) => match &piece.source {
                Source::Beside { music: path, .. } => music(path, Truth::Written),
                source => {
                    let read = piece.read()?;
                    let mut labels = read.labels.list;
                    labels.dedup_by(|later, earlier| later.text == earlier.text && later.start <= earlier.end);
                    let changes = || Truth::ChordChanges(labels.iter().map(|label| label.start).collect());
                    let truth = if matches!(source, Source::Pop909(_)) { changes() } else { Truth::Written };
                    Ok(Beaten { score: read.score.into_played(), truth, warnings: read.warnings })
                }
            },
        }
    }

    /// The score of which it is a performance, if the corpus has that.
    pub(crate) fn read_score(&self) -> Option<Result<Beaten>> {
        match &self.source {
            BeatSource::Annotated(_, score) => score.as_ref().map(Annotated::read),
            _ => None,
        }
    }

    /// What a model's card calls it.
    pub(crate) fn full_id(&self) -> String {
        format!("{}/{}", self.corpus, self.id)
    }

    pub(crate) fn music(&self) -> &Path {
        match &self.source {
            BeatSource::Annotated(Annotated { music, .. }, _) | BeatSource::Score(music) => music,
            BeatSource::Labelled(piece) => piece.music(),
        }
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        match &self.source {
            BeatSource::Annotated(performance, score) => {
                [performance].into_iter().chain(score).flat_map(|one| [&*one.music, &*one.beats.path]).collect()
            }
            BeatSource::Score(path) => vec![path],
            BeatSource::Labelled(piece) => piece.files(),
        }
    }
}

fn is_score(path: &Path) -> bool {
    read::has_extension(path, &["mxl", "musicxml", "xml"])
}

/// The name of the music that a table of beats is for, in lower case.
pub(super) fn stem(path: &Path) -> String {
    let name = if read::has_extension(path, &["beats"]) {
        layout::stem(&path.with_extension("txt"))
    } else {
        layout::stem(path)
    };
    let without = |ending: &&str| name.strip_suffix(ending)?.strip_suffix(['.', '_', '-', ' ']);
    ENDINGS.iter().find_map(without).unwrap_or(&name).to_owned()
}

/// A file that is named for beats is taken for them even if it is damaged, so that the damage is told.
pub(super) fn holds_beats(path: &Path) -> bool {
    let is_named = read::has_extension(path, &["beats"]) || stem(path) != layout::stem(path);
    read::has_extension(path, &EXTENSIONS)
        && !layout::is_lock(path)
        && (is_named || beat_table::recognises(&table::spaced(&layout::opening(path))))
}

/// Each table of beats among `files` with the music of its name: in its own folder or, failing that, the only one
/// anywhere under `root`.
pub(super) fn annotated(root: &Path, files: &[PathBuf]) -> Result<Vec<BeatPiece>> {
    let mut by_name: HashMap<String, Vec<&PathBuf>> = HashMap::new();
    files
        .iter()
        .filter(|path| read::is_music(path))
        .for_each(|path| by_name.entry(layout::stem(path)).or_default().push(path));
    let mut paired: BTreeMap<&Path, &PathBuf> = BTreeMap::new();
    for path in files.iter().filter(|path| read::has_extension(path, &EXTENSIONS)) {
        let named = by_name.get(&stem(path)).map_or(&[][..], Vec::as_slice);
        let beside = named.iter().filter(|music| music.parent() == path.parent()).min_by_key(|music| is_score(music));
        let Some(music) = beside.or(named.first().filter(|_| named.len() == 1)).filter(|_| holds_beats(path)) else {
            continue;
        };
        if let Some(first) = paired.insert(music, path) {
            let cause = format!(
                "{} also has the beats of {}; keep one of them",
                first.display(),
                layout::relative(root, music)
            );
            return Err(Error::malformed(cause).in_file(path));
        }
    }
    let annotated = |(music, beats): (&Path, &PathBuf)| Annotated {
        music: music.into(),
        beats: LabelFile { path: beats.clone(), rows: None },
    };
    let (scores, others): (Vec<_>, Vec<_>) =
        paired.into_iter().map(annotated).partition(|one| layout::stem(&one.music) == SCORE);
    let scores: HashMap<_, _> = scores.iter().map(|score| (score.music.parent(), score)).collect();
    let ids = layout::ids(root, &others.iter().map(|one| &*one.music).collect::<Vec<_>>());
    let piece = |(one, id): (Annotated, String)| {
        let score = scores.get(&one.music.parent()).map(|&score| score.clone());
        let id = if score.is_some() { layout::relative(root, &one.music.with_extension("")) } else { id };
        BeatPiece { id, split: None, corpus: layout::name(root), source: BeatSource::Annotated(one, score) }
    };
    Ok(others.into_iter().zip(ids).map(piece).collect())
}

/// The MusicXML scores among `files`, which need no labels.
pub(super) fn scores(root: &Path, files: &[PathBuf]) -> Vec<BeatPiece> {
    let scores: Vec<&Path> =
        files.iter().map(PathBuf::as_path).filter(|path| is_score(path) && read::is_music(path)).collect();
    let piece = |(path, id): (&&Path, String)| BeatPiece {
        id,
        split: None,
        corpus: layout::name(root),
        source: BeatSource::Score(path.into()),
    };
    scores.iter().zip(layout::ids(root, &scores)).map(piece).collect()
}
