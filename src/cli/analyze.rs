//! `clausula analyze`: keys, chords and Roman numerals, in any format. `cadences` and `notes` list parts of the same analysis.

use super::batch::{Done, InputArgs, Plan, Reading};
use super::format::ANALYSES;
use super::labels::LabelArgs;
use super::{Call, Console, Stop};
use crate::analysis::{Analysis, Analyzer};
use crate::options::{AnalysisOptions, ChartOptions};
use crate::write::{self, Document, Format, Listing, Maker, Show};

#[derive(clap::Args)]
pub(super) struct Args {
    /// In MIDI, add a track that plays the chords
    #[arg(long)]
    chord_track: bool,
    /// In MusicXML, add only the chord symbols or only the numerals [default: both]
    #[arg(long, value_name = "symbols|numerals|both")]
    show: Option<Show>,
    #[command(flatten)]
    inputs: InputArgs<ANALYSES>,
    #[command(flatten)]
    analyzer: AnalysisOptions,
    #[command(flatten)]
    labels: LabelArgs,
    #[command(flatten)]
    chart: ChartOptions,
}

pub(super) fn run(args: &Args, call: Call, console: &mut Console) -> Result<(), Stop> {
    let format = args.inputs.output.format();
    if args.chord_track && format != Format::Midi {
        return Err(Stop::WrongCall("--chord-track needs --format midi, or -o with a name that ends in .mid".into()));
    }
    if args.show.is_some() && !matches!(format, Format::MusicXml | Format::Mxl) {
        return Err(Stop::WrongCall("--show needs --format musicxml or mxl, or -o with a name that ends so".into()));
    }
    if args.chart != ChartOptions::default() && !matches!(format, Format::Chart | Format::Html) {
        let cause = "--transpose, --capo and --notation need --format chart or html, or -o with a name that ends so";
        return Err(Stop::WrongCall(cause.into()));
    }
    args.chart.check()?;
    let labelling = args.labels.labelling(&args.inputs.inputs)?;
    let (analyzer, mut plan) = plan(&args.analyzer, Listing::Analysis, format, call)?;
    plan.settings.extend(labelling.files());
    let reading = Reading { keeps_source: format.is_music(), ..args.inputs.notes() };
    args.inputs.run(reading, plan, console, &|piece| {
        let analysis = labelling.analyze(&analyzer, &piece)?;
        let (bytes, warnings) = if matches!(format, Format::Table | Format::Csv | Format::Json) {
            (write::analysis(format, piece.name, &analysis)?.into(), Vec::new())
        } else {
            let document = Document::new(piece.name, &analysis).with_source(piece.source).with_chart(args.chart);
            let document = document.showing(args.show.unwrap_or_default());
            if args.chord_track { document.with_chord_track() } else { document }.render_with_warnings(format)?
        };
        let mut done = Done::after(bytes, &analysis);
        done.warnings.extend(warnings);
        Ok(done)
    })
}

#[derive(clap::Args)]
pub(super) struct ListArgs {
    #[command(flatten)]
    inputs: InputArgs,
    #[command(flatten)]
    analyzer: AnalysisOptions,
    #[command(flatten)]
    labels: LabelArgs,
}

type Writer<'a> = &'a (dyn Fn(Format, &str, &Analysis) -> crate::Result<String> + Sync);

impl ListArgs {
    pub(super) fn run(
        &self,
        listing: Listing,
        call: Call,
        console: &mut Console,
        write: Writer<'_>,
    ) -> Result<(), Stop> {
        let (format, labelling) = (self.inputs.output.format(), self.labels.labelling(&self.inputs.inputs)?);
        let (analyzer, mut plan) = plan(&self.analyzer, listing, format, call)?;
        plan.settings.extend(labelling.files());
        self.inputs.run(self.inputs.notes(), plan, console, &|piece| {
            let analysis = labelling.analyze(&analyzer, &piece)?;
            Ok(Done::after(write(format, piece.name, &analysis)?.into(), &analysis))
        })
    }
}

/// The analyzer and, for JSON, what tells its model from others.
pub(super) fn analyzer(options: &AnalysisOptions, format: Format) -> Result<(Analyzer, Option<Maker>), Stop> {
    let analyzer = options.analyzer()?;
    let maker = (format == Format::Json).then(|| {
        Maker::new(analyzer.model(), &options.model, analyzer.beat_model().as_ref())
            .with_cadence_model(analyzer.cadence_model())
    });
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
