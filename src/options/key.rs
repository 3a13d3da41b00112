//! The options that choose a key method and its settings.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::key_method::choose;
use super::models::as_file;
use super::values::{named, parsed, parsed_or_default};
use super::{AnyModel, ChromaOverrides, KeyMethod, Need};
use crate::analysis::chord_model::ChordModel;
use crate::decode::Decoder;
use crate::error::{Error, Result};
use crate::key::{BinaryRule, HmmOptions, KeyFinder, KeyModel, Profile, Summary};
use crate::theory::Mode;

/// How keys are found.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Options of a method"))]
#[serde(default, deny_unknown_fields)]
pub struct KeyOptions {
    /// How to find keys [default: auto, or the method whose model or option is given]
    #[cfg_attr(feature = "cli", arg(long, value_enum, ignore_case = true, value_name = "NAME", help_heading = None))]
    #[serde(deserialize_with = "named")]
    pub method: Option<KeyMethod>,
    /// A file from `clausula train key`, a flagship from `train chords`, or a built-in model such as open
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE", help_heading = None))]
    pub model: Option<PathBuf>,
    /// auto and hmm: viterbi or carpediem; both give the same result
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", default_value = "viterbi"))]
    #[serde(deserialize_with = "parsed_or_default")]
    pub decoder: Decoder,
    /// hmm: how much likelier each nearer group of keys is [default: 10]. harmonic: each partial's strength over
    /// that of the one before [default: 0.9]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NUMBER", allow_negative_numbers = true))]
    pub alpha: Option<f64>,
    /// hmm and profile: aarden-essen, albrecht-shanahan, bellman-budge, krumhansl-kessler, sapp, temperley, or a file
    /// with rows like major,5,1,3,... of 12 weights [default for profile: albrecht-shanahan]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE"))]
    pub profile: Option<PathBuf>,
    /// The profile of major keys alone [default for hmm: temperley]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE"))]
    pub major_profile: Option<PathBuf>,
    /// The profile of minor keys alone [default for hmm: sapp]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME|FILE"))]
    pub minor_profile: Option<PathBuf>,
    /// hmm: how the local keys become one, closest or frequent [default: closest]
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    #[serde(deserialize_with = "parsed")]
    pub summary: Option<Summary>,
    /// binary: find the tonic first, or the scale [default: scale]
    #[cfg_attr(feature = "cli", arg(long, value_name = "tonic|scale"))]
    #[serde(deserialize_with = "parsed")]
    pub rule: Option<BinaryRule>,
    /// Templates and gaussian: the window of a local key [default: 30]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", allow_negative_numbers = true))]
    pub window: Option<f64>,
    /// Templates and gaussian: take a piece's key from its first seconds only [default: all, or as a model was trained]
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", allow_negative_numbers = true))]
    pub first: Option<f64>,
    /// sections: with all, also tell Dorian, Phrygian, Lydian and Mixolydian [default: majmin]
    #[cfg_attr(feature = "cli", arg(long, value_enum, ignore_case = true))]
    #[serde(deserialize_with = "named")]
    pub modes: Option<Modes>,
    /// The chroma of a recording.
    #[cfg_attr(feature = "cli", command(flatten))]
    #[serde(flatten)]
    pub chroma: ChromaOverrides,
}

/// The modes that the method `sections` tells apart: major and minor, or four more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Modes {
    Majmin,
    All,
}

impl KeyOptions {
    /// Loads any model or profile, and builds the finder, which comes with its method. `model` takes the place of one
    /// that is named, and `own` are the caller's options that not every method has a use for.
    pub fn finder_of(&self, model: Option<AnyModel>, own: &[Need<'_>]) -> Result<(KeyMethod, KeyFinder)> {
        let loaded = match model.map(Ok).or_else(|| self.model.as_deref().map(load)).transpose()? {
            Some(AnyModel::Chords(model)) => Some((KeyMethod::Auto, KeyFinder::flagship(model)?)),
            Some(AnyModel::Keys(model)) => Some((KeyMethod::of(model.kind()), KeyFinder::trained(model))),
            Some(AnyModel::Cadences(_)) => {
                return Err(Error::invalid_option("this is a model of cadences, and not of keys"));
            }
            Some(AnyModel::Beats(_)) => return Err(Error::invalid_option("this is a model of beats, and not of keys")),
            None => None,
        };
        let of_model = loaded.as_ref().map(|&(method, _)| method);
        if let Some((named, own)) = self.method.zip(of_model).filter(|(named, own)| named != own) {
            return Err(Error::invalid_option(format!("--model is a model of the method {own}, and not of {named}")));
        }
        let method = self.method(of_model, own)?;
        let [major, minor] = [(&self.major_profile, Mode::Major), (&self.minor_profile, Mode::Minor)]
            .map(|(own, mode)| own.as_ref().or(self.profile.as_ref()).map(|name| profile(name, mode)).transpose());
        let finder = match (loaded, method) {
            (Some((_, finder)), _) => finder,
            (None, KeyMethod::Hmm) => {
                let mut options = HmmOptions::default();
                options.alpha = self.alpha.unwrap_or(options.alpha);
                options.summary = self.summary.unwrap_or(options.summary);
                options.major_profile = major?.unwrap_or(options.major_profile);
                options.minor_profile = minor?.unwrap_or(options.minor_profile);
                KeyFinder::hmm(&options)?
            }
            (None, KeyMethod::Binary) => KeyFinder::binary(self.rule.unwrap_or_default()),
            (None, KeyMethod::Profile) => KeyFinder::profile(major?.as_ref(), minor?.as_ref()),
            (None, KeyMethod::Harmonic) => KeyFinder::harmonic(self.alpha)?,
            (None, _) => method.kind().map_or_else(KeyFinder::auto, KeyFinder::built_in),
        };
        Ok((method, self.configured(finder)?))
    }

    pub(crate) fn method(&self, of_model: Option<KeyMethod>, own: &[Need<'_>]) -> Result<KeyMethod> {
        let with_profiles = &[KeyMethod::Hmm, KeyMethod::Profile][..];
        let needs: [Need<'_>; 9] = [
            ("--summary", self.summary.is_some(), &[KeyMethod::Hmm]),
            ("--rule", self.rule.is_some(), &[KeyMethod::Binary]),
            ("--modes", self.modes.is_some(), &[KeyMethod::Sections]),
            ("--alpha", self.alpha.is_some(), &[KeyMethod::Hmm, KeyMethod::Harmonic]),
            ("--profile", self.profile.is_some(), with_profiles),
            ("--major-profile", self.major_profile.is_some(), with_profiles),
            ("--minor-profile", self.minor_profile.is_some(), with_profiles),
            ("--window", self.window.is_some(), KeyMethod::WINDOWED),
            ("--first", self.first.is_some(), KeyMethod::WINDOWED),
        ];
        choose(self.method.or(of_model), &[&needs[..], &self.chroma.needs(), own].concat())
    }

    pub(crate) fn configured(&self, finder: KeyFinder) -> Result<KeyFinder> {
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

    /// The options that may name files.
    pub fn files(&self) -> Vec<&Path> {
        let names = [&self.model, &self.profile, &self.major_profile, &self.minor_profile];
        names.into_iter().filter_map(Option::as_deref).collect()
    }
}

/// A chord model or else, with its errors, a key model.
fn load(name: &Path) -> Result<AnyModel> {
    let is_of_keys = || name.to_str().and_then(KeyModel::named).is_some() || KeyModel::is_in(name);
    let built_in = name.to_str().and_then(ChordModel::named);
    let chords = built_in.or_else(|| if is_of_keys() { None } else { ChordModel::from_path(name).ok() });
    chords.map_or_else(|| KeyModel::load(name).map(AnyModel::Keys), |model| Ok(AnyModel::Chords(model)))
}

fn profile(name: &Path, mode: Mode) -> Result<Profile> {
    let built_in = name.to_str().and_then(|name| Profile::named(name, mode));
    built_in.map_or_else(|| Profile::from_path(as_file(name, "profile", Profile::names())?, mode), Ok)
}
