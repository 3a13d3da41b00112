//! Templates that are learnt from the mean chroma of labelled pieces, each turned to its tonic.

use super::templates::{MODES, Templates};
use crate::chroma::Chroma;
use crate::error::Result;
use crate::model::weights::{self, NamedWeights, Rows};

pub(crate) const MOST_TEMPLATES: usize = 100;

#[derive(Debug, PartialEq)]
pub(crate) struct Learnt {
    /// Each mode's, tonic first.
    shapes: [Vec<Chroma>; 2],
    pub(crate) templates: Templates,
}

impl Learnt {
    pub(crate) fn new(shapes: [Vec<Chroma>; 2]) -> Self {
        Self { templates: Templates::new(&shapes), shapes }
    }

    pub(crate) fn stored(&self) -> NamedWeights<Rows> {
        let rows = |shapes: &[Chroma]| shapes.iter().map(|shape| shape.0.map(f64::from).into()).collect();
        NamedWeights(MODES.iter().zip(&self.shapes).map(|(mode, shapes)| (mode.to_string(), rows(shapes))).collect())
    }

    pub(crate) fn from_stored(stored: NamedWeights<Rows>) -> Result<Self> {
        stored.hand_out(|take| {
            let [major, minor] = MODES.map(|mode| {
                let rows = weights::rows(take, &mode.to_string(), 1..=MOST_TEMPLATES, 12);
                rows.map(|rows| rows.iter().map(|row| Chroma(std::array::from_fn(|class| row[class] as f32))).collect())
            });
            Ok(Self::new([major?, minor?]))
        })
    }
}
