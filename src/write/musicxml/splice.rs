//! Adding symbols and numerals to a score's own text. Every byte that it had stays, in its own encoding.

use std::collections::BTreeSet;

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::elements::{Labeller, Position};
use crate::error::Warning;
use crate::read::{Anchor, Markup};
use crate::write::Document;

/// Where a staff's labels can be put. Verovio sets a symbol over the staff of the note that follows it, whichever staff
/// it names, and makes room only for those that come in the order of time.
struct Staff {
    all: Vec<Anchor>,
    /// Those that are later than all before them in the text: mostly the first voice's.
    in_order: Vec<Anchor>,
}

impl Staff {
    fn new(markup: &Markup<'_>, (part, number): (usize, usize)) -> Self {
        let in_part = markup.anchors.iter().copied().filter(|anchor| anchor.spot.part == part);
        let all: Vec<Anchor> = in_part.filter(|anchor| anchor.spot.staff == number).collect();
        let mut in_order = all.clone();
        in_order.sort_by_key(|anchor| anchor.spot.offset);
        in_order.dedup_by(|next, kept| next.tick <= kept.tick);
        Self { all, in_order }
    }
}

pub(super) fn write(document: &Document<'_>, markup: &Markup<'_>) -> (Vec<u8>, Vec<Warning>) {
    // Symbols go over the top staff that is at concert pitch, and numerals under the bottom one.
    let pitched = || markup.anchors.iter().map(|anchor| anchor.spot).filter(|spot| spot.is_pitched);
    let top = pitched().min_by_key(|spot| (spot.transposition.1 % 12 != 0, spot.part, spot.staff));
    let bottom = pitched().max_by_key(|spot| (spot.part, spot.staff));
    let [top, bottom] =
        [top, bottom].map(|spot| Staff::new(markup, spot.map_or((0, 1), |spot| (spot.part, spot.staff))));

    // In these parts, music21 copies a label that names no staff to every one.
    let with_staves: BTreeSet<usize> =
        markup.anchors.iter().filter(|anchor| anchor.spot.staff > 1).map(|anchor| anchor.spot.part).collect();

    // A lead sheet's own symbols are its harmony, and ours would only repeat them.
    let is_lead_sheet = document.analysis.score().is_lead_sheet();
    let (mut labeller, mut additions, mut lost) = (Labeller::new(document), Vec::new(), 0);
    for stretch in document.analysis.stretches() {
        let tick = stretch.start().tick();
        let bar = markup.barlines.partition_point(|&barline| barline <= tick).saturating_sub(1);
        let place = |staff: &Staff| {
            let own = [&staff.in_order, &staff.all].into_iter().find_map(|anchors| last_before(anchors, bar, tick));
            let anchor = own.or_else(|| last_before(&markup.anchors, bar, tick))?;
            let staff = with_staves.contains(&anchor.spot.part).then_some(anchor.spot.staff);
            let offset = (tick - anchor.tick) as f64 / f64::from(markup.ticks_per_quarter) * anchor.spot.divisions;
            Some((anchor.spot.offset, Position { offset, staff, transposition: anchor.spot.transposition }))
        };
        let Some((above, below)) = place(&top).zip(place(&bottom)) else {
            lost += usize::from(stretch.chord().is_some());
            continue;
        };
        if !is_lead_sheet {
            additions.extend(labeller.symbol(stretch, above.1).map(|element| (above.0, element)));
        }
        additions.extend(labeller.numeral(stretch, below.1).map(|element| (below.0, element)));
    }
    let warnings = [
        (markup.has_symbols && !is_lead_sheet)
            .then(|| "it has chord symbols already; kept them beside the new ones".into()),
        (lost > 0).then(|| format!("left out the chords of bars that have no notes or rests ({lost} in all)")),
    ];
    (encoded(&spliced(&markup.text, additions), markup), warnings.into_iter().flatten().map(Warning::new).collect())
}

/// The first in the text of those that are latest, and not after `tick`.
fn last_before(anchors: &[Anchor], bar: usize, tick: u64) -> Option<Anchor> {
    let latest = anchors[..anchors.partition_point(|anchor| anchor.tick <= tick)].last()?.tick;
    Some(anchors[anchors.partition_point(|anchor| anchor.tick < latest)]).filter(|anchor| anchor.bar == bar)
}

/// Each addition gets a line of its own, if the element that it stands before has one.
fn spliced(text: &str, mut additions: Vec<(usize, String)>) -> String {
    additions.sort_by_key(|&(offset, _)| offset);
    let (mut whole, mut copied) = (String::with_capacity(text.len()), 0);
    for (offset, element) in additions {
        let line = text[..offset].trim_end_matches([' ', '\t']);
        let line = line.strip_suffix('\n').unwrap_or(line);
        let indent = &text[line.strip_suffix('\r').unwrap_or(line).len()..offset];
        whole.extend([&text[copied..offset], &element, indent]);
        copied = offset;
    }
    whole + &text[copied..]
}

fn encoded(text: &str, markup: &Markup<'_>) -> Vec<u8> {
    let text = if markup.has_byte_order_mark { &format!("\u{feff}{text}") } else { text };
    match markup.encoding {
        encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding => encoding.encode(text).0.into_owned(),
    }
}
