//! What the readers of scores share.
//!
//! Each fills a [`draft`], timed within each measure: MusicXML directly, and MuseScore and Humdrum through an
//! [`edition`]. The parts are then [aligned](align), the [`bars`] laid out, and [`ties`] joined. Unlike in playback,
//! each measure counts once, in written order, whatever the repeat signs say. Pedal marks are not read.

mod align;
mod annotation;
mod bars;
mod draft;
mod edition;
mod endings;
mod layout;
mod lead_sheet;
mod placed;
mod playback;
mod ties;

pub(crate) use annotation::{Annotation, TextKind, WrittenScore};
pub(crate) use bars::{WrittenMeasure, WrittenTime};
pub(crate) use edition::{Clef, Edition, EngravedNote, Glyph, Sign, Syllable};
pub(crate) use endings::Signs;
pub(crate) use placed::{Head, STAVES, Tremolo, UNPITCHED, dotted};

pub(super) use annotation::PlacedAnnotation;
pub(super) use draft::Draft;
pub(super) use layout::{BarLayout, finish};
pub(super) use placed::{Placed, PlacedSymbol, Slash};
