//! Weights as a model file holds them: an object of names, each with a number or with a matrix.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use half::f16;
use half::slice::HalfFloatSliceExt;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result, quoted};
use crate::neural::{Architecture, Matrix, Network};

/// No sum of a perceptron's weights this small can overflow.
const MAX_WEIGHT: f64 = 1e9;
/// Nor of a network's. Trained ones stay below 10.
const MAX_IN_A_MATRIX: f32 = 256.0;

/// A JSON object that keeps its order.
pub(crate) struct NamedWeights<T>(pub(crate) Vec<(String, T)>);

#[derive(Serialize, Deserialize)]
pub(crate) struct Packed {
    rows: usize,
    columns: usize,
    /// Row by row, as little-endian half-precision numbers in base64.
    values: String,
}

/// A small matrix, in plain numbers.
pub(crate) type Rows = Vec<Vec<f64>>;

/// Takes the entry of a name out of a file's weights, if it is there.
pub(crate) type Take<'a, T> = &'a mut dyn FnMut(&str) -> Option<T>;

/// Takes the matrix of this name. It fails unless that has these sizes.
pub(crate) fn rows(take: Take<'_, Rows>, name: &str, count: RangeInclusive<usize>, width: usize) -> Result<Rows> {
    let rows = take(name).ok_or_else(|| refuse(format!("{} is missing", quoted(name))))?;
    if !count.contains(&rows.len()) || rows.iter().any(|row| row.len() != width) {
        let (least, most) = count.into_inner();
        let count = if least == most { least.to_string() } else { format!("{least} to {most}") };
        return Err(refuse(format!("{} must have {count} rows of {width} values", quoted(name))));
    }
    rows.iter().flatten().try_for_each(|&weight| checked(name, weight).map(drop))?;
    Ok(rows)
}

pub(crate) fn refuse(cause: String) -> Error {
    Error::malformed(cause).at("field \"weights\"")
}

impl<T> NamedWeights<T> {
    /// Lets `build` take each entry by its name. It fails if one is missing, or is left over.
    pub(crate) fn hand_out<M>(self, build: impl FnOnce(Take<'_, T>) -> Result<M>) -> Result<M> {
        let mut left: HashMap<String, (usize, T)> =
            self.0.into_iter().enumerate().map(|(place, (name, entry))| (name, (place, entry))).collect();
        let mut missing = None;
        let built = build(&mut |name| {
            let entry = left.remove(name).map(|(_, entry)| entry);
            missing = missing.take().or_else(|| entry.is_none().then(|| name.to_owned()));
            entry
        })?;
        match (left.iter().min_by_key(|(_, (place, _))| *place), missing) {
            (Some((name, _)), _) => Err(refuse(format!("{} is not a feature of this kind of model", quoted(name)))),
            (_, Some(name)) => Err(refuse(format!("{} has no weight", quoted(&name)))),
            _ => Ok(built),
        }
    }
}

impl NamedWeights<Packed> {
    /// The layers of `network`, and then `others`.
    pub(crate) fn packed(network: &Network, others: &[(&str, &Matrix)]) -> Self {
        let others = others.iter().map(|&(name, matrix)| (name.to_owned(), matrix));
        let matrices = layer_names().zip(&network.layers).chain(others);
        Self(matrices.map(|(name, matrix)| (name, Packed::new(matrix))).collect())
    }

    /// The network, and each of `others` in the size that it has.
    pub(super) fn unpacked(self, architecture: Architecture, others: &mut [(&str, &mut Matrix)]) -> Result<Network> {
        let layers = self.hand_out(|take| {
            let mut unpack = |name: &str, size| take(name).map(|packed| packed.matrix(name, size)).transpose();
            let layers = layer_names().zip(architecture.layer_sizes()).map(|(name, size)| unpack(&name, size));
            let layers = layers.filter_map(Result::transpose).collect::<Result<_>>()?;
            for (name, matrix) in others {
                **matrix = unpack(name, [matrix.rows(), matrix.columns()])?.unwrap_or_default();
            }
            Ok(layers)
        })?;
        Ok(Network { architecture, layers })
    }
}

fn layer_names() -> impl Iterator<Item = String> {
    (1..).map(|number| format!("layer {number}"))
}

/// The weight, if it is not too large.
pub(crate) fn checked(name: &str, weight: f64) -> Result<f64> {
    let cause = || format!("the weight of {} is beyond ±{MAX_WEIGHT:e}", quoted(name));
    if weight.abs() <= MAX_WEIGHT { Ok(weight) } else { Err(refuse(cause())) }
}

impl Packed {
    fn new(matrix: &Matrix) -> Self {
        let bytes: Vec<u8> = matrix.iter().flat_map(|&value| f16::from_f32(value).to_le_bytes()).collect();
        Self { rows: matrix.rows(), columns: matrix.columns(), values: BASE64.encode(bytes) }
    }

    fn matrix(&self, name: &str, [rows, columns]: [usize; 2]) -> Result<Matrix> {
        let bytes = BASE64.decode(&self.values).map_err(|_| refuse(format!("{} is not in base64", quoted(name))))?;
        if (self.rows, self.columns, bytes.len()) != (rows, columns, 2 * rows * columns) {
            return Err(refuse(format!("{} must have {rows} rows of {columns} values", quoted(name))));
        }
        let mut matrix = Matrix::zeros(rows, columns);
        Vec::from_iter(bytes.as_chunks().0.iter().copied().map(f16::from_le_bytes)).convert_to_f32_slice(&mut matrix);
        match matrix.iter().fold(true, |are_small, value| are_small & (value.abs() <= MAX_IN_A_MATRIX)) {
            true => Ok(matrix),
            false => Err(refuse(format!("{} has a value beyond ±{MAX_IN_A_MATRIX}", quoted(name)))),
        }
    }
}

impl<T: Serialize> Serialize for NamedWeights<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, entry)| (name, entry)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for NamedWeights<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = NamedWeights<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of feature names and weights")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<NamedWeights<T>, A::Error> {
        let (mut seen, mut entries) = (HashSet::new(), Vec::new());
        while let Some((name, entry)) = map.next_entry::<String, T>()? {
            if !seen.insert(name.clone()) {
                return Err(de::Error::custom(format!("{} has two weights", quoted(&name))));
            }
            entries.push((name, entry));
        }
        Ok(NamedWeights(entries))
    }
}
