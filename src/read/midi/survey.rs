//! The first pass over the tracks, which allocates nothing for their events. It counts their notes, finds their ports,
//! names and programs, and sets the length above which a delta time is taken for damage.

use std::collections::HashMap;

use midly::TrackEventKind::{Meta, Midi};
use midly::{MetaMessage, MidiMessage, TrackEventKind};

use super::chunks::Chunks;
use super::event::PORT;
use super::walk::walk;
use crate::error::Result;
use crate::limit;
use crate::read::{repairs::Repairs, text};

/// A delta is absurd if it is more than this many quarter notes, and this many times the rest of the music.
const ABSURD_QUARTERS: u64 = 4000;
const ABSURD_TIMES: u64 = 4;
/// One of fewer quarter notes than that, but more than this, may be meant.
const UNLIKELY_QUARTERS: u64 = 1000;
/// A track with more absurd deltas than this, and no other damage, means them.
const MOST_ABSURD: usize = 2;
/// The greatest delta that the standard allows.
const MAX_DELTA: u64 = (1 << 28) - 1;

/// The output that a track plays through. A file gives it a number, the name of a device, or neither.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Port {
    number: u8,
    /// Devices count in the order in which they are first named. A track that names none plays on the first.
    device: u16,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) port: Port,
    /// Its own name, and that of its instrument. Either may be empty.
    pub(super) name: String,
    pub(super) instrument: String,
    pub(super) has_notes: [bool; 16],
    pub(super) note_count: usize,
    /// The first program that it chooses on each channel.
    pub(super) programs: [Option<u8>; 16],
    /// Its deltas above this are damage.
    pub(super) longest_delta: u64,
    /// Those above this are kept, but worth a warning.
    pub(super) longest_likely: u64,
    /// How far the end of its last note is before that of the other tracks, without such deltas.
    pub(super) shortfall: u64,
    /// Its last tick, if it has no damage and no unlikely delta.
    pub(super) plain_end: Option<u64>,
}

/// `visit` is shown each event, with its track's place and the tick that it has if the track is plain.
pub(super) fn survey<'a>(
    file: &Chunks<'a>,
    mut visit: impl FnMut(usize, u64, TrackEventKind<'a>),
) -> Result<Vec<Survey>> {
    let suspect = (ABSURD_QUARTERS * file.division.quarter()).min(MAX_DELTA);
    let (mut surveys, mut lengths, mut notes) = (Vec::new(), Vec::new(), 0);
    // The longest that any track plays, without its long rests.
    let (unlikely, mut busiest) = (UNLIKELY_QUARTERS * file.division.quarter(), 0);
    let (mut names, mut devices) = (Vec::new(), HashMap::new());
    for chunk in &file.tracks {
        let (mut survey, [mut name, mut instrument, mut device]) = (Survey::default(), [&[][..]; 3]);
        let (mut tick, mut last_key, mut suspects, mut busy) = (0, 0, 0, 0);
        let mut damage = Repairs::default();
        walk(
            chunk,
            &mut damage,
            #[inline(always)]
            |delta, kind| {
                if delta <= suspect {
                    tick += delta
                } else {
                    suspects += 1
                }
                busy += if delta <= unlikely { delta } else { 0 };
                if let Some(kind) = kind {
                    visit(surveys.len(), tick, kind);
                }
                let is_blank = |text: &[u8]| text.iter().all(|&byte| byte <= b' ');
                match kind {
                    Some(Midi { channel, message }) => match (usize::from(channel.as_int()), message) {
                        (channel, MidiMessage::NoteOn { vel, .. }) => {
                            last_key = tick;
                            survey.note_count += usize::from(vel > 0);
                            survey.has_notes[channel] |= vel > 0;
                        }
                        (_, MidiMessage::NoteOff { .. }) => last_key = tick,
                        (channel, MidiMessage::ProgramChange { program }) => {
                            survey.programs[channel].get_or_insert(program.as_int());
                        }
                        _ => {}
                    },
                    Some(Meta(MetaMessage::MidiPort(port))) if tick == 0 => survey.port.number = port.as_int(),
                    Some(Meta(MetaMessage::Unknown(PORT, &[port]))) if tick == 0 => survey.port.number = port,
                    Some(Meta(MetaMessage::DeviceName(text))) if device.is_empty() => device = text.trim_ascii(),
                    Some(Meta(MetaMessage::TrackName(text))) if is_blank(name) => name = text,
                    Some(Meta(MetaMessage::InstrumentName(text))) if is_blank(instrument) => instrument = text,
                    _ => {}
                }
            },
        );
        notes += survey.note_count;
        limit::check_count(notes, limit::NOTES, "notes")?;
        busiest = busiest.max(busy);
        survey.plain_end = (damage.is_empty() && suspects == 0 && busy == tick).then_some(tick);
        if !device.is_empty() {
            let devices: &mut HashMap<_, _> = devices.entry(survey.port.number).or_default();
            let known = devices.len() as u16;
            survey.port.device = *devices.entry(device).or_insert(known);
        }
        names.extend([name, instrument]);
        surveys.push(survey);
        lengths.push((last_key, suspects <= MOST_ABSURD || !damage.is_empty()));
    }

    for (survey, names) in surveys.iter_mut().zip(text::names(&names).chunks_exact(2)) {
        (survey.name, survey.instrument) = (names[0].clone(), names[1].clone());
    }
    let length = lengths.iter().map(|&(length, _)| length).max().unwrap_or(0);
    for (survey, (own, is_accident)) in surveys.iter_mut().zip(lengths) {
        let is_otherwise_valid = is_accident && length > 0;
        survey.longest_delta =
            if is_otherwise_valid { (ABSURD_TIMES * length).clamp(suspect, MAX_DELTA) } else { MAX_DELTA };
        survey.longest_likely = (ABSURD_TIMES * busiest).max(unlikely);
        survey.shortfall = if file.is_sequential { 0 } else { length - own };
    }
    Ok(surveys)
}
