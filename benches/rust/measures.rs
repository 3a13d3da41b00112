//! What `benches/speed` cannot time from outside, as JSON. It takes `midly`, `hmm` or `breve`, and a corpus's folder.

use std::cell::Cell;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clausula::chord::ChordModel;
use clausula::corpus::Corpus;
use clausula::decode::{Decoder, Lattice};
use clausula::read::{self, Wanted};
use clausula::theory::PitchClass;
use clausula::{Result, kernels};
use serde_json::{Value, json};

/// The least seconds of at least three runs, and of as many as a second holds.
fn seconds<T>(mut job: impl FnMut() -> T) -> f64 {
    let (began, mut times) = (Instant::now(), Vec::new());
    while times.len() < 3 || began.elapsed() < Duration::from_secs(1) {
        let start = Instant::now();
        black_box(job());
        times.push(start.elapsed());
    }
    times.into_iter().min().unwrap_or_default().as_secs_f64()
}

fn decoding(decoder: Decoder, lattices: &[impl Lattice]) -> f64 {
    seconds(|| Vec::from_iter(lattices.iter().map(|lattice| decoder.decode(lattice))))
}

fn both(lattices: &[impl Lattice]) -> Value {
    json!({ "viterbi": decoding(Decoder::Viterbi, lattices), "carpediem": decoding(Decoder::CarpeDiem, lattices) })
}

/// A lattice without its short cuts for Viterbi. It tells `on_edge` of each edge that is scored.
struct EveryEdge<'a, L, F>(&'a L, F);

impl<L: Lattice, F: Fn()> Lattice for EveryEdge<'_, L, F> {
    fn layers(&self) -> usize {
        self.0.layers()
    }

    fn states(&self) -> usize {
        self.0.states()
    }

    fn node_scores(&self, layer: usize, scores: &mut [f64]) {
        self.0.node_scores(layer, scores);
    }

    fn edge_score(&self, layer: usize, from: usize, to: usize) -> f64 {
        (self.1)();
        self.0.edge_score(layer, from, to)
    }

    fn edge_bound(&self, layer: usize, to: usize) -> f64 {
        self.0.edge_bound(layer, to)
    }
}

fn midly(files: &[PathBuf]) -> Value {
    let parse = |file| midly::Smf::parse(&std::fs::read(file).ok()?).ok().map(|smf| black_box(smf).tracks.len());
    json!({ "seconds": seconds(|| files.iter().filter_map(parse).count()), "parsed": files.iter().filter_map(parse).count() })
}

/// With the model, the notes and the paths' scores, so that a peer can do the same.
fn hmm(files: &[PathBuf]) -> Result<Value> {
    let notes = |file| Ok(read::from_path(file)?.notes().map(|note| note.pitch().class()).collect());
    let pieces: Vec<Vec<PitchClass>> = files.iter().map(notes).collect::<Result<_>>()?;
    let (lattices, scale) =
        (Vec::from_iter(pieces.iter().map(|notes| kernels::key_lattice(notes))), Vec::from_iter(PitchClass::all()));
    let model = kernels::key_lattice(&scale);
    let emissions = |class| {
        let mut scores = [0.0; 24];
        model.node_scores(class, &mut scores);
        scores
    };
    Ok(json!({
        "seconds": both(&lattices),
        "transitions": Vec::from_iter((0..24).map(|from| Vec::from_iter((0..24).map(|to| model.edge_score(1, from, to))))),
        "emissions": Vec::from_iter((0..12).map(emissions)),
        "notes": Vec::from_iter(pieces.iter().map(|notes| Vec::from_iter(notes.iter().map(|class| class.index())))),
        "scores": Vec::from_iter(lattices.iter().map(|lattice| Some(Decoder::Viterbi.decode(lattice)?.score()))),
    }))
}

fn breve(corpus: &Corpus) -> Value {
    let [breve, plus] = ["breve", "breve-plus"].map(|name| ChordModel::named(name).expect("it is built in"));
    let (lattices, scored) = (kernels::breve_lattices(&breve, corpus), Cell::new(0_usize));
    for lattice in &lattices {
        Decoder::CarpeDiem.decode(&EveryEdge(lattice, || scored.update(|count| count + 1)));
    }
    let edges: usize = lattices.iter().map(|lattice| (lattice.layers() - 1) * lattice.states().pow(2)).sum();
    json!({
        "share_of_edges": scored.get() as f64 / edges as f64,
        "every_edge": decoding(Decoder::Viterbi, &Vec::from_iter(lattices.iter().map(|lattice| EveryEdge(lattice, || {})))),
        "breve": both(&lattices),
        "breve-plus": both(&kernels::plus_lattices(&plus, corpus)),
    })
}

fn main() -> Result<()> {
    let words = Vec::from_iter(std::env::args().skip(1));
    let [measure, folder, ..] = &words[..] else { return Ok(()) };
    let files = || read::music_files(folder, Wanted::Notes).collect::<Result<Vec<_>>>();
    let figures = match &**measure {
        "midly" => midly(&files()?),
        "hmm" => hmm(&files()?)?,
        _ => breve(&Corpus::open(folder)?),
    };
    println!("{figures}");
    Ok(())
}
