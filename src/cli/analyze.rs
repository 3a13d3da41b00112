//! `clausula analyze`: keys, chords and Roman numerals, in any format.

use super::batch::{Done, InputArgs, Plan, Reading};
use super::format::ANALYSES;
use super::{Call, Console, Stop};
use crate::analysis::Analyzer;
use crate::options::AnalysisOptions;
use crate::write::{self, Document, Format, Listing, Maker};

#[derive(clap::Args)]
pub(super) struct Args {
    /// In MIDI, add a track that plays the chords
    #[arg(long)]
    chord_track: bool,
    #[command(flatten)]
    inputs: InputArgs<ANALYSES>,
    #[command(flatten)]
    analyzer: AnalysisOptions,
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    let format = args.inputs.output.format();
    if args.chord_track && format != Format::Midi {
        return Err(Stop::WrongCall("--chord-track needs --format midi, or -o with a name that ends in .mid".into()));
    }
    let (analyzer, plan) = plan(&args.analyzer, Listing::Analysis, format, call)?;
    let reading = Reading { keeps_source: format.is_music(), ..args.inputs.notes() };
    args.inputs.run(reading, plan, console, &|piece| {
        let analysis = analyzer.analyze(piece.score())?;
        let (bytes, warnings) = if matches!(format, Format::Table | Format::Csv | Format::Json) {
            (write::analysis(format, piece.name, &analysis)?.into(), Vec::new())
        } else {
            let document = Document::new(piece.name, &analysis).with_source(piece.source);
            if args.chord_track { document.with_chord_track() } else { document }.render_with_warnings(format)?
        };
        let mut done = Done::with(bytes, analysis.score());
        done.warnings.extend(warnings);
        Ok(done)
    })
}

/// The analyzer and, for JSON, what tells its model from others.
pub(super) fn analyzer(options: &AnalysisOptions, format: Format) -> Result<(Analyzer, Option<Maker>), Stop> {
    let analyzer = options.analyzer()?;
    let maker =
        (format == Format::Json).then(|| Maker::new(analyzer.model(), &options.model, analyzer.beat_model().as_ref()));
    Ok((analyzer, maker))
}

/// The analyzer, with the plan of a batch that uses it.
pub(super) fn plan(
    options: &AnalysisOptions,
    listing: Listing,
    format: Format,
    call: Call,
) -> Result<(Analyzer, Plan<'_>), Stop> {
    let (analyzer, maker) = analyzer(options, format)?;
    let (envelope, model) = (listing.envelope(format, maker.as_ref()), Some(options.model.display().to_string()));
    Ok((analyzer, Plan { format, envelope, settings: options.files(), model, call }))
}
