//! A first look at the tracks, which allocates nothing for their events: how many notes they hold, on which
//! instruments, and which of their deltas cannot be meant.

use super::chunks::Chunks;
use super::event::{Message, TRACK_NAME};
use super::walk::walk;
use crate::error::Result;
use crate::limit;
use crate::read::{repairs::Repairs, text};

const PORT: u8 = 0x21;
/// A delta is absurd if it is more than this many quarter notes, and this many times the rest of the music.
const ABSURD_QUARTERS: u64 = 4000;
const ABSURD_TIMES: u64 = 4;
/// One of fewer quarter notes than that, but more than this, may be meant.
const UNLIKELY_QUARTERS: u64 = 1000;
/// A track with more absurd deltas than this, and no other damage, means them.
const MOST_ABSURD: usize = 2;
/// The greatest delta that the standard allows.
const MAX_DELTA: u64 = (1 << 28) - 1;

#[derive(Default)]
pub(super) struct Survey {
    /// The MIDI port that it plays through.
    pub(super) port: u8,
    /// Empty if it has none.
    pub(super) name: String,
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
}

pub(super) fn survey(file: &Chunks<'_>) -> Result<Vec<Survey>> {
    let suspect = (ABSURD_QUARTERS * file.division.quarter()).min(MAX_DELTA);
    let (mut surveys, mut lengths, mut notes) = (Vec::new(), Vec::new(), 0);
    // The longest that any track plays, without its long rests.
    let (unlikely, mut busiest) = (UNLIKELY_QUARTERS * file.division.quarter(), 0);
    for chunk in &file.tracks {
        let mut survey = Survey::default();
        let (mut tick, mut last_key, mut suspects, mut busy) = (0, 0, 0, 0);
        let mut damage = Repairs::default();
        walk(
            chunk,
            &mut damage,
            #[inline(always)]
            |delta, message| {
                if delta <= suspect {
                    tick += delta
                } else {
                    suspects += 1
                }
                busy += if delta <= unlikely { delta } else { 0 };
                match message {
                    Message::Key { channel, is_down, .. } => {
                        last_key = tick;
                        survey.note_count += usize::from(is_down);
                        survey.has_notes[usize::from(channel)] |= is_down;
                    }
                    Message::Program { channel, program } => {
                        _ = survey.programs[usize::from(channel)].get_or_insert(program)
                    }
                    Message::Meta { kind: PORT, data: &[port] } if tick == 0 => survey.port = port,
                    Message::Meta { kind: TRACK_NAME, data } if survey.name.is_empty() => {
                        survey.name = text::name(data)
                    }
                    _ => {}
                }
            },
        );
        notes += survey.note_count;
        limit::check_count(notes, limit::NOTES, "notes")?;
        busiest = busiest.max(busy);
        surveys.push(survey);
        lengths.push((last_key, suspects <= MOST_ABSURD || !damage.is_empty()));
    }

    let length = lengths.iter().map(|&(length, _)| length).max().unwrap_or(0);
    for (survey, (own, is_accident)) in surveys.iter_mut().zip(lengths) {
        let is_otherwise_sound = is_accident && length > 0;
        survey.longest_delta =
            if is_otherwise_sound { (ABSURD_TIMES * length).clamp(suspect, MAX_DELTA) } else { MAX_DELTA };
        survey.longest_likely = (ABSURD_TIMES * busiest).max(unlikely);
        survey.shortfall = if file.is_sequential { 0 } else { length - own };
    }
    Ok(surveys)
}
