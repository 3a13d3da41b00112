//! A model of chords or of keys.

use std::path::{Path, PathBuf};

use clausula::chord::ChordModel;
use clausula::key::{KeyFinder, KeyModel};
use pyo3::prelude::*;

use crate::cli::options::key_method::Method;
use crate::cli::output::{Output, Standing};
use crate::cli::{Stop, model};
use crate::error::Result;

#[derive(Clone)]
pub(crate) enum Trained {
    Chords(ChordModel),
    Keys(KeyModel),
}

#[pyclass(frozen, module = "clausula._native")]
pub(crate) struct Model(pub(crate) Trained);

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(py: Python<'_>, name: PathBuf) -> Result<Self> {
        py.detach(|| {
            let is_built_in = |named: fn(&str) -> bool| name.to_str().is_some_and(named);
            let is_of_keys = is_built_in(|name| KeyModel::named(name).is_some()) || KeyModel::is_in(&name);
            match is_of_keys && !is_built_in(|name| ChordModel::named(name).is_some()) {
                true => model::load_keys(&name).map(Trained::Keys),
                false => model::load(&name).map(Trained::Chords),
            }
        })
        .map(Self)
    }

    /// A built-in model comes back as itself, and keeps its name.
    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8], name: Option<&str>, is_of_keys: bool) -> Result<Self> {
        py.detach(|| {
            if is_of_keys {
                return Ok(Self(Trained::Keys(KeyModel::from_reader(bytes)?)));
            }
            let model = ChordModel::from_reader(bytes)?;
            Ok(Self(Trained::Chords(name.and_then(ChordModel::named).filter(|own| *own == model).unwrap_or(model))))
        })
    }

    fn to_bytes(&self, py: Python<'_>) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        py.detach(|| match &self.0 {
            Trained::Chords(model) => model.write(&mut file),
            Trained::Keys(model) => model.write(&mut file),
        })?;
        Ok(file)
    }

    fn save(&self, py: Python<'_>, path: PathBuf, force: bool) -> Result<Option<String>> {
        let file = self.to_bytes(py)?;
        py.detach(|| {
            Output::open(Some(&path), Standing::new(false, force), None::<&Path>)?.close(|out| out.write_all(&file))
        })
    }

    #[getter]
    fn is_of_keys(&self) -> bool {
        matches!(self.0, Trained::Keys(_))
    }

    #[getter]
    fn name(&self) -> Option<&'static str> {
        self.chords().ok()?.name()
    }
}

impl Model {
    pub(crate) fn chords(&self) -> Result<ChordModel> {
        match &self.0 {
            Trained::Chords(model) => Ok(model.clone()),
            Trained::Keys(_) => Err(Stop::WrongCall("this is a model of keys, and chords need another".into())),
        }
    }

    pub(crate) fn keys(&self) -> Result<KeyModel> {
        match &self.0 {
            Trained::Keys(model) => Ok(model.clone()),
            Trained::Chords(_) => Err(Stop::WrongCall("this is a model of chords, and not of keys".into())),
        }
    }

    /// A flagship finds keys too.
    pub(crate) fn finder(&self) -> Result<(Method, KeyFinder)> {
        Ok(match self.0.clone() {
            Trained::Chords(model) => (Method::Auto, KeyFinder::flagship(model)?),
            Trained::Keys(model) => (Method::of(model.kind()), KeyFinder::trained(model)),
        })
    }
}
