//! Programs, banks, tuning and ports, as a synthesiser takes them.

use crate::common::midi::{Q, Track};
use crate::common::piece::file;
use crate::common::{Scratch, clausula, heard, score, warning};
use midly::{MidiMessage, Smf, TrackEventKind};

const C: &[u8] = &[48, 52, 55];
const GM1: &[u8] = &[0x7e, 0x7f, 0x09, 1];

/// What is heard of a C major chord after these settings.
fn after(settings: Track) -> String {
    heard(&score(settings.notes(Q, 2 * Q, C).file())).concat().replace("1-2 ", "")
}

#[test]
fn a_choice_above_127_is_ignored() {
    for choice in [&[0xc0, 0xff][..], &[0xc0, 0xf8], &[0xb0, 0, 0xff], &[0xb0, 0xfb, 0]] {
        let track = Track::new().event(0, &[0xc0, 40]).event(0, choice).notes(Q, 2 * Q, C);
        let score = score(track.file());
        assert_eq!((heard(&score), score.parts()[0].program()), (vec!["1-2 C E G".into()], Some(41)));
        assert!(warning(&score).contains("above 127; ignored it"), "{choice:?}");
    }
}

#[test]
fn a_bank_waits_for_a_program_and_general_midi_1_has_none() {
    let bank = |track: Track| track.control(0, 0, 127);
    assert_eq!(after(bank(Track::new()).event(0, &[0xc0, 0])), "");
    assert_eq!(after(bank(Track::new())), "C E G");
    assert_eq!(after(bank(Track::new().event(0, &[0xc0, 0]))), "C E G");
    assert_eq!(after(bank(Track::new().exclusive(0, GM1)).event(0, &[0xc0, 0])), "C E G");
}

#[test]
fn master_tuning_moves_notes_to_the_nearest_semitone() {
    for (message, is_lower) in [
        (&[0x7f, 0x7f, 4, 3, 0, 0][..], true),
        (&[0x7f, 0x7f, 4, 3, 0, 0x50], false),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0, 0, 0, 1, 8, 0x37], true),
        (&[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0, 0, 4, 4, 0xf, 0x29], false),
        (&[0x43, 0x10, 0x4c, 0, 0, 0, 0, 0, 1, 8], true),
    ] {
        let tuned = score(Track::new().exclusive(0, message).notes(Q, 2 * Q, C).file());
        let keys = if is_lower { [47, 51, 54] } else { [48, 52, 55] };
        assert_eq!(Vec::from_iter(tuned.notes().map(|note| note.pitch().midi())), keys, "{message:?}");
        assert_eq!(after(Track::new().exclusive(0, message).exclusive(1, GM1)), "C E G");
    }
}

#[test]
fn tracks_on_other_devices_share_no_settings() {
    let on = |device: u8| Track::new().event(0, &[0xff, 9, 3, b'O', b'u', device]);
    let beside_a_bend =
        |device| heard(&score(file(&[on(b'A').event(0, &[0xe0, 0x7f, 0x7f]), on(device).notes(0, Q, C)])));
    assert_eq!([b'A', b'B'].map(beside_a_bend).concat(), ["0-1 D F# A", "0-1 C E G"]);
}

#[test]
fn a_name_gives_the_compass_below_which_notes_are_keyswitches() {
    let lowest = |name: &str| {
        let track = Track::chords(Q, &[&[67, 72, 76][..]; 4]).name(name).notes(0, Q, &[26]);
        score(file(&[Track::new(), track])).notes().map(|note| note.pitch().midi()).min().unwrap()
    };
    assert_eq!(["Violins", "Violin II", "Flute 1", "Celli", "Trumpet"].map(lowest), [67; 5]);
    assert_eq!(["Piano", "Basses", "Contrabassoon", "Strings"].map(lowest), [26; 4]);
}

#[test]
fn names_are_read_in_their_own_encoding() {
    for (encoding, names) in [
        (encoding_rs::SHIFT_JIS, ["ピアノ", "ベース"]),
        (encoding_rs::WINDOWS_1251, ["Фортепиано", "Скрипка"]),
        (encoding_rs::WINDOWS_1252, ["Flöte", "Violoncelle à cinq cordes"]),
        (encoding_rs::UTF_8, ["钢琴", "Flöte"]),
    ] {
        let score = score(file(&names.map(|name| Track::new().name(encoding.encode(name).0).notes(0, Q, C))));
        assert_eq!(Vec::from_iter(score.parts().iter().map(|part| part.name())), names);
    }
}

#[test]
fn the_chord_track_is_transposed_with_the_music() {
    let up_a_tone: [&[u8]; 3] = [
        &[0x41, 0x10, 0x42, 0x12, 0x40, 0, 5, 0x42, 0x79],
        &[0x43, 0x10, 0x4c, 0, 0, 6, 0x42],
        &[0x7f, 0x7f, 4, 4, 0, 0x42],
    ];
    for message in up_a_tone {
        let scratch = Scratch::new();
        let song = scratch.file("a.mid", Track::new().exclusive(0, message).notes(0, 4 * Q, C).file());
        clausula(&["analyze", &song, "--chord-track", "-o", &scratch.path("b.mid")]).ok();
        let bytes = std::fs::read(scratch.path("b.mid")).unwrap();
        let tracks = Smf::parse(&bytes).unwrap().tracks;
        assert!(tracks[0].iter().any(|event| event.kind == TrackEventKind::Meta(midly::MetaMessage::Marker(b"D"))));
        let written = tracks[1].iter().filter_map(|event| match event.kind {
            TrackEventKind::Midi { message: MidiMessage::NoteOn { key, .. }, .. } => Some(key.as_int() % 12),
            _ => None,
        });
        // The synthesiser raises these to D major, as it does the song's own.
        assert_eq!(std::collections::BTreeSet::from_iter(written), [0, 4, 7].into());
    }
}
