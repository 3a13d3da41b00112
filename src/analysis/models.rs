//! The bundle of models that belong together. Nothing else pairs one model with another.

use super::chord_model::{ChordModel, ModelKind};
use crate::key::KeyModel;
use crate::metre::BeatModel;
use crate::phrasing::CadenceModel;

/// The models that one analysis may use. None is read until some music needs it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Models {
    /// It finds the chords of notes, and a flagship their keys too.
    pub chords: ChordModel,
    /// It judges a file's grid, and tracks beats.
    pub beats: BeatModel,
    /// It finds the keys of a recording.
    pub audio: KeyModel,
    /// It finds cadences and the ends of phrases.
    pub cadences: CadenceModel,
}

impl Models {
    /// The most accurate: `auto`, `beats`, `audio` and `cadences`, which are not for commercial use. With the feature `open-only`,
    /// it is [`Models::open`].
    pub fn auto() -> Self {
        Self {
            chords: ChordModel::auto(),
            beats: BeatModel::auto(),
            audio: KeyModel::auto(),
            cadences: CadenceModel::auto(),
        }
    }

    /// `open`, `beats-open`, `audio-open` and `cadences-open`, which learnt from no non-commercial data.
    pub fn open() -> Self {
        let all = || {
            let (chords, beats) = (ChordModel::named("open")?, BeatModel::named("open")?);
            Some(Self { chords, beats, audio: KeyModel::named("audio-open")?, cadences: CadenceModel::named("open")? })
        };
        all().expect("every build has the open models")
    }
}

/// A flagship whose known licences all allow commercial use, such as `open` or one adapted from it, brings the open
/// models. Any other model brings the most accurate, but the open cadence model unless it is non-commercial itself.
impl From<ChordModel> for Models {
    fn from(chords: ChordModel) -> Self {
        let bundle = if chords.is_open() && chords.kind() == ModelKind::Flagship { Self::open() } else { Self::auto() };
        let is_restricted = chords.licence().is_some() && !chords.is_open();
        Self { chords, cadences: if is_restricted { Self::auto() } else { Self::open() }.cadences, ..bundle }
    }
}

/// The same for an audio network, such as `audio-open`.
impl From<KeyModel> for Models {
    fn from(audio: KeyModel) -> Self {
        let bundle = if audio.is_open() { Self::open() } else { Self::auto() };
        Self { audio, ..bundle }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Model, Parameters};

    /// Those whose data is non-commercial. Their licences, and no others, must say so.
    fn restricted<P: Parameters>() -> Vec<&'static str> {
        let is_restricted = |name: &&str| {
            let model = Model::<P>::named(name).unwrap();
            let is_restricted = model.card().licences.iter().any(|terms| terms.contains("NC"));
            assert_eq!(model.licence().unwrap().contains("NC"), is_restricted, "{name}");
            is_restricted
        };
        Model::<P>::names().filter(is_restricted).collect()
    }

    #[test]
    fn only_the_default_build_has_built_in_weights_from_non_commercial_data() {
        use crate::{analysis::chord_model::ChordParameters, key::model::KeyParameters, metre::model::BeatNetwork};
        let cadences = restricted::<crate::phrasing::model::CadenceNetwork>();
        let all =
            [restricted::<ChordParameters>(), restricted::<BeatNetwork>(), restricted::<KeyParameters>(), cadences]
                .concat();
        let is_open_only = cfg!(feature = "open-only");
        assert_eq!(all, if is_open_only { &[][..] } else { &["auto", "beats", "audio", "cadences"] });
        assert_eq!(Models::auto() == Models::open(), is_open_only);
        assert_eq!((ChordModel::named("auto"), KeyModel::named("audio")), (Some(Model::auto()), Some(Model::auto())));
    }
}
