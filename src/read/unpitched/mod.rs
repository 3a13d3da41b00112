//! Detecting drums and keyswitches that no channel, bank or program declares, from a part's name and its notes.

mod keyswitch;
mod name;
mod pattern;

use crate::score::{Exclusion, Note, Part};

const DRUM_CHANNEL: u8 = 10;

/// Leaves out the parts that their names or their notes give away, and makes keyswitches parts of their own.
/// Each part's notes are in order of onset, and `quarter` is in ticks.
pub(super) fn mark(notes: &mut [Note], parts: &mut Vec<Part>, quarter: u64) {
    let members = members(notes, parts);
    let is_only_part = members.iter().filter(|notes| !notes.is_empty()).count() == 1;
    // The name of a track with several channels cannot speak for each.
    let tracks = parts.chunk_by(|a, b| a.track == b.track);
    let has_own_name: Vec<bool> =
        tracks.flat_map(|track| vec![track.iter().all(|part| part.channel == track[0].channel); track.len()]).collect();

    let mut switches = vec![None; parts.len()];
    for (index, own) in members.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
        let (part, counts) = (&mut parts[index], histogram(own));
        if part.name == Part::CHORD_TRACK && has_own_name[index] && !is_only_part {
            part.exclusion = Some(Exclusion::ChordTrack);
        } else if has_own_name[index] && name::is_drums(part) {
            part.exclusion = Some(Exclusion::DrumName);
        } else if pattern::is_drums(own, &counts, part.program, is_only_part, quarter) && !name::is_pitched(part) {
            part.exclusion = Some(Exclusion::DrumPattern);
        } else if let Some(compass) =
            keyswitch::compass(&counts, part.program, name::compass(part).filter(|_| has_own_name[index]))
        {
            let switched = Part { exclusion: Some(Exclusion::Keyswitches), ..part.clone() };
            switches[index] = Some((compass, parts.len() as u32));
            parts.push(switched);
        }
    }
    for note in notes {
        if let Some((compass, part)) = &switches[note.part as usize]
            && !compass.contains(&note.pitch.midi())
        {
            note.part = *part;
        }
    }
}

/// The same for a score's parts, which have no keyswitches. A score made from MIDI writes drums as pitches.
pub(super) fn mark_written(notes: &[Note], parts: &mut [Part], quarter: u64) {
    for (own, part) in members(notes, parts).iter().zip(parts).filter(|(own, _)| !own.is_empty()) {
        // Some programs give each part the next channel, whatever it plays.
        let is_on_drum_channel = part.channel == Some(DRUM_CHANNEL) && part.track != usize::from(DRUM_CHANNEL);
        let is_pitched = name::is_pitched(part) || name::compass(part).is_some();
        // A percussionist has mallets to play too, unless the part is on the drums' channel.
        let is_kit = part.channel.map_or(!part.name.to_lowercase().contains("perc"), |channel| channel == DRUM_CHANNEL);
        if name::is_drums(part) && is_kit {
            part.exclusion = Some(Exclusion::DrumName);
        } else if is_on_drum_channel && !is_pitched {
            part.exclusion = Some(Exclusion::DrumChannel);
        } else if !is_pitched && pattern::is_drums(own, &histogram(own), part.program, true, quarter) {
            part.exclusion = Some(Exclusion::DrumPattern);
        }
    }
}

/// The notes of each part that is analysed.
fn members(notes: &[Note], parts: &[Part]) -> Vec<Vec<Note>> {
    let mut members: Vec<Vec<Note>> = vec![Vec::new(); parts.len()];
    for run in notes.chunk_by(|a, b| a.part == b.part).filter(|run| parts[run[0].part as usize].exclusion.is_none()) {
        members[run[0].part as usize].extend(run);
    }
    members
}

/// How many notes each key has.
fn histogram(notes: &[Note]) -> [usize; 128] {
    let mut counts = [0; 128];
    notes.iter().for_each(|note| counts[usize::from(note.pitch.midi())] += 1);
    counts
}
