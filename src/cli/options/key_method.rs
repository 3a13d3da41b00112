//! The options that choose a key method.

use std::fmt;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clausula::chord::ChordModel;
use clausula::decode::Decoder;
use clausula::key::{BinaryRule, HmmOptions, KeyFinder, KeyModel, KeyModelKind, Profile, Summary};
use clausula::theory::Mode;
use clausula::train::KeyOptions;

use super::chroma::ChromaArgs;
use super::key_learning::LearningArgs;
use super::training::TrainingArgs;
use crate::cli::{Stop, model};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Method {
    /// The most accurate: the flagship's keys for notes, and a network of its own for recordings
    Auto,
    /// Nápoles López's hidden Markov model, by default in his best setting
    Hmm,
    /// Templates of the two scales
    Binary,
    /// Krumhansl and Schmuckler's correlation with key profiles
    Profile,
    /// Templates of the two scales, with their notes' partials
    Harmonic,
    /// Templates that are learnt from a corpus
    Learnt,
    /// A Gaussian hidden Markov model for each key (Barkai and others)
    Gaussian,
    /// A key and a mode for each section (Lupker and Turkel)
    Sections,
}

/// The methods that score each key over a window.
pub(crate) const WINDOWED: &[Method] =
    &[Method::Binary, Method::Profile, Method::Harmonic, Method::Learnt, Method::Gaussian];
const LEARNING: [(Method, KeyModelKind); 4] = [
    (Method::Auto, KeyModelKind::Audio),
    (Method::Learnt, KeyModelKind::Learnt),
    (Method::Gaussian, KeyModelKind::Gaussian),
    (Method::Sections, KeyModelKind::Sections),
];

impl Method {
    pub(crate) fn kind(self) -> Option<KeyModelKind> {
        LEARNING.into_iter().find(|&(method, _)| method == self).map(|(_, kind)| kind)
    }

    pub(crate) fn of(kind: KeyModelKind) -> Self {
        LEARNING.into_iter().find(|&(_, own)| own == kind).map_or(Self::Auto, |(method, _)| method)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

/// A flag, whether it is given, and the methods that have a use for it.
pub(crate) type Need<'a> = (&'a str, bool, &'a [Method]);

/// The method that is `named`, or else the one that the flags point to. It fails if a flag is of no use to it.
pub(crate) fn choose(named: Option<Method>, needs: &[Need<'_>]) -> Result<Method, Stop> {
    let given = || needs.iter().filter(|(_, is_given, _)| *is_given);
    let implied = given().find(|(.., methods)| methods.len() <= 2).map(|(.., methods)| methods[0]);
    let method = named.or(implied).unwrap_or(Method::Auto);
    let Some((flag, _, methods)) = given().find(|(.., methods)| !methods.contains(&method)) else { return Ok(method) };
    let names = Vec::from_iter(methods.iter().map(Method::to_string)).join(" or ");
    Err(Stop::WrongCall(format!("{flag} is of no use to the method {method}; it needs --method {names}")))
}

pub(crate) fn chroma_needs(chroma: &ChromaArgs) -> [Need<'static>; 2] {
    let all_but_auto = &Method::value_variants()[1..];
    [("--chroma", chroma.chroma.is_some(), all_but_auto), ("--compression", chroma.compression.is_some(), all_but_auto)]
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of a method")]
pub(crate) struct MethodArgs {
    /// How to find keys [default: auto, or the method whose model or option is given]
    #[arg(long, value_enum, ignore_case = true, value_name = "NAME", help_heading = None)]
    method: Option<Method>,
    /// A file from `clausula train key`, a flagship from `train chords`, or a built-in model such as open
    #[arg(long, value_name = "NAME|FILE", help_heading = None)]
    model: Option<PathBuf>,
    /// auto and hmm: viterbi or carpediem; both give the same result
    #[arg(long, value_name = "NAME", default_value = "viterbi")]
    decoder: Decoder,
    /// hmm: how much likelier each nearer group of keys is [default: 10]. harmonic: each partial's strength over
    /// that of the one before [default: 0.9]
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// hmm and profile: aarden-essen, albrecht-shanahan, bellman-budge, krumhansl-kessler, sapp, temperley, or a file
    /// with rows like major,5,1,3,... of 12 weights [default for profile: albrecht-shanahan]
    #[arg(long, value_name = "NAME|FILE")]
    profile: Option<PathBuf>,
    /// The profile of major keys alone [default for hmm: temperley]
    #[arg(long, value_name = "NAME|FILE")]
    major_profile: Option<PathBuf>,
    /// The profile of minor keys alone [default for hmm: sapp]
    #[arg(long, value_name = "NAME|FILE")]
    minor_profile: Option<PathBuf>,
    /// hmm: how the local keys become one, closest or frequent [default: closest]
    #[arg(long, value_name = "RULE")]
    summary: Option<Summary>,
    /// binary: find the tonic first, or the scale [default: scale]
    #[arg(long, value_name = "tonic|scale")]
    rule: Option<BinaryRule>,
    /// Templates and gaussian: the window of a local key [default: 30]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    window: Option<f64>,
    /// Templates and gaussian: take a piece's key from its first seconds only [default: all, or as a model was trained]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    first: Option<f64>,
    /// sections: with all, also tell Dorian, Phrygian, Lydian and Mixolydian [default: majmin]
    #[arg(long, value_enum, ignore_case = true)]
    modes: Option<Modes>,
    #[command(flatten)]
    chroma: ChromaArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Modes {
    Majmin,
    All,
}

impl MethodArgs {
    /// `own` are the command's other flags that not every method has a use for.
    pub(crate) fn finder(&self, own: &[Need<'_>]) -> Result<(Method, KeyFinder), Stop> {
        self.finder_of(self.model.as_deref().map(load).transpose()?, own)
    }

    /// The same, where any model is `loaded` already.
    pub(crate) fn finder_of(
        &self,
        loaded: Option<(Method, KeyFinder)>,
        own: &[Need<'_>],
    ) -> Result<(Method, KeyFinder), Stop> {
        if let Some((named, (method, _))) =
            self.method.zip(loaded.as_ref()).filter(|(named, (method, _))| named != method)
        {
            return Err(Stop::WrongCall(format!("--model is a model of the method {method}, and not of {named}")));
        }
        let method = self.method(loaded.as_ref().map(|&(method, _)| method), own)?;
        let [major, minor] = [(&self.major_profile, Mode::Major), (&self.minor_profile, Mode::Minor)]
            .map(|(own, mode)| own.as_ref().or(self.profile.as_ref()).map(|name| profile(name, mode)).transpose());
        let finder = match (loaded, method) {
            (Some((_, finder)), _) => finder,
            (None, Method::Hmm) => {
                let mut options = HmmOptions::default();
                (options.alpha, options.summary) =
                    (self.alpha.unwrap_or(options.alpha), self.summary.unwrap_or(options.summary));
                options.major_profile = major?.unwrap_or(options.major_profile);
                options.minor_profile = minor?.unwrap_or(options.minor_profile);
                KeyFinder::hmm(&options)?
            }
            (None, Method::Binary) => KeyFinder::binary(self.rule.unwrap_or_default()),
            (None, Method::Profile) => KeyFinder::profile(major?.as_ref(), minor?.as_ref()),
            (None, Method::Harmonic) => KeyFinder::harmonic(self.alpha)?,
            (None, _) => method.kind().map_or_else(KeyFinder::auto, KeyFinder::built_in),
        };
        Ok((method, self.configured(finder)?))
    }

    /// For a cross-validation: how to train each fold's model, and the other settings of its finder.
    pub(crate) fn learner(
        &self,
        learning: &LearningArgs,
        training: &TrainingArgs,
        own: &[Need<'_>],
    ) -> Result<(KeyOptions, KeyFinder), Stop> {
        if self.model.is_some() {
            return Err(Stop::WrongCall(
                "--folds trains new models, so it takes no --model (--init starts from one)".into(),
            ));
        }
        let options = learning.options(self.method, self.first, &self.chroma, training)?;
        self.method(Some(Method::of(options.kind)), own)?;
        let finder = self.configured(options.init.clone().map_or_else(KeyFinder::auto, KeyFinder::trained))?;
        Ok((options, finder))
    }

    fn method(&self, of_model: Option<Method>, own: &[Need<'_>]) -> Result<Method, Stop> {
        let with_profiles = &[Method::Hmm, Method::Profile][..];
        let needs: [Need<'_>; 9] = [
            ("--summary", self.summary.is_some(), &[Method::Hmm]),
            ("--rule", self.rule.is_some(), &[Method::Binary]),
            ("--modes", self.modes.is_some(), &[Method::Sections]),
            ("--alpha", self.alpha.is_some(), &[Method::Hmm, Method::Harmonic]),
            ("--profile", self.profile.is_some(), with_profiles),
            ("--major-profile", self.major_profile.is_some(), with_profiles),
            ("--minor-profile", self.minor_profile.is_some(), with_profiles),
            ("--window", self.window.is_some(), WINDOWED),
            ("--first", self.first.is_some(), WINDOWED),
        ];
        choose(self.method.or(of_model), &[&needs[..], &chroma_needs(&self.chroma), own].concat())
    }

    fn configured(&self, finder: KeyFinder) -> Result<KeyFinder, Stop> {
        let chroma = self.chroma.over(*finder.chroma())?;
        let mut finder = finder.with_decoder(self.decoder).with_chroma(chroma)?;
        if let Some(seconds) = self.window {
            finder = finder.with_window(seconds)?;
        }
        if let Some(seconds) = self.first {
            finder = finder.with_first(seconds)?;
        }
        Ok(if self.modes == Some(Modes::All) { finder.with_all_modes() } else { finder })
    }

    pub(crate) fn model(&self) -> Option<&Path> {
        self.model.as_deref()
    }

    /// The options that may name files.
    pub(crate) fn files(&self) -> Vec<&Path> {
        [&self.model, &self.profile, &self.major_profile, &self.minor_profile]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect()
    }
}

fn load(name: &Path) -> Result<(Method, KeyFinder), Stop> {
    let is_flagship = name.to_str().and_then(ChordModel::named).is_some()
        || name.to_str().and_then(KeyModel::named).is_none()
            && !KeyModel::is_in(name)
            && ChordModel::from_path(name).is_ok();
    if is_flagship {
        return Ok((Method::Auto, KeyFinder::flagship(model::load(name)?)?));
    }
    let model = model::load_keys(name)?;
    Ok((Method::of(model.kind()), KeyFinder::trained(model)))
}

fn profile(name: &Path, mode: Mode) -> Result<Profile, Stop> {
    match name.to_str().and_then(|name| Profile::named(name, mode)) {
        Some(profile) => Ok(profile),
        None => Ok(Profile::from_path(model::as_file(name, "profile", Profile::names())?, mode)?),
    }
}
