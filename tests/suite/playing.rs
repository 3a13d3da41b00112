//! Notes as a sequencer plays them and as a listener takes them: ends, pedals, bends and ornaments.

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::{score, warning};
use clausula::score::{Cut, Note, Score};
use clausula::theory::Pitch;
use proptest::prelude::*;

const C: &[u8] = &[60, 64, 67];
const G: &[u8] = &[55, 62, 71];

fn heard(track: Track) -> Vec<String> {
    common::heard(&score(track.file()))
}

fn pedal(track: Track, down: u32, up: u32) -> Track {
    track.control(down, 64, 127).control(up, 64, 0)
}

#[test]
fn a_repeated_note_may_overlap_the_one_before() {
    assert_eq!(heard(Track::new().notes(0, Q + 20, &[60]).notes(Q, 2 * Q, &[60])), ["0-1 C", "1-2 C"]);
}

#[test]
fn a_missing_note_off_does_not_pass_to_later_notes() {
    let track = Track::new().event(0, &[0x90, 60, 80]).notes(Q, 2 * Q, &[60]).notes(3 * Q, 4 * Q, &[62]).notes(
        5 * Q,
        6 * Q,
        &[60],
    );
    assert_eq!(warning(&score(track.clone().file())), "track 1: no note-off for 1 note; guessed the length");
    assert_eq!(heard(track), ["0-1 C", "1-2 C", "3-4 D", "5-6 C"]);
}

#[test]
fn an_unended_note_lasts_to_the_end_of_its_track_unless_it_is_stuck() {
    let under = |length| Track::chords(length, &[C, C]).event(0, &[0x90, 45, 80]);
    assert_eq!(heard(under(Q)), ["0-1 A C E G", "1-2 A C E G"]);
    assert_eq!(heard(under(8 * Q)), ["0-8 A C E G", "8-16 C E G"]);
}

#[test]
fn chords_without_ends_or_lengths_last_until_the_next() {
    let struck = [(0, C), (Q, G)].into_iter().flat_map(|(tick, chord)| chord.iter().map(move |&key| (tick, key)));
    let unended = struck.fold(Track::new(), |track, (tick, key)| track.event(tick, &[0x90, key, 80]));
    for track in [unended, Track::new().notes(0, 0, C).notes(Q, Q, G)] {
        assert_eq!(heard(track), ["0-1 C E G", "1-2 G B D"]);
    }
}

#[test]
fn a_note_of_no_length_may_have_its_note_off_first() {
    let track = Track::chords(Q, &[C, G]).event(0, &[0x80, 61, 0]).event(0, &[0x90, 61, 80]);
    assert_eq!(warning(&score(track.clone().file())), "track 1: 1 note of no length; left out of the events");
    assert_eq!(heard(track), ["0-1 C E G", "1-2 G B D"]);
}

#[test]
fn all_notes_off_leaves_the_pedal_and_all_sound_off_does_not() {
    let ended_by =
        |controller| heard(pedal(Track::new().event(0, &[0x90, 60, 80]), 0, 3 * Q).control(Q, controller, 0));
    assert_eq!([ended_by(123), ended_by(120)], [["0-3 C"], ["0-1 C"]]);
}

#[test]
fn a_pedal_that_is_changed_late_does_not_blur_two_chords() {
    let played = Track::new().notes(0, Q, C).notes(2 * Q, 3 * Q, G);
    let late = pedal(pedal(played, 100, 2 * Q + 80), 2 * Q + 200, 4 * Q);
    let exported = pedal(pedal(Track::new().notes(0, 2 * Q + 20, C).notes(2 * Q, 3 * Q, G), 0, 2 * Q), 2 * Q, 4 * Q);
    for track in [late, exported] {
        assert_eq!(heard(track), ["0-2 C E G", "2-4 G B D"]);
    }
}

#[test]
fn the_sostenuto_holds_only_the_keys_that_were_down() {
    let track = Track::chords(Q, &[&[36], &[64], &[67]]).control(Q / 2, 66, 127).control(3 * Q, 66, 0);
    assert_eq!(heard(track), ["0-1 C", "1-2 C E", "2-3 C G"]);
}

#[test]
fn raw_events_have_no_pedal() {
    let events = score(pedal(Track::new().notes(0, Q, C), 0, 4 * Q).file()).events(Cut::Raw);
    assert_eq!(events[0].end().quarters(), Some(1.0));
}

#[test]
fn a_bend_moves_a_note_only_if_it_holds() {
    let bent = |bends: &[(u32, u8)]| {
        heard(
            bends
                .iter()
                .fold(Track::new().notes(0, Q, &[60]), |track, &(tick, high)| track.event(tick, &[0xe0, 0, high])),
        )
    };
    assert_eq!(bent(&[(0, 0), (Q / 5, 64)]), ["0-1 C"], "a scoop");
    assert_eq!(bent(&[(Q / 5, 127)]), ["0-1 D"], "a string that is bent and held");
    assert_eq!(bent(&[(0, 80)]), ["0-1 C"], "a quarter tone");
}

#[test]
fn a_bend_reaches_another_track_of_its_channel_unless_that_is_another_instrument() {
    let beside = |name: &str| {
        let lead = Track::new().name("Lead").event(0, &[0xe0, 127, 127]).notes(0, Q, &[65]);
        common::heard(&score(common::piece::file(&[lead, Track::new().name(name).notes(0, Q, &[48])])))
    };
    assert_eq!([beside(""), beside("Piano")], [["0-1 D G"], ["0-1 C G"]]);
}

#[test]
fn written_rests_runs_and_tuplets_are_left_as_they_are() {
    let scale = |length: u32, keys: &[u8]| Track::chords(length, &keys.chunks(1).collect::<Vec<_>>());
    let tracks = [
        scale(Q / 8, &[60, 62, 64, 65, 67, 69, 71, 72]).notes(Q, 2 * Q, &[74]).notes(0, 2 * Q, &[36]),
        scale(Q / 8, &[71, 69, 67, 65]).notes(Q / 2, 2 * Q, &[64]),
        scale(Q / 5, &[60, 62, 64, 65, 67]).notes(Q, 2 * Q, &[69]),
        scale(Q / 4, &[60, 62, 60, 62]).notes(Q, 2 * Q, &[64]),
        Track::new().notes(0, 7 * Q / 2, C).notes(4 * Q, 4 * Q + Q / 2, G).notes(5 * Q, 6 * Q, C).notes(
            6 * Q,
            7 * Q,
            G,
        ),
    ];
    for score in tracks.map(|track| score(track.file())) {
        assert_eq!(score.events(Cut::Tidy), score.events(Cut::Raw));
    }
}

#[test]
fn ornaments_leave_only_their_main_notes() {
    let over_bass = |keys: &[u8], last: u8| {
        let quick = Track::chords(Q / 8, &keys.chunks(1).collect::<Vec<_>>());
        heard(quick.notes(keys.len() as u32 * Q / 8, 2 * Q, &[last]).notes(0, 2 * Q, &[48]))
    };
    assert_eq!(over_bass(&[63], 64), ["0-2 C E"], "a grace note");
    assert_eq!(over_bass(&[64, 62], 64), ["0-2 C E"], "a mordent");
    assert_eq!(over_bass(&[65, 64, 62], 64), ["0-2 C E"], "a turn");
    assert_eq!(over_bass(&[65, 64].repeat(4), 67), ["0-1 C E", "1-2 C G"], "a trill");
    assert_eq!(over_bass(&[60, 59].repeat(4), 67), ["0-1 C", "1-2 C G"], "a shake with the note below");
    let riff = Track::chords(Q / 4, &[&[40][..], &[38]].repeat(4)).notes(0, 2 * Q, &[64, 67, 71]);
    assert_eq!(heard(riff), ["0-2 E G B"], "a riff");
}

proptest! {
    #![proptest_config(common::seeded(1000))]

    #[test]
    fn any_notes_give_events_in_order_and_no_slivers(spans in prop::collection::vec((58..66_u8, 0..1500_u64, 1..400_u64), 1..30)) {
        let notes = spans.iter().map(|&(midi, start, length)| Note::new(Pitch::new(midi).unwrap(), start, start + length));
        let events = Score::from_notes(notes, Q, (4, 4)).unwrap().events(Cut::Tidy);
        let times: Vec<f64> = events.iter().flat_map(|event| [event.start(), event.end()]).map(|at| at.quarters().unwrap()).collect();
        prop_assert!(!times.is_empty() && times.is_sorted());
        prop_assert!(times.chunks(2).all(|span| span[1] - span[0] > 0.11), "{times:?}");
    }
}
