//! Each note's role, against textbook cases and against what must hold of any music.

use clausula::analysis::Analyzer;
use clausula::counterpoint::{self, Role};
use clausula::score::{Note, Score};
use clausula::theory::Pitch;
use proptest::prelude::*;

use crate::common::midi::Q;
use crate::common::piece::{chorales, file};
use crate::common::voices::{Typed, track, voices};
use crate::common::{CHORALE, Scratch, clausula, columns, csv, json, read, score, seeded, xml};

/// The notes whose roles are not those that they name.
fn misjudged(typed: &[Typed], file: &[u8]) -> Vec<String> {
    let analysis = Analyzer::default().analyze(&score(file)).unwrap();
    let found = counterpoint::notes(&analysis);
    assert_eq!(found.len(), typed.len());
    let misjudged = |note: &Typed| {
        let start = f64::from(note.start) / f64::from(Q);
        let mut same = found.iter().filter(|it| it.pitch.midi() == note.pitch && it.start.quarters() == Some(start));
        let own = same.next().unwrap();
        let role = match own.suspension {
            Some(figures) => figures.to_string(),
            None if own.role.is_in_chord() => String::new(),
            None => own.role.to_string(),
        };
        (role != note.remark).then(|| format!("{} at {start} is {} of {}", own.name, own.role, own.stretch.symbol()))
    };
    typed.iter().filter_map(misjudged).collect()
}

fn cases() -> Vec<String> {
    read("tests/seeds/roles.txt").lines().filter(|line| !line.starts_with('#')).map(Into::into).collect()
}

#[test]
fn textbook_cases_are_named_in_all_keys_in_four_tracks_and_in_one() {
    for (case, shift) in cases().iter().flat_map(|case| (-6..6).map(move |shift| (case, shift))) {
        let voices = voices(case, shift);
        let apart = file(&Vec::from_iter(voices.iter().zip(1..).map(|(notes, channel)| track(notes, channel))));
        for bytes in [apart, track(&voices.concat(), 1).file()] {
            assert_eq!(misjudged(&voices.concat(), &bytes), [""; 0], "{case}, moved by {shift}");
        }
    }
}

#[test]
fn detached_and_overlapping_notes_keep_their_roles() {
    for (case, change) in cases().iter().flat_map(|case| [-40, 24].map(|change| (case, change))) {
        let typed = voices(case, 0).concat();
        let is_repeated = |note: &Typed| typed.iter().any(|it| (it.pitch, it.start) == (note.pitch, note.end));
        let end = |note: &Typed| note.end.saturating_add_signed(if is_repeated(note) { change.min(0) } else { change });
        let played = Vec::from_iter(typed.iter().map(|note| Typed { end: end(note), ..note.clone() }));
        assert_eq!(misjudged(&typed, &track(&played, 1).file()), [""; 0], "{case}, {change} ticks longer");
    }
}

#[test]
fn the_voices_of_a_chorale_in_one_track_are_mostly_those_of_its_four() {
    let (mut same, mut all) = (0, 0);
    for chorale in chorales() {
        let [apart, together] = [chorale.file(), chorale.on_piano().file()].map(|bytes| {
            let analysis = Analyzer::default().analyze(&score(bytes)).unwrap();
            let notes = counterpoint::notes(&analysis).into_iter().filter(|note| !note.role.is_in_chord());
            Vec::from_iter(notes.map(|note| (note.start.quarters(), note.pitch, note.role)))
        });
        all += apart.len();
        same += apart.iter().filter(|note| together.contains(note)).count();
    }
    crate::common::tell(&format!("non-chord tones with the same role in one track: {same} of {all}"));
    assert!(same as f64 >= 0.9 * all as f64, "{same} of {all}");
}

#[test]
fn a_score_s_voices_are_followed_where_they_cross() {
    let voice = |notes: &[(&str, u32)], number: u32| {
        String::from_iter(
            notes.iter().map(|&(pitch, length)| xml::note(pitch, length, &format!("<voice>{number}</voice>"))),
        )
    };
    // The upper voice leaps from its F. The other comes to the E beside it, which is no resolution.
    let upper = voice(&[("E4", 21), ("F4", 3), ("C5", 24)], 1) + &xml::step("backup", 48);
    let crossing = voice(&[("G4", 24), ("E4", 24)], 2) + &xml::step("backup", 48);
    let bass = voice(&[("C3", 48)], 3);
    let scratch = Scratch::new();
    let path = scratch.file("crossing.musicxml", xml::solo(&[xml::time(4, 4) + &upper + &crossing + &bass]));
    assert!(columns(&csv(&["notes", &path]), &["name", "role"]).contains(&"F4 escape".into()));
}

#[test]
fn the_command_lists_every_note_with_the_figures_of_its_suspensions() {
    let scratch = Scratch::new();
    let typed = voices("C5 C5:3 B4:1 C5 | G4 A4 G4 G4 | E4 F4 D4 E4 | C3 F3 G3 C3", 2);
    let path = scratch.file("suspension.mid", track(&typed.concat(), 1).file());
    let text = clausula(&["notes", &path, "--format", "csv"]).ok();
    assert!(
        text.starts_with("file,start_quarter,end_quarter,start_sec,end_sec,measure,beat,track,pitch,name,chord,role,")
    );
    let shown = columns(&csv(&["notes", &path]), &["start_quarter", "name", "role", "figures", "suspended_quarter"]);
    assert_eq!(shown[..4], ["0 D3 root  ", "0 F#4 third  ", "0 A4 fifth  ", "0 D5 root  "]);
    assert!(shown.contains(&"2 D5 suspension 4-3 4".into()), "{shown:?}");
    assert!(clausula(&["notes", &path]).ok().contains("suspension 4-3"));
    assert_eq!(json(&["notes", CHORALE])["pieces"][0]["notes"].as_array().unwrap().len(), 46 + 60 + 59 + 60);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_note_has_a_place_in_its_chord_only_if_it_is_one_of_its_notes(
        notes in prop::collection::vec((40_u8..84, 0_u64..32, 0_u64..9), 1..70),
    ) {
        let notes = Vec::from_iter(notes.iter().map(|&(pitch, start, length)| Note::new(Pitch::new(pitch).unwrap(), start, start + length)));
        let Ok(analysis) = Analyzer::default().analyze(&Score::from_notes(notes.clone(), 2, (4, 4)).unwrap()) else { return Ok(()) };
        let found = counterpoint::notes(&analysis);
        prop_assert_eq!(found.len(), notes.len());
        for note in found {
            let is_own = note.stretch.chord().is_some_and(|chord| chord.pitch_classes().contains(note.pitch.class()));
            prop_assert!(is_own || !note.role.is_in_chord());
            prop_assert_eq!(note.name.class(), note.pitch.class());
            prop_assert_eq!(note.role == Role::Suspension, note.suspension.is_some());
        }
    }
}
