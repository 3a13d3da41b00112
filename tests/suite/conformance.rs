//! The public MIDI test files of jazz-soft/test-midi-files sound as their own text says.

use std::path::PathBuf;

use crate::common;
use crate::common::{columns, csv};

const SCALE: &str = "C, D, E, F, G, A, B, C";
const CHORDS: &str = "C E G, D F A, E G B, C F A, D G B, C E A, D F B, C E G";
const TWO_SCALES: &str = "C Db, D Eb, E F, F Gb, G Ab, A Bb, C B, C Db";

const FILES: [(&str, &str); 18] = [
    ("2-tracks-type-0", TWO_SCALES),
    ("2-tracks-type-1", TWO_SCALES),
    ("2-tracks-type-2", "C, D, E, F, G, A, B, C, Db, Eb, F, Gb, Ab, Bb, C, Db"),
    ("all-gm-percussion", ""),
    ("c-major-scale", SCALE),
    ("control-00-20-bank-select", "C, E, G, C"),
    ("control-40-damper", "C, E, G, C, C, C E, C E G, C E G"),
    ("empty", ""),
    ("karaoke-kar", "E, D, C, D, E, E, E, D, D, D, E, G, G, E, D, C, D, E, E, E, E, D, D, E, D, C, C E G"),
    ("multichannel-chords-0", CHORDS),
    ("multichannel-chords-3", CHORDS),
    ("non-midi-track", SCALE),
    // Its text promises a scale, but it holds nine Cs.
    ("note-on-velocity", "C, C, C, C, C, C, C, C, C"),
    ("rpn-00-02-coarse-tuning", SCALE),
    ("running-status-metaevent", SCALE),
    ("silence-all-notes-off", ""),
    ("sysex-gs-40-1x-15-drum-part-change", "C, E, G, C"),
    ("vlq-4-byte", SCALE),
];

#[test]
fn each_file_sounds_as_its_text_says() {
    let Some(folder) = std::env::var_os("CLAUSULA_MIDI_TESTS").map(PathBuf::from) else {
        assert!(std::env::var_os("CLAUSULA_REQUIRE_CORPORA").is_none(), "CLAUSULA_MIDI_TESTS is required");
        return common::tell("skipped the public MIDI test files: they need CLAUSULA_MIDI_TESTS");
    };
    for (name, expected) in FILES {
        let events = csv(&["events", folder.join(format!("test-{name}.mid")).to_str().unwrap()]);
        assert_eq!(columns(&events, &["pitch_classes"]).join(", "), expected, "{name}");
        // These two play their notes first as drums, and then on channel 10.
        if name.contains("bank") || name.contains("drum") {
            assert_eq!(events[0]["start_quarter"], "6");
        }
    }
}
