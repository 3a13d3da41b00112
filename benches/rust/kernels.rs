//! The kernels, on the project's own examples: `cargo bench -p clausula-benches --bench kernels`.

use std::hint::black_box;

use clausula::chord::ChordModel;
use clausula::chroma::{ChromaKind, ChromaOptions, Chromagram};
use clausula::corpus::Corpus;
use clausula::decode::{Decoder, Lattice};
use clausula::{kernels, read};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora/examples");

fn prelude() -> Vec<u8> {
    std::fs::read(format!("{EXAMPLES}/bwv846.mid")).unwrap()
}

fn decode(criterion: &mut Criterion, name: &str, lattices: &[impl Lattice]) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(lattices.iter().map(|lattice| lattice.layers() as u64).sum()));
    for (name, decoder) in [("viterbi", Decoder::Viterbi), ("carpediem", Decoder::CarpeDiem)] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| Vec::from_iter(lattices.iter().map(|lattice| decoder.decode(lattice))));
        });
    }
    let (lattice, mut scores) = (&lattices[0], vec![0.0; lattices[0].states()]);
    group.throughput(Throughput::Elements(lattice.layers() as u64)).bench_function("scoring", |bencher| {
        bencher.iter(|| (0..lattice.layers()).for_each(|layer| lattice.node_scores(layer, black_box(&mut scores))));
    });
}

fn decoders(criterion: &mut Criterion) {
    let notes = Vec::from_iter(read::from_reader(&prelude()[..]).unwrap().notes().map(|note| note.pitch().class()));
    decode(criterion, "hmm", &[kernels::key_lattice(&notes)]);
    let corpus = Corpus::open(EXAMPLES).unwrap();
    let [breve, plus] = ["breve", "breve-plus"].map(|name| ChordModel::named(name).unwrap());
    decode(criterion, "breve", &kernels::breve_lattices(&breve, &corpus));
    decode(criterion, "breve-plus", &kernels::plus_lattices(&plus, &corpus));
}

fn network(criterion: &mut Criterion) {
    let (model, mut group) = (ChordModel::auto(), criterion.benchmark_group("network"));
    for frames in [64, 1024] {
        let mut pass = kernels::network_pass(&model, frames).unwrap();
        group.throughput(Throughput::Elements(frames as u64));
        group.bench_function(format!("{frames} frames"), |bencher| bencher.iter(&mut pass));
    }
}

fn midi(criterion: &mut Criterion) {
    let (bytes, mut group) = (prelude(), criterion.benchmark_group("midi"));
    group.throughput(Throughput::Bytes(bytes.len() as u64));
    group.bench_function("score", |bencher| bencher.iter(|| read::from_reader(black_box(&bytes[..]))));
    group.bench_function("midly", |bencher| bencher.iter(|| midly::Smf::parse(black_box(&bytes))));
}

fn chroma(criterion: &mut Criterion) {
    let samples = Vec::from_iter((0..10 * 22_050).map(|index| (0.125 * index as f32).sin()));
    let mut group = criterion.benchmark_group("chroma");
    group.throughput(Throughput::Elements(samples.len() as u64));
    for kind in [ChromaKind::Stft, ChromaKind::Cqt, ChromaKind::Cens] {
        let mut options = ChromaOptions::default();
        options.kind = kind;
        group.bench_function(kind.to_string(), |bencher| {
            bencher.iter(|| Chromagram::from_samples(&samples, 22_050, &options));
        });
    }
}

criterion_group!(all, decoders, network, midi, chroma);
criterion_main!(all);
