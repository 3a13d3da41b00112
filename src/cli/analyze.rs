//! `clausula analyze`.

use clausula::analysis::Analysis;
use clausula::write::Document;

use super::batch::Reading;
use super::batch::{Done, Inputs, Plan};
use super::options::analyzer::AnalyzerArgs;
use super::options::format::{AnalysisFormat, Choice, Writer};
use super::{Call, Console, Stop};
use crate::report::piece::{self, Subject};

#[derive(clap::Args)]
pub(super) struct Args {
    /// In MIDI, add a track that plays the chords
    #[arg(long)]
    chord_track: bool,
    #[command(flatten)]
    inputs: Inputs<AnalysisFormat>,
    #[command(flatten)]
    analyzer: AnalyzerArgs,
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    let format = args.inputs.output.format();
    if args.chord_track && format != AnalysisFormat::Midi {
        return Err(Stop::WrongCall("--chord-track needs --format midi, or -o with a name that ends in .mid".into()));
    }
    let (analyzer, maker) = args.analyzer.analyzer(format == AnalysisFormat::Json)?;
    let frame = match format.writer() {
        Writer::Report(format) => Some(piece::frame::<Analysis>(format, maker.as_ref())),
        Writer::Library(_) => (format == AnalysisFormat::Chart).then(|| ["", "\n", ""].map(String::from)),
    };
    let reading = Reading { keeps_source: format.is_music(), ..args.inputs.notes() };
    let plan = Plan { format, frame, settings: &args.analyzer.files(), model: Some(args.analyzer.model_name()), call };
    args.inputs.run(reading, plan, console, |piece| {
        let analysis = analyzer.analyze(piece.score())?;
        let mut done = Done::with(Vec::new(), analysis.score());
        match format.writer() {
            Writer::Report(format) => {
                piece::write(&mut done.result, format, piece.name, &analysis, Subject::Notes(analysis.score()))?
            }
            Writer::Library(format) => {
                let document = Document::new(piece.name, &analysis).with_source(piece.source);
                let document = if args.chord_track { document.with_chord_track() } else { document };
                let (bytes, more) = document.render_with_warnings(format)?;
                done.result = bytes;
                done.warnings.extend(more);
            }
        }
        Ok(done)
    })
}
