//! Tracks played on their channels: notes as they sound, in parts.

use std::collections::BTreeMap;

use super::keyboard::{self, End, Played};
use super::sequence::Track;
use super::survey::Survey;
use super::synth::Synth;
use crate::read::repairs::{Repairs, counted};
use crate::read::unpitched;
use crate::score::{Note, Part};
use crate::theory::Pitch;

/// A note without an end is stuck if it would sound for more quarter notes than this.
const LONGEST_UNENDED: u64 = 8;

pub(super) struct Performance {
    /// In the order of their tracks, then of their note-ons.
    pub(super) notes: Vec<Note>,
    pub(super) parts: Vec<Part>,
}

/// `quarter` is in ticks.
pub(super) fn perform(
    mut tracks: Vec<Track>,
    surveys: &[Survey],
    synth: &Synth,
    quarter: u64,
    repairs: &mut Repairs,
) -> Performance {
    let channel = |track, number| synth.route(track, number).map(|route| &synth.channels[route]);
    let mut played: Vec<Played> = Vec::new();
    for (index, track) in tracks.iter_mut().enumerate() {
        played.push(keyboard::play(&std::mem::take(&mut track.strokes), |number| channel(index, number)));
    }
    // A note-off may be in another track than its note-on.
    let mut strays: Vec<((u8, u8, u8), u64)> = (played.iter().zip(surveys))
        .flat_map(|(played, survey)| played.strays.iter().map(|off| ((survey.port, off.channel, off.key), off.tick)))
        .collect();
    strays.sort_unstable();
    let file_end = tracks.iter().map(|track| track.end).max().unwrap_or(0);

    let mut performance = Performance { notes: Vec::new(), parts: Vec::new() };
    let mut is_unended = Vec::new();
    for (index, (played, track)) in played.into_iter().zip(&tracks).enumerate() {
        let mut parts = BTreeMap::new();
        for (stroke, end) in played.notes {
            let (Some(route), Some(key)) = (synth.route(index, stroke.channel), Pitch::new(stroke.key)) else {
                continue;
            };
            let (start, identity) = (stroke.tick, (surveys[index].port, stroke.channel, stroke.key));
            let end = match end {
                End::At(end) => Ok(end),
                End::Missing { struck_again } => {
                    let stray = strays.get(strays.partition_point(|&stray| stray < (identity, start)));
                    let stray =
                        stray.filter(|stray| stray.0 == identity && struck_again.is_none_or(|again| stray.1 <= again));
                    let is_near =
                        |end: &u64| track.is_whole && (start + 1..=start + LONGEST_UNENDED * quarter).contains(end);
                    let last = Some(track.end).filter(|&end| end > start).or(Some(file_end).filter(is_near));
                    stray.map(|stray| stray.1).ok_or(struck_again.or(last).unwrap_or(start + quarter))
                }
            };
            is_unended.push(end.is_err());
            let (end, channel) = (end.unwrap_or_else(|end| end), &synth.channels[route]);
            let sound = channel.sound(start);
            let part = *parts.entry((stroke.channel, sound.exclusion)).or_insert_with(|| {
                let mut part = Part::new(index + 1);
                (part.channel, part.program) = (Some(stroke.channel + 1), sound.program.map(|program| program + 1));
                (part.name, part.exclusion, part.pedals) = (track.name.clone(), sound.exclusion, Some(route));
                performance.parts.push(part);
                performance.parts.len() as u32 - 1
            });
            let pitch = if sound.exclusion.is_none() { sounding(key, channel.shift(start, end)) } else { key };
            performance.notes.push(Note { part, ..Note::new(pitch, start, end) });
        }
    }
    unpitched::mark(&mut performance.notes, &mut performance.parts, quarter);
    performance.give_lengths(&is_unended, &tracks, quarter, repairs);
    performance
}

/// A note that is moved off the keyboard comes back by octaves.
fn sounding(key: Pitch, shift: i32) -> Pitch {
    let mut nearer = (0..=shift.abs() / 12 + 1).map(|octaves| shift - 12 * octaves * shift.signum());
    nearer.find_map(|shift| key.shifted(shift)).unwrap_or(key)
}

impl Performance {
    /// Ends stuck notes at their part's next onset. In a part that mostly has no lengths, all such notes end there.
    fn give_lengths(&mut self, is_unended: &[bool], tracks: &[Track], quarter: u64, repairs: &mut Repairs) {
        let mut members: Vec<Vec<usize>> = vec![Vec::new(); self.parts.len()];
        for (index, note) in self.notes.iter().enumerate() {
            members[note.part as usize].push(index);
        }
        for (part, members) in self.parts.iter().zip(members) {
            let unended = members.iter().filter(|&&index| is_unended[index]).count();
            let empty = members.iter().filter(|&&index| self.notes[index].length() == 0).count();
            if unended + empty == 0 {
                continue;
            }
            let has_no_lengths = 2 * (unended + empty) > members.len();
            let onsets: Vec<u64> = members.iter().map(|&index| self.notes[index].start).collect();
            for &index in &members {
                let note = &mut self.notes[index];
                // The other notes of its own chord may start a little later.
                let next = onsets.get(onsets.partition_point(|&onset| onset <= note.start + quarter / 8)).copied();
                if is_unended[index] && (has_no_lengths || note.length() > LONGEST_UNENDED * quarter) {
                    note.end = next.map_or(note.end, |next| next.min(note.end));
                } else if note.length() == 0 && has_no_lengths {
                    note.end = next.unwrap_or(note.start + quarter);
                }
            }

            // Drums need no note-offs, and many files give them none.
            let place = || format!("track {}", part.track);
            if part.exclusion.is_none() && unended > 0 && tracks[part.track - 1].is_whole {
                repairs.add("unended", || {
                    (place(), format!("no note-off for {}; guessed the length", counted(unended, "note")))
                });
            }
            if part.exclusion.is_none() && empty > 0 {
                let fate = if has_no_lengths { "held each to the next" } else { "left out of the events" };
                repairs.add("empty", || (place(), format!("{} of no length; {fate}", counted(empty, "note"))));
            }
        }
    }
}
