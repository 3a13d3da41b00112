//! Which parts are heard, what `info` says of them, and how the options overrule it.

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::piece::file;
use crate::common::{Scratch, clausula, columns, csv, heard, score};

const C: &[u8] = &[48, 52, 55];

fn band() -> Vec<u8> {
    let piano = Track::new().name("Piano").notes(0, Q, C).notes(0, Q, &[2]);
    let bass = Track::new().name(b"Ba\xdf").event(0, &[0xc1, 33]).on_channel(2, 0, Q, &[33]);
    let kit = Track::new().on_channel(10, 0, Q, &[42]);
    file(&[Track::new(), piano, bass, kit, Track::new().name("=Loop Drums").on_channel(3, 0, Q, &[70])])
}

fn reasons(track: Track) -> Vec<String> {
    let score = score(file(&[Track::new().on_channel(16, 0, Q, C), track]));
    score.parts()[1..].iter().map(|part| part.exclusion().map_or("heard".into(), |why| why.to_string())).collect()
}

#[test]
fn info_lists_each_part_and_why_it_is_left_out() {
    let parts = csv(&["info", &Scratch::new().file("a.mid", band())]);
    let expected = [
        "2 1 Piano  3 48 55 true ",
        "2 1 Piano  1 2 2 false keyswitches",
        "3 2 Baß bass 1 33 33 true ",
        "4 10   1 42 42 false drums, on channel 10",
        "5 3 '=Loop Drums  1 70 70 false drums, by name",
    ];
    assert_eq!(
        columns(&parts, &["track", "channel", "name", "family", "notes", "lowest", "highest", "heard", "reason"]),
        expected
    );
}

#[test]
fn tracks_and_channels_choose_what_is_heard() {
    let scratch = Scratch::new();
    let band = scratch.file("a.mid", band());
    let cases: [(&[&str], &str); 7] = [
        (&[], "C E G A A"),
        (&["--tracks", "2"], "C E G C"),
        (&["--tracks", "2,5"], "C E G Bb C"),
        (&["--tracks", "3-4"], "F# A A"),
        (&["--channels", "10"], "F# F#"),
        (&["--tracks", "2-5", "--channels", "2", "--channels", "3"], "A Bb A"),
        (&["--tracks", "2", "--keep-all"], "C D E G D"),
    ];
    for (options, notes) in cases {
        let events = csv(&[&["events", &band], options].concat());
        assert_eq!(columns(&events, &["pitch_classes", "bass"]), [notes], "{options:?}");
    }
    clausula(&["key", &band, "--tracks", "1"]).fails(1, &["a.mid: track 1 has no notes"]);
    assert!(clausula(&["key", &band, "--tracks", "2,9"]).err.contains("a.mid: track 9 has no notes"));
    for list in ["0", "17", "3-1", "piano", ""] {
        assert_eq!(clausula(&["key", &band, "--channels", list]).status, 2);
    }
}

#[test]
fn a_keyswitch_under_a_triad_is_not_its_bass() {
    let file = Track::new().notes(0, 4 * Q, &[2, 48, 52, 55]).file();
    assert_eq!(columns(&csv(&["analyze", &Scratch::new().file("a.mid", file)]), &["chord"]), ["C:maj"]);
}

#[test]
fn low_notes_are_keyswitches_only_beyond_the_instrument_and_apart_from_the_rest() {
    let played = |program: u8, keys: &[u8]| reasons(Track::new().event(0, &[0xc0, program - 1]).notes(0, Q, keys));
    assert_eq!(played(1, &[21, 60, 108]), ["heard"]);
    assert_eq!(played(39, &[17, 22, 29]), ["heard"]);
    assert_eq!(played(28, &[35, 40, 64]), ["heard"]);
    assert_eq!(played(28, &[24, 26, 40, 64]), ["heard", "keyswitches"]);
    assert_eq!(played(28, &[30, 32, 52]), ["heard"]);
    assert_eq!(played(41, &[24, 55, 88]), ["heard", "keyswitches"]);
}

#[test]
fn a_name_gives_away_drums_but_not_their_pitched_namesakes() {
    let named = |name: &[u8]| reasons(Track::new().name(name).notes(0, Q, &[61])).concat();
    let japanese = b"\x83\x68\x83\x89\x83\x80";
    for name in [
        &b"DRUMS 2"[..],
        b"Bass Drum",
        b"Hi-Hat",
        b"SUB DR",
        b"Perc.",
        b"Schlagzeug",
        b"Bater\xeda",
        b"Phil's drums",
        japanese,
    ] {
        assert_eq!(named(name), "drums, by name", "{name:?}");
    }
    for name in
        ["Steel Drums", "Perc Organ", "Timpani", "Tom", "Dr. Smith", "Drum & Bass", "Hundrum", "Mallet Percussion"]
    {
        assert_eq!(named(name.as_bytes()), "heard", "{name}");
    }
    assert_eq!(heard(&score(Track::new().name("Distant Drums").notes(0, Q, C).file())), ["0-1 C E G"]);
}

#[test]
fn a_beat_gives_away_drums_but_a_bass_line_on_the_same_keys_is_heard() {
    let looped = |length: u32, chords: &[&[u8]]| {
        reasons(
            (0..64)
                .fold(Track::new(), |track, n| track.notes(n * Q, n * Q + length, chords[n as usize % chords.len()])),
        )
        .concat()
    };
    assert_eq!(looped(Q, &[&[36, 42], &[38, 42]]), "drums, by behaviour");
    assert_eq!(looped(Q / 4, &[&[36], &[38]]), "drums, by behaviour");
    assert_eq!(looped(Q / 48, &[&[54], &[54], &[81]]), "drums, by behaviour");
    assert_eq!(looped(Q, &[&[36], &[38]]), "heard");
    assert_eq!(looped(Q / 4, &[&[35], &[38], &[42], &[40]]), "heard");
    assert_eq!(looped(Q / 4, &[&[35, 42], &[37, 44]]), "heard");
}

#[test]
fn a_bass_is_heard_even_if_it_plays_like_kick_and_snare() {
    let riff = |track: Track| {
        reasons((0..64).fold(track, |track, n| track.notes(n * Q, n * Q + Q / 4, &[36 + n as u8 % 2 * 2])))
    };
    assert_eq!([riff(Track::new().name("Synth Bass")), riff(Track::new().event(0, &[0xc0, 33]))], [["heard"]; 2]);
}

#[test]
fn a_channel_is_left_out_only_while_its_program_is_an_effect() {
    let track = Track::chords(Q, &[&[61], C]).event(0, &[0xc0, 122]).event(Q, &[0xc0, 0]);
    assert_eq!(heard(&score(track.file())), ["1-2 C E G"]);
}

#[test]
fn the_highest_bank_is_drums_except_in_gs() {
    let track = Track::new().control(0, 0, 127).event(0, &[0xc0, 0]).notes(Q, 2 * Q, C);
    let gs =
        Track::merged(&[Track::new().exclusive(0, &[0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41]), track.clone()]);
    assert_eq!([reasons(track), reasons(gs)].concat(), ["drums, by a GS, XG or GM2 message", "heard"]);
}

#[test]
fn in_rwc_every_part_named_as_drums_is_left_out_and_no_band_instrument_is_taken_for_them() {
    let Some(corpus) = common::corpus("rwc-pop") else { return };
    let (mut drums, mut instruments) = (0, 0);
    for part in csv(&["info", &corpus]) {
        let (name, reason) = (part["name"].to_uppercase(), &part["reason"]);
        if ["DRUM", "PERC", "HIHAT", "KICK"].iter().any(|word| name.contains(word)) && name != "STEEL DRUM" {
            assert!(reason.starts_with("drums"), "{part:?}");
            drums += usize::from(part["channel"] != "10");
        } else if ["STEEL", "BASS", "GUITAR", "GT", "PIANO", "STR", "ORGAN", "MELO", "SQ", "SYN"]
            .iter()
            .any(|word| name.contains(word))
        {
            assert!(!reason.starts_with("drums"), "{part:?}");
            instruments += 1;
        }
    }
    assert!(drums >= 15 && instruments >= 500, "{drums} {instruments}");
}
