//! From MIDI bytes to events, with their times, bars and accents.

use std::collections::BTreeSet;

use crate::common;
use crate::common::midi::{self, Q, Track};
use crate::common::{Row, Scratch, columns};
use clausula::score::{Cut, Note, Score};
use clausula::theory::Pitch;
use proptest::prelude::*;

const C: &[u8] = &[60, 64, 67];

fn events(file: Vec<u8>, options: &[&str]) -> Vec<Row> {
    common::csv(&[&["events", &Scratch::new().file("a.mid", file)], options].concat())
}

fn places(track: Track) -> Vec<String> {
    columns(&events(track.file(), &[]), &["measure", "beat", "accented"])
}

#[test]
fn an_event_starts_at_every_onset_and_offset_and_a_rest_is_none() {
    let track =
        Track::new().notes(0, Q, &[48]).notes(0, 2 * Q, &[64, 67]).notes(Q / 2, 2 * Q, &[71]).notes(3 * Q, 4 * Q, C);
    let found =
        columns(&events(track.file(), &[]), &["start_quarter", "end_quarter", "pitch_classes", "bass", "accented"]);
    assert_eq!(found, ["0 0.5 C E G C true", "0.5 1 C E G B C false", "1 2 E G B E true", "3 4 C E G C true"]);
}

#[test]
fn formats_0_and_1_give_the_same_events() {
    let conductor = Track::new().metre(0, 3, 4).tempo(Q, 60);
    let melody = |track: Track| track.notes(0, Q, &[72]).notes(Q, 4 * Q, &[71]);
    let bass = |track: Track| track.on_channel(2, 0, 3 * Q, &[43]);
    let apart = events(midi::file(1, Q as u16, &[conductor.clone(), melody(Track::new()), bass(Track::new())]), &[]);
    let together = events(bass(melody(conductor)).file(), &[]);
    for rows in [apart, together] {
        assert_eq!(columns(&rows, &["end_sec", "measure", "pitch_classes"]), ["0.5 1 C G", "2.5 1 G B", "3.5 2 B"]);
    }
}

#[test]
fn seconds_follow_the_tempo_map_from_120_quarters_a_minute() {
    let track = Track::chords(Q, &[C; 4]).tempo(Q, 60).tempo(2 * Q + Q / 2, 240);
    assert_eq!(columns(&events(track.file(), &[]), &["end_sec"]), ["0.5", "1.5", "2.125", "2.375"]);
}

#[test]
fn bars_and_accents_follow_changes_of_metre_and_six_eight_has_two_beats() {
    let track = Track::chords(Q, &[C; 8]).metre(0, 3, 4).metre(3 * Q, 6, 8).metre(6 * Q, 2, 2);
    let expected = [
        "1 1 true",
        "1 2 true",
        "1 3 true",
        "2 1 true",
        "2 1.666667 false",
        "2 2.333333 false",
        "3 1 true",
        "3 1.5 false",
    ];
    assert_eq!(places(track), expected);
}

#[test]
fn a_pickup_is_measure_0_whether_it_is_a_short_bar_or_follows_rests() {
    let short_bar = Track::chords(Q, &[C; 2]).metre(0, 1, 4).metre(Q, 4, 4);
    let after_rests = Track::new().notes(3 * Q, 4 * Q, C).notes(4 * Q, 5 * Q, C);
    for track in [short_bar, after_rests] {
        assert_eq!(places(track), ["0 4 true", "1 1 true"]);
    }
}

#[test]
fn a_pickup_may_fill_most_of_a_bar_but_an_eighth_rest_makes_none() {
    let short_bar = Track::chords(3 * Q, &[C; 2]).metre(0, 3, 4).metre(3 * Q, 4, 4);
    let after_a_rest = Track::new().notes(Q, 4 * Q, C).notes(4 * Q, 5 * Q, C);
    for track in [short_bar, after_a_rest] {
        assert_eq!(places(track), ["0 2 true", "1 1 true"]);
    }
    assert_eq!(places(Track::new().notes(Q / 2, Q, C)), ["1 1.5 false"]);
}

#[test]
fn a_last_chord_that_is_held_in_full_ends_with_its_bar() {
    for (gate, late) in [(0.8, 0), (0.9, 0), (0.85, 7), (0.95, 0)] {
        let end = |bar: u32| if bar == 7 { 32 * Q + late } else { 4 * Q * bar + (gate * f64::from(4 * Q)) as u32 + 5 };
        let track = (0..8).fold(Track::new(), |track, bar| track.notes(4 * Q * bar, end(bar), C));
        let rows = events(track.metre(0, 4, 4).file(), &[]);
        assert_eq!(columns(&rows[7..], &["measure", "end_quarter"]), ["8 32"], "{gate}");
    }
}

#[test]
fn an_empty_count_in_bar_is_not_numbered() {
    assert_eq!(places(Track::new().notes(4 * Q, 5 * Q, C)), ["1 1 true"]);
}

#[test]
fn drums_make_no_events() {
    let drums = Track::new().on_channel(10, Q / 2, Q, &[37, 42]);
    assert_eq!(columns(&events(drums.clone().notes(0, Q, C).file(), &[]), &["pitch_classes"]), ["C E G"]);
    assert!(events(drums.file(), &[]).is_empty());
}

#[test]
fn notes_a_tick_apart_make_slivers_only_when_raw() {
    let file = Track::new().notes(0, Q + 1, C).notes(Q, 2 * Q - 1, &[55, 62, 71]).file();
    assert_eq!(columns(&events(file.clone(), &[]), &["end_quarter"]), ["1", "2"]);
    assert_eq!(columns(&events(file, &["--raw"]), &["end_quarter"]), ["1", "1.002083", "1.997917"]);
}

#[test]
fn a_note_on_of_no_velocity_ends_a_note_even_in_running_status() {
    let track = Track::new()
        .event(0, &[0x90, 60, 80])
        .tempo(Q, 60)
        .event(Q, &[60, 0])
        .event(Q, &[62, 80])
        .event(2 * Q, &[62, 0]);
    assert_eq!(columns(&events(track.file(), &[]), &["end_quarter", "bass"]), ["1 C", "2 D"]);
}

#[test]
fn smpte_time_has_seconds_and_no_quarters() {
    // 25 frames of 40 ticks: a tick is a millisecond.
    let rows = events(midi::file(0, 0xe728, &[Track::new().notes(250, 1000, C)]), &[]);
    assert_eq!(columns(&rows, &["start_quarter", "measure", "start_sec", "end_sec"]), ["  0.25 1"]);
}

proptest! {
    #![proptest_config(common::seeded(500))]

    #[test]
    fn raw_events_hold_what_sounds_at_each_tick(spans in prop::collection::vec((40..70_u8, 0..30_u64, 0..12_u64), 0..12)) {
        let notes = spans.iter().map(|&(midi, start, length)| Note::new(Pitch::new(midi).unwrap(), start, start + length));
        let events = Score::from_notes(notes, 1, (4, 4)).unwrap().events(Cut::Raw);
        for tick in 0..45 {
            let sounding = spans.iter().filter(|(_, start, length)| (*start..start + length).contains(&tick)).map(|span| usize::from(span.0));
            let expected = sounding.clone().min().map(|bass| (bass % 12, sounding.map(|midi| midi % 12).collect::<BTreeSet<_>>()));
            let event = events.iter().find(|event| (event.start().quarters().unwrap()..event.end().quarters().unwrap()).contains(&(tick as f64)));
            let found = event.map(|event| (event.bass().index(), event.pitch_classes().iter().map(|class| class.index()).collect()));
            prop_assert_eq!(found, expected);
        }
    }
}
