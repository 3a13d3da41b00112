//! Makes a corpus of recordings, with their local keys, from a corpus of notes.
//!
//! With sound fonts, each piece is arranged at random and synthesised, for `clausula train key`. Without any, its notes
//! are written as they stand to a MIDI file, for another synthesiser or another key finder.

mod arrange;
mod piece;
mod sound;

use std::fs::{self, File};
use std::io::BufReader;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Parser;
use clausula::corpus::Corpus;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use rustysynth::SoundFont;

use piece::Piece;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
struct Args {
    /// A corpus's folder, with local keys and a splits.csv
    corpus: PathBuf,
    /// The folder to write to
    output: PathBuf,
    /// The splits to render
    #[arg(long, value_delimiter = ',', default_value = "train,validation")]
    splits: Vec<String>,
    /// A General MIDI sound font (.sf2); may be repeated
    #[arg(long)]
    font: Vec<PathBuf>,
    /// Arrange most pieces for a band with drums, and keep only their first minutes
    #[arg(long)]
    pop: bool,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let read = |path: &PathBuf| Ok(Arc::new(SoundFont::new(&mut BufReader::new(File::open(path)?))?));
    let fonts = args.font.iter().map(read).collect::<Result<Vec<_>>>()?;
    let whole = Corpus::open(&args.corpus)?;
    fs::create_dir_all(&args.output)?;
    let mut splits = csv::Writer::from_path(args.output.join("splits.csv"))?;
    splits.write_record(["piece", "split"])?;
    for (seed, name) in (0..).zip(&args.splits) {
        let corpus = whole.split(name)?;
        let (labels, ids) = (corpus.check().labels, Vec::from_iter(corpus.ids_with_chords()));
        ids.par_iter().enumerate().with_max_len(1).try_for_each(|(index, id)| -> Result<()> {
            let mut piece = Piece::new(&corpus.score(id)?, labels.iter().filter(|label| label.piece == *id));
            let path = |extension: &str| args.output.join(format!("{id}.{extension}"));
            path("csv").parent().map(fs::create_dir_all).transpose()?;
            if fonts.is_empty() {
                piece.write_midi(&path("mid"))?;
            } else {
                let mut random = ChaCha8Rng::seed_from_u64(seed);
                random.set_stream(index as u64);
                let takes = arrange::arrange(&mut piece, args.pop, &mut random);
                sound::write(&path("wav"), &sound::record(&takes, &fonts, &mut random)?)?;
            }
            piece.write_keys(&path("csv"))
        })?;
        ids.iter().try_for_each(|id| splits.write_record([id, name.as_str()]))?;
    }
    Ok(splits.flush()?)
}
