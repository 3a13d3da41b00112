//! The chart: four bars a line, with a chord or a dot for each beat, as in ChordPro's grids.

pub(super) mod layout;
mod naming;
pub(super) mod order;
mod text;

pub(super) use text::write;
