//! A score's notes are heard as they would be played, and `info` accounts for the others.

use crate::common::xml::{D, chord, line, note, numbered, partwise, rest, solo, step, time};
use crate::common::{Scratch, columns, csv, heard, score, warning};
use clausula::score::Score;

const BAR: u32 = 4 * D;

/// One bar of 4/4.
fn bar(music: &str) -> String {
    solo(&[time(4, 4) + music])
}

/// A C major chord, and `other` at the same time.
fn over_c(other: &str) -> String {
    bar(&(chord("C3 E3 G3", BAR) + &step("backup", BAR) + other))
}

fn in_chord(note: String) -> String {
    note.replace("<note>", "<note><chord/>")
}

fn style(style: &str) -> String {
    format!("<attributes><measure-style>{style}</measure-style></attributes>")
}

fn left_out(score: &Score) -> Vec<String> {
    score.parts().iter().filter_map(|part| Some(format!("{} {}", part.note_count(), part.exclusion()?))).collect()
}

#[test]
fn notes_that_give_no_pitch_are_left_out_and_listed() {
    let staff = |kind: &str| {
        let details = format!("<staff-details number=\"2\"><staff-type>{kind}</staff-type></staff-details>");
        format!("<attributes>{details}</attributes>") + &note("F#4", BAR, "<staff>2</staff>")
    };
    let slashed = style("<slash type=\"start\"/>") + &note("B4", BAR, "");
    for (other, reason) in [
        (note("F#4", BAR, "<notehead>x</notehead>"), "dead or spoken notes"),
        (note("F#4", BAR, "").replace("<note>", "<note><cue/>"), "cue notes"),
        (note("F#4", BAR, "").replace("<note>", "<note print-object=\"no\" dynamics=\"0\">"), "hidden and silent"),
        (note("B4", BAR, "<notehead>slash</notehead>"), "unpitched"),
        (slashed, "unpitched"),
        (staff("ossia"), "an ossia or cue staff"),
        (staff("cue"), "an ossia or cue staff"),
    ] {
        let text = over_c(&other);
        assert_eq!(heard(&score(&text)), ["0-4 C E G"], "{other}");
        let parts = csv(&["info", &Scratch::new().file("a.musicxml", text)]);
        assert_eq!(columns(&parts, &["notes", "heard", "reason"]), ["3 true ".into(), format!("1 false {reason}")]);
    }
}

#[test]
fn a_note_that_is_only_hidden_or_only_small_is_played() {
    let hidden = note("Bb3", BAR, "").replace("<note>", "<note print-object=\"no\">");
    for other in [hidden, note("Bb3", BAR, "<type size=\"cue\">whole</type>")] {
        assert_eq!(heard(&score(over_c(&other))), ["0-4 C E G Bb"], "{other}");
    }
}

#[test]
fn the_cues_of_an_old_musescore_are_small_notes() {
    let written_by = |software: &str| {
        let encoding = format!("<identification><encoding><software>{software}</software></encoding></identification>");
        let small = chord("E4 G4", BAR).replace("<pitch>", "<cue/><pitch>");
        score(
            bar(&(note("C3", BAR, "") + &step("backup", BAR) + &small))
                .replace("<part-list>", &(encoding + "<part-list>")),
        )
    };
    for software in ["MuseScore 1.3", "MuseScore 2.3.2", "MuseScore 3.4.2"] {
        assert_eq!(heard(&written_by(software)), ["0-4 C E G"], "{software}");
    }
    for software in ["MuseScore 3.6.2", "MuseScore 4.4.0", "Finale 2014"] {
        let score = written_by(software);
        assert!(heard(&score) == ["0-4 C"] && warning(&score).contains("2 of its 3 notes are marked as cues"));
    }
}

#[test]
fn a_harmonic_sounds_its_overtone_and_not_its_fingering() {
    let role = |role: &str| format!("<notations><technical><harmonic><{role}/></harmonic></technical></notations>");
    let stopped = note("G3", BAR, &role("base-pitch"));
    for (touched, sounding) in [
        (note("C4", BAR, "<notehead>diamond</notehead>"), "G5"),
        (note("C4", BAR, &role("touching-pitch")), "G5"),
        (note("D4", BAR, &role("touching-pitch")), "D5"),
        (note("B3", BAR, &role("touching-pitch")), "B5"),
    ] {
        let found = score(bar(&(stopped.clone() + &in_chord(touched))));
        assert_eq!(
            found.notes().next().unwrap().pitch(),
            score(bar(&note(sounding, BAR, ""))).notes().next().unwrap().pitch()
        );
        assert_eq!((found.notes().count(), left_out(&found)), (1, vec!["1 the fingering of harmonics".into()]));
    }
    let shape_note = chord("C4 G4", BAR) + &in_chord(note("E4", BAR, "<notehead>diamond</notehead>"));
    assert_eq!(heard(&score(bar(&shape_note))), ["0-4 C E G"]);
}

#[test]
fn both_sides_of_a_tremolo_sound_throughout() {
    let sign =
        |side: &str| format!("<notations><ornaments><tremolo type=\"{side}\">3</tremolo></ornaments></notations>");
    let sides = |first, second| {
        bar(&[note("C3", 2 * D, &sign(first)), in_chord(note("E3", 2 * D, "")), note("G3", 2 * D, &sign(second))]
            .concat())
    };
    assert_eq!(heard(&score(sides("start", "stop"))), ["0-4 C E G"]);
    assert_eq!(heard(&score(sides("single", "single"))), ["0-2 C E", "2-4 G"]);
}

#[test]
fn a_measure_repeat_plays_the_bars_before_it_once() {
    let start = |bars: u8| style(&format!("<measure-repeat type=\"start\">{bars}</measure-repeat>"));
    let (stop, empty) = (style("<measure-repeat type=\"stop\"/>"), rest(BAR));
    let [c, g] = [time(4, 4) + &chord("C3 E3", BAR), chord("G3 B3", BAR)];
    let basses = |bars: &[String]| {
        let score = score(solo(bars));
        assert_eq!(score.notes().count(), 2 * heard(&score).len());
        heard(&score).iter().map(|event| event.split(' ').nth(1).unwrap().to_owned()).collect::<String>()
    };
    assert_eq!(basses(&[c.clone(), g.clone(), start(1) + &empty, empty.clone(), stop.clone() + &empty]), "CGGG");
    assert_eq!(basses(&[c.clone(), g.clone(), start(2) + &empty, empty, stop + &g]), "CGCGG");
    assert_eq!(basses(&[c, g.clone(), start(1) + &g]), "CGG");
}

#[test]
fn a_doubled_staff_also_sounds_an_octave_away() {
    for (element, keys) in [("<double/>", [36, 48]), ("<double above=\"yes\"/>", [48, 60])] {
        let transpose = format!("<attributes><transpose><chromatic>0</chromatic>{element}</transpose></attributes>");
        let score = score(bar(&(transpose + &note("C3", BAR, ""))));
        let mut found = Vec::from_iter(score.notes().map(|note| note.pitch().midi()));
        found.sort();
        assert_eq!(found, keys);
    }
}

#[test]
fn drums_that_are_written_as_pitches_are_left_out() {
    let second_part = |name: &str, channel: u8| {
        let text = partwise(
            &[chord("C3 E3 G3", BAR), line("F#2 F#2 F#2 F#2", D)].map(|music| numbered(&[time(4, 4) + &music])),
        );
        let midi = format!("<midi-instrument id=\"I\"><midi-channel>{channel}</midi-channel></midi-instrument>");
        left_out(&score(text.replace("Voice 2</part-name>", &format!("{name}</part-name>{midi}")))).concat()
    };
    assert_eq!([second_part("Drums", 10), second_part("Track 2", 10)], ["4 drums, by name", "4 drums, on channel 10"]);
    let mallets = solo(&[time(4, 4) + &chord("C5 E5 G5", BAR)]).replace("Voice 1", "Percussion 1");
    assert_eq!(heard(&score(mallets)), ["0-4 C E G"]);
    assert_eq!([second_part("Violoncello", 10), second_part("Percussion", 3)], [""; 2]);
}

#[test]
fn the_last_chord_lasts_through_muted_strokes_in_its_bar() {
    let strokes = chord("C3 E3 G3", 2 * D) + &note("F#3", D, "<notehead>x</notehead>").repeat(2);
    let rows = csv(&["analyze", &Scratch::new().file("a.musicxml", bar(&strokes))]);
    assert_eq!(columns(&rows, &["chord", "end_quarter"]), ["C:maj 4"]);
}
