//! A model of chords or of keys.

use std::path::PathBuf;

use clausula::chord::ChordModel;
use clausula::key::KeyModel;
use clausula::options::AnyModel;
use pyo3::prelude::*;

use crate::error::{Failure, Result};

#[pyclass(frozen, module = "clausula._native")]
pub(crate) struct Model(pub(crate) AnyModel);

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(py: Python<'_>, name: PathBuf) -> Result<Self> {
        let load = || match AnyModel::load(&name)? {
            // Nothing here takes a model of beats or of cadences, so it gets the error of a wrong model of chords.
            AnyModel::Beats(_) | AnyModel::Cadences(_) => ChordModel::load(&name).map(AnyModel::Chords),
            model => Ok(model),
        };
        Ok(Self(py.detach(load)?))
    }

    /// A built-in model comes back as itself, and keeps its name.
    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8], name: Option<&str>, is_of_keys: bool) -> Result<Self> {
        py.detach(|| {
            if is_of_keys {
                return Ok(Self(AnyModel::Keys(KeyModel::from_reader(bytes)?)));
            }
            let model = ChordModel::from_reader(bytes)?;
            Ok(Self(AnyModel::Chords(name.and_then(ChordModel::named).filter(|own| *own == model).unwrap_or(model))))
        })
    }

    fn to_bytes(&self, py: Python<'_>) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        py.detach(|| self.0.write(&mut file)).map_err(clausula::Error::from)?;
        Ok(file)
    }

    fn save(&self, py: Python<'_>, path: PathBuf, force: bool) -> Result<Option<String>> {
        let file = self.to_bytes(py)?;
        Ok(py.detach(|| clausula::write::save(&path, &file, None, &[], force))?.map(|kept| kept.to_string()))
    }

    #[getter]
    fn is_of_keys(&self) -> bool {
        matches!(self.0, AnyModel::Keys(_))
    }

    #[getter]
    fn name(&self) -> Option<&'static str> {
        self.chords().ok()?.name()
    }
}

impl Model {
    pub(crate) fn chords(&self) -> Result<ChordModel> {
        match &self.0 {
            AnyModel::Chords(model) => Ok(model.clone()),
            _ => Err(Failure::Option("this is a model of keys, and chords need another".into())),
        }
    }

    pub(crate) fn keys(&self) -> Result<KeyModel> {
        match &self.0 {
            AnyModel::Keys(model) => Ok(model.clone()),
            _ => Err(Failure::Option("this is a model of chords, and not of keys".into())),
        }
    }
}
