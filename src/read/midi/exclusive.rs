//! The system exclusive messages of General MIDI, Roland's GS and Yamaha's XG that choose drums or move the pitch.

use super::control::{Setting, Standard};

/// Gives `apply` each setting in `data` (the bytes after `F0`), with its channel or `None` for all.
pub(super) fn settings(data: &[u8], mut apply: impl FnMut(Option<u8>, Setting)) {
    let data = data.strip_suffix(&[0xf7]).unwrap_or(data);
    match *data {
        [0x7e, _, 0x09, 1] => apply(None, Setting::Reset(Standard::Gm1)),
        [0x7e, _, 0x09, 2 | 3] => apply(None, Setting::Reset(Standard::General)),
        [0x7f, _, 0x04, 0x03, low @ ..0x80, high @ ..0x80] => {
            let steps = (i32::from(high) << 7 | i32::from(low)) - 8192;
            apply(None, Setting::MasterTuning((steps * 100 / 8192) as i16));
        }
        // GS and XG count tenths of a cent, in four nibbles.
        [0x41, _, 0x42, 0x12, 0x40, 0, 0, a, b, c, d, ..] | [0x43, 0x10..0x20, 0x4c, 0, 0, 0, a, b, c, d, ..] => {
            let tenths = [a & 7, b, c, d].iter().fold(0, |above, nibble| above << 4 | i16::from(nibble & 0x0f));
            apply(None, Setting::MasterTuning((tenths.min(0x7ff) - 0x400) / 10));
        }
        [0x7f, _, 0x04, 0x04, _, coarse] => apply(None, transpose(coarse)),
        _ => {}
    }
    // A message may set several addresses in a row.
    let mut each = |first: u8, values: &[u8], setting: &dyn Fn(u8, u8) -> Option<(Option<u8>, Setting)>| {
        let found = (first..=0x7f).zip(values).filter_map(|(address, &value)| setting(address, value));
        found.for_each(|(channel, setting)| apply(channel, setting));
    };
    match *data {
        [0x41, _, 0x42, 0x12, high, block, first, ref values @ .., _checksum] => {
            each(first, values, &|address, value| gs([high, block, address], value));
        }
        [0x43, 0x10..0x20, 0x4c, high, part, first, ref values @ ..] => {
            each(first, values, &|address, value| xg([high, part, address], value));
        }
        _ => {}
    }
}

fn gs(address: [u8; 3], value: u8) -> Option<(Option<u8>, Setting)> {
    // The first block is channel 10's.
    let channel = match address[1] & 0x0f {
        0 => 9,
        block @ 1..=9 => block - 1,
        block => block,
    };
    Some(match address {
        [0x40 | 0x00, 0x00, 0x7f] => (None, Setting::Reset(Standard::Gs)),
        [0x40, 0x00, 0x05] => (None, transpose(value)),
        [0x40, 0x10..0x20, 0x15] => (Some(channel), Setting::Rhythm(value != 0)),
        [0x40, 0x10..0x20, 0x16] => (Some(channel), transpose(value)),
        _ => return None,
    })
}

fn xg(address: [u8; 3], value: u8) -> Option<(Option<u8>, Setting)> {
    Some(match address {
        [0x00, 0x00, 0x7e | 0x7f] => (None, Setting::Reset(Standard::Xg)),
        [0x00, 0x00, 0x06] => (None, transpose(value)),
        [0x08, part @ 0..16, 0x01] if value < 0x80 => (Some(part), Setting::Bank(value)),
        [0x08, part @ 0..16, 0x03] if value < 0x80 => (Some(part), Setting::Program(value)),
        [0x08, part @ 0..16, 0x07] => (Some(part), Setting::Rhythm(value != 0)),
        [0x08, part @ 0..16, 0x08] => (Some(part), transpose(value)),
        _ => return None,
    })
}

fn transpose(value: u8) -> Setting {
    Setting::Transpose((value & 0x7f).cast_signed() - 64)
}
