//! The chart that a musician plays from: an analysis in bars, simplified, and folded into sections that repeat.
//!
//! | step | file |
//! |---|---|
//! | every chord, in its bar | [`bars`], [`bar`], [`chord`] |
//! | the harmonic rhythm that a player would write | [`rhythm`] |
//! | how alike any two bars are, and where something new starts | [`likeness`] |
//! | a form that is played round and round, and other passages that repeat | [`choruses`], [`repeats`] |
//! | sections, with their endings and the changes that their repeats vote for | [`form`], [`vote`] |

mod bar;
pub(crate) mod bars;
mod chord;
mod choruses;
mod form;
mod likeness;
mod repeats;
mod rhythm;
mod vote;

pub(crate) use bar::ChartBar;
pub(crate) use chord::ChartChord;
pub(crate) use form::{Kind, Pass, Section};

use crate::analysis::{Analysis, Per};
use crate::error::Result;

pub(crate) struct Chart<'a> {
    /// Every bar in the order of playing, as it was before any vote.
    pub(crate) bars: Vec<ChartBar<'a>>,
    /// In the order of their first passes. A piece in which too little repeats is one section.
    pub(crate) sections: Vec<Section<'a>>,
    pub(crate) passes: Vec<Pass>,
}

impl<'a> Chart<'a> {
    /// An analysis with a chord for [each change](Per::Change) is neither simplified nor folded.
    pub(crate) fn new(analysis: &'a Analysis) -> Result<Self> {
        let mut bars = bar::all(analysis)?;
        let (sections, passes) = if analysis.per() == Some(Per::Change) {
            form::whole(&bars)
        } else {
            rhythm::simplify(&mut bars);
            form::find(&bars, analysis.score())
        };
        Ok(Self { bars, sections, passes })
    }

    /// For each of its [bars](Self::bars), the section that stands for it, and its place among that one's bars.
    pub(crate) fn places(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.passes
            .iter()
            .flat_map(|pass| self.sections[pass.section].route(pass.ending).map(|bar| (pass.section, bar)))
    }

    /// Each pass that is not of the same section as the one before, with those that follow it and are.
    pub(crate) fn runs(&self) -> impl Iterator<Item = &[Pass]> {
        self.passes.chunk_by(|a, b| a.section == b.section)
    }
}
