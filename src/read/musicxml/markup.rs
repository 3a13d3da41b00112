//! A score's own XML, with the offsets at which a label can be inserted for each tick.

use super::origin::Origin;
use super::parse;
use super::reader::Reader;
use super::spot::{Marked, Spot};
use crate::error::Result;
use crate::read::notation::BarLayout;
use crate::read::text::Verbatim;
use crate::read::xml::Xml;

pub(crate) struct Markup<'a> {
    pub(crate) file: Verbatim,
    /// The archive that it came in, and its place there.
    pub(crate) archive: Option<(&'a [u8], usize)>,
    /// By tick, and then in the order of the text.
    pub(crate) anchors: Vec<Anchor>,
    /// The tick of each barline.
    pub(crate) barlines: Vec<u64>,
    pub(crate) ticks_per_quarter: u32,
    /// The labels and lyrics that it has, in the order of the text.
    pub(crate) texts: Vec<Marked>,
}

/// A spot in the time of the whole score.
#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    pub(crate) bar: usize,
    pub(crate) tick: u64,
    pub(crate) spot: Spot,
}

impl<'a> Markup<'a> {
    pub(crate) fn new(file: Verbatim, archive: Option<(&'a [u8], usize)>) -> Result<Self> {
        let mut reader = Reader::new(Origin::of(&file.text), true);
        reader.spots = Some(Vec::new());
        let (_, Reader { mut draft, spots, texts, .. }) = parse(&mut Xml::new(&file.text), reader)?;
        let BarLayout { resolution, bars, places, .. } = BarLayout::new(&mut draft)?;
        let anchor = |spot: Spot| {
            let (bar, ticks) = (places[spot.measure], (spot.time * f64::from(resolution)).round() as u64);
            (ticks < bars[bar].length).then_some(Anchor { bar, tick: bars[bar].start + ticks, spot })
        };
        let mut anchors: Vec<Anchor> = spots.into_iter().flatten().filter_map(anchor).collect();
        anchors.sort_by_key(|anchor| anchor.tick);
        Ok(Self {
            file,
            archive,
            anchors,
            barlines: bars.iter().map(|bar| bar.start).collect(),
            ticks_per_quarter: resolution,
            texts,
        })
    }
}
