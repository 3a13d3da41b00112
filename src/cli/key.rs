//! `clausula key`, and the options that choose a key method.

use std::path::{Path, PathBuf};

use clausula::decode::Decoder;
use clausula::key::{HmmOptions, KeyFinder, Profile, Summary};
use clausula::theory::Mode;

use super::batch::Batch;
use super::metre::Meter;
use super::{Console, Stop, model};
use crate::write::piece::GlobalKey;

#[derive(clap::Args)]
pub(super) struct Args {
    /// List each piece's key regions
    #[arg(long)]
    local: bool,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    method: MethodArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// The most accurate that this release has: the keys of the model auto
    Auto,
    /// Nápoles López's hidden Markov model, by default in his best setting
    Hmm,
}

#[derive(clap::Args)]
pub(super) struct MethodArgs {
    /// How to find keys [default: auto, or hmm if one of its options is given]
    #[arg(long, value_enum, ignore_case = true, value_name = "NAME")]
    method: Option<Method>,
    /// viterbi or carpediem; both give the same result
    #[arg(long, value_name = "NAME", default_value = "viterbi")]
    decoder: Decoder,
    #[command(flatten)]
    hmm: Option<HmmArgs>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of --method hmm")]
struct HmmArgs {
    /// How much likelier each nearer group of keys is; higher gives fewer changes of key [default: 10]
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// The profiles of both modes: aarden-essen, albrecht-shanahan, bellman-budge, krumhansl-kessler, sapp,
    /// temperley, or a file with rows like major,5,1,3,... of 12 weights
    #[arg(long, value_name = "NAME|FILE")]
    profile: Option<PathBuf>,
    /// The profile of major keys alone [default: temperley]
    #[arg(long, value_name = "NAME|FILE")]
    major_profile: Option<PathBuf>,
    /// The profile of minor keys alone [default: sapp]
    #[arg(long, value_name = "NAME|FILE")]
    minor_profile: Option<PathBuf>,
    /// How the local keys become one: closest or frequent [default: closest]
    #[arg(long, value_name = "RULE")]
    summary: Option<Summary>,
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<(), Stop> {
    let (finder, files) = (args.method.finder()?, args.method.files());
    // The HMM hears no metre, so only its regions need bars.
    let needs_bars = args.local || !args.method.is_hmm();
    let metre = args.batch.metre.finder_or(if needs_bars { Meter::Auto } else { Meter::File }, None)?;
    match args.local {
        true => args.batch.run(metre, &files, console, |score| finder.find(score)),
        false => args.batch.run(metre, &files, console, |score| finder.find(score).map(GlobalKey)),
    }
}

impl MethodArgs {
    fn is_hmm(&self) -> bool {
        self.method == Some(Method::Hmm) || self.hmm.is_some()
    }

    pub(super) fn finder(&self) -> Result<KeyFinder, Stop> {
        let finder = match (self.method, &self.hmm) {
            (None | Some(Method::Auto), None) => KeyFinder::auto(),
            (Some(Method::Auto), Some(_)) => {
                return Err(Stop::WrongCall("--alpha, --summary and the profiles need --method hmm".into()));
            }
            (Some(Method::Hmm), None) => KeyFinder::hmm(&HmmOptions::default())?,
            (None | Some(Method::Hmm), Some(hmm)) => KeyFinder::hmm(&hmm.options()?)?,
        };
        Ok(finder.with_decoder(self.decoder))
    }

    /// The options that may name files.
    pub(super) fn files(&self) -> Vec<&Path> {
        let profiles = self.hmm.iter().flat_map(|hmm| [&hmm.profile, &hmm.major_profile, &hmm.minor_profile]);
        profiles.flatten().map(PathBuf::as_path).collect()
    }
}

impl HmmArgs {
    fn options(&self) -> Result<HmmOptions, Stop> {
        let mut options = HmmOptions::default();
        options.alpha = self.alpha.unwrap_or(options.alpha);
        options.summary = self.summary.unwrap_or(options.summary);
        if let Some(name) = self.major_profile.as_ref().or(self.profile.as_ref()) {
            options.major_profile = profile(name, Mode::Major)?;
        }
        if let Some(name) = self.minor_profile.as_ref().or(self.profile.as_ref()) {
            options.minor_profile = profile(name, Mode::Minor)?;
        }
        Ok(options)
    }
}

fn profile(name: &Path, mode: Mode) -> Result<Profile, Stop> {
    match name.to_str().and_then(|name| Profile::named(name, mode)) {
        Some(profile) => Ok(profile),
        None => Ok(Profile::from_path(model::as_file(name, "profile", Profile::names())?, mode)?),
    }
}
