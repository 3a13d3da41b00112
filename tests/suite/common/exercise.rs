//! Everything that can be done with a file's bytes, with what must hold whatever they are. The fuzzer shares it.

use clausula::analysis::{Analysis, Analyzer};
use clausula::decode::Decoder;
use clausula::metre::MetreFinder;
use clausula::progression::{Counts, Tallied};
use clausula::score::{Cut, Grid, Selection};
use clausula::write::{Document, Format};

/// Whether the bytes gave an analysis.
pub fn exercise(bytes: &[u8]) -> bool {
    let score = match clausula::read::from_reader(bytes) {
        Ok(score) => score,
        Err(error) => {
            assert_eq!(error.to_string().lines().count(), 1);
            return false;
        }
    };
    assert!(score.warnings().len() <= 1);
    let mut everything = Selection::default();
    everything.keep_all = true;
    let listed: usize = score.parts().iter().map(|part| part.note_count()).sum();
    let score = if bytes.len().is_multiple_of(4) { score.select(&everything).unwrap() } else { score };
    assert!(score.notes().count() <= listed && score.notes().all(|note| note.start() <= note.end()));

    let finder = if bytes.len().is_multiple_of(5) { MetreFinder::estimate() } else { MetreFinder::auto() };
    let score = finder.find(score);
    assert_eq!(score.time_signature().is_none(), score.grid() == Grid::None);
    if score.notes().all(|note| score.moment(note.end()).quarters().is_some_and(|quarters| quarters < 1e3)) {
        assert!(score.beats().iter().flatten().map(|beat| beat.seconds()).is_sorted());
    }

    let sounds = score.notes().any(|note| note.start() < note.end());
    for cut in [Cut::Raw, Cut::Tidy] {
        let events = score.events(cut);
        assert_eq!(!events.is_empty(), sounds);
        let edges = events.iter().flat_map(|event| [event.start(), event.end()]);
        assert!(edges.clone().map(|edge| edge.seconds()).is_sorted());
        assert!(edges.filter_map(|edge| edge.beat()).all(|beat| beat >= 1.0 && beat.is_finite()));
    }
    let decoder = if bytes.len().is_multiple_of(3) { Decoder::CarpeDiem } else { Decoder::Viterbi };
    let analysis = Analyzer::default().with_decoder(decoder).analyze(&score);
    assert_eq!(analysis.is_ok(), sounds);
    for stretch in analysis.iter().flat_map(|analysis| analysis.stretches()) {
        assert!(stretch.start().seconds() <= stretch.end().seconds() && !stretch.symbol().is_empty());
        let written = stretch.harte().parse::<clausula::theory::Chord>().ok();
        assert_eq!(written.map(|chord| chord.pitch_classes()), stretch.chord().map(|chord| chord.pitch_classes()));
    }
    analysis.iter().for_each(|analysis| write(analysis, bytes));
    sounds
}

/// Writes it in one of the formats. Music can then be read again, and needs no more repairs than it did.
fn write(analysis: &Analysis, source: &[u8]) {
    use Format::{Chart, Dcml, Html, Humdrum, Jams, Lab, Midi, MusicXml, Mxl, RomanText};
    let (counts, end) = (Counts::of(analysis, Default::default()), analysis.stretches().last().map(|last| last.end()));
    assert!(counts.list(Tallied::Chords).len() <= analysis.stretches().len());
    assert!(clausula::counterpoint::notes(analysis).len() <= analysis.score().notes().count());
    // A long piece would only take longer.
    if end.is_some_and(|end| end.quarters().unwrap_or(end.seconds()) > 1e3) {
        return;
    }
    let formats = [Chart, Dcml, Html, Humdrum, Jams, Lab, Midi, MusicXml, Mxl, RomanText];
    let format = formats[source.iter().map(|&byte| usize::from(byte)).sum::<usize>() % formats.len()];
    match Document::new("name", analysis).with_source(source).render(format) {
        Ok(bytes) if format.is_music() => {
            let read = clausula::read::from_reader(&bytes[..]).unwrap_or_else(|error| panic!("{format:?}: {error}"));
            assert!(read.warnings().len() <= analysis.score().warnings().len(), "{format:?}: {:?}", read.warnings());
        }
        Ok(bytes) => assert!(String::from_utf8(bytes).is_ok()),
        Err(error) => {
            let causes = ["bars", "bar by bar", "the zip archive cannot be copied"];
            assert!(causes.iter().any(|cause| error.to_string().contains(cause)), "{format:?}: {error}");
        }
    }
}
