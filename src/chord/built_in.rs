//! The models that are part of the binary. Each is read when it is first asked for.

use std::sync::{Arc, OnceLock};

use super::{ChordModel, file};

/// The most accurate comes first, and is what `auto` means.
const FILES: &[(&str, &str)] = &[
    #[cfg(not(feature = "open-only"))]
    ("auto", include_str!("../../models/auto.json")),
    ("open", include_str!("../../models/open.json")),
    ("breve-plus", include_str!("../../models/breve-plus.json")),
    ("breve", include_str!("../../models/breve.json")),
];

static MODELS: [OnceLock<ChordModel>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];

fn model(index: usize) -> ChordModel {
    MODELS[index].get_or_init(|| file::parse(FILES[index].1).expect("the built-in models are sound")).clone()
}

impl ChordModel {
    /// The most accurate built-in model. With the feature `open-only`, that is `open`.
    pub fn auto() -> Self {
        model(0)
    }

    /// The names of the built-in models, the most accurate first.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FILES.iter().map(|&(name, _)| name)
    }

    /// Its name, if it is built in.
    pub fn name(&self) -> Option<&'static str> {
        let is_this = |model: &OnceLock<Self>| model.get().is_some_and(|model| Arc::ptr_eq(&model.0, &self.0));
        MODELS.iter().position(is_this).map(|index| FILES[index].0)
    }

    /// The built-in model of this name, or [`ChordModel::auto`] for `auto`.
    pub fn named(name: &str) -> Option<Self> {
        let is_auto = name.eq_ignore_ascii_case("auto");
        Self::names().position(|known| is_auto || known.eq_ignore_ascii_case(name)).map(model)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_build_has_weights_from_non_commercial_data() {
        let is_restricted =
            |name| ChordModel::named(name).unwrap().card().licences.iter().any(|terms| terms.contains("NC"));
        let restricted: Vec<_> = ChordModel::names().filter(|name| is_restricted(name)).collect();
        let is_open_only = cfg!(feature = "open-only");
        assert_eq!(restricted, if is_open_only { &[][..] } else { &["auto"] });
        assert_eq!(ChordModel::named("auto") == ChordModel::named("open"), is_open_only);
    }
}
