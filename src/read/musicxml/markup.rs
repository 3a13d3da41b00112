//! A score's own XML, with the offsets at which a symbol can be inserted for each tick.

use encoding_rs::Encoding;

use super::draft::Draft;
use super::placed::Spot;
use super::xml::Xml;
use super::{BarLayout, archive, is_archive, parse};
use crate::error::Result;
use crate::read::text;

pub(crate) struct Markup<'a> {
    /// Without a byte-order mark.
    pub(crate) text: String,
    pub(crate) encoding: &'static Encoding,
    pub(crate) has_byte_order_mark: bool,
    /// The archive that it came in, and its place there.
    pub(crate) archive: Option<(&'a [u8], usize)>,
    /// By tick, and then in the order of the text.
    pub(crate) anchors: Vec<Anchor>,
    /// The tick of each barline.
    pub(crate) barlines: Vec<u64>,
    pub(crate) ticks_per_quarter: u32,
    /// Whether it has chord symbols already.
    pub(crate) has_symbols: bool,
}

/// A spot in the time of the whole score.
#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    pub(crate) bar: usize,
    pub(crate) tick: u64,
    pub(crate) spot: Spot,
}

impl<'a> Markup<'a> {
    pub(in crate::read) fn new(file: &'a [u8]) -> Result<Self> {
        let unpacked = is_archive(file).then(|| archive::unpack(file)).transpose()?;
        let bytes = unpacked.as_ref().map_or(file, |(_, bytes)| bytes);
        let (text, encoding) = text::verbatim(bytes)?;
        let draft = Draft { spots: Some(Vec::new()), ..Draft::default() };
        let (_, mut draft) = parse(&mut Xml::new(&text), draft)?;
        let BarLayout { resolution, bars, places, .. } = BarLayout::new(&mut draft)?;
        let anchor = |spot: Spot| {
            let (bar, ticks) = (places[spot.measure], (spot.time * f64::from(resolution)).round() as u64);
            (ticks < bars[bar].length).then_some(Anchor { bar, tick: bars[bar].start + ticks, spot })
        };
        let mut anchors: Vec<Anchor> = draft.spots.into_iter().flatten().filter_map(anchor).collect();
        anchors.sort_by_key(|anchor| anchor.tick);
        Ok(Self {
            text: text.into_owned(),
            encoding,
            has_byte_order_mark: Encoding::for_bom(bytes).is_some(),
            archive: unpacked.as_ref().map(|&(index, _)| (file, index)),
            anchors,
            barlines: bars.iter().map(|bar| bar.start).collect(),
            ticks_per_quarter: resolution,
            has_symbols: draft.has_symbols,
        })
    }
}
