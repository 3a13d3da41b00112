//! From MusicXML to notes, bars and spelling.

use crate::common;
use crate::common::xml::{self, D, chord, line, note, numbered, partwise, rest, solo, step, time};
use crate::common::{Scratch, clausula, columns, heard, score, warning};

const TIE: &str = "<tie type=\"start\"/>";

fn run(job: &str, score: &str, names: &[&str]) -> Vec<String> {
    columns(&common::csv(&[job, &Scratch::new().file("a.musicxml", score)]), names)
}

fn places(measures: &[(&str, String)]) -> Vec<String> {
    let measures = measures.iter().map(|(number, music)| (number.to_string(), music.clone())).collect();
    run("events", &partwise(&[measures]), &["start_quarter", "measure", "beat"])
}

fn transposed(diatonic: i32, chromatic: i32, octaves: i32) -> String {
    format!(
        "<attributes><transpose><diatonic>{diatonic}</diatonic><chromatic>{chromatic}</chromatic><octave-change>{octaves}</octave-change></transpose></attributes>"
    )
}

#[test]
fn voices_go_back_and_forward_in_a_bar() {
    let bar = time(4, 4)
        + &line("E5 D5", 2 * D)
        + &step("backup", 4 * D)
        + &step("forward", D)
        + &chord("C3 G3", D)
        + &rest(D)
        + &note("G2", D, "");
    assert_eq!(heard(&score(solo(&[bar]))), ["0-1 E", "1-2 C E G", "2-3 D", "3-4 G D"]);
}

#[test]
fn a_tie_makes_one_note_unless_it_leads_nowhere() {
    let tied = "<notations><tied type=\"start\"/></notations>";
    let bars = [
        time(1, 4) + &note("C4", D, TIE),
        note("C4", D, tied),
        note("C4", D, ""),
        note("C4", D, TIE),
        rest(D),
        note("C4", D, ""),
    ];
    assert_eq!(heard(&score(solo(&bars))), ["0-3 C", "3-4 C", "5-6 C"]);
}

#[test]
fn tuplets_are_exact_even_where_the_divisions_round_them() {
    let tuplet = "<type>16th</type><time-modification><actual-notes>7</actual-notes><normal-notes>4</normal-notes></time-modification>";
    let seven = note("E5", 37, tuplet).repeat(7) + &step("backup", 7 * 37) + &note("C3", 256, "");
    let bars = [time(1, 4).replace(&format!(">{D}<"), ">256<") + &seven, time(1, 4) + &line("D4 E4 F4", D / 3)];
    let events = heard(&score(solo(&bars)));
    assert_eq!(events[5..], ["0.714-0.857 C E", "0.857-1 C E", "1-1.333 D", "1.333-1.667 E", "1.667-2 F"]);
    assert_eq!(events[0], "0-0.143 C E");
}

#[test]
fn grace_notes_take_no_time_and_cue_notes_no_sound() {
    let grace = note("C#5", 0, "").replace("<note>", "<note><grace/>").replace("<duration>0</duration>", "");
    let cue = note("F#5", D, "").replace("<note>", "<note><cue/>");
    let score = score(solo(&[time(3, 4) + &grace + &note("D5", D, "") + &cue + &note("G4", D, "")]));
    assert_eq!(heard(&score), ["0-1 D", "2-3 G"]);
    assert_eq!((score.notes().count(), warning(&score)), (3, String::new()));
}

#[test]
fn unpitched_parts_are_listed_and_left_out() {
    let drum = format!("<note><unpitched><display-step>F</display-step></unpitched><duration>{D}</duration></note>");
    let on_drum_staff =
        "<attributes><clef><sign>percussion</sign></clef></attributes>".to_owned() + &note("F#4", D, "");
    let slash = note("B4", D, "<notehead>slash</notehead>");
    let band =
        partwise(&[chord("C4 E4 G4", D), drum, on_drum_staff, slash].map(|music| numbered(&[time(1, 4) + &music])));
    assert_eq!(heard(&score(&band)), ["0-1 C E G"]);
    let parts = run("info", &band, &["track", "name", "reason"]);
    assert_eq!(parts, ["1 Voice 1 ", "2 Voice 2 unpitched", "3 Voice 3 unpitched", "4 Voice 4 unpitched"]);
}

#[test]
fn transposing_instruments_sound_at_concert_pitch() {
    let clarinet_in_a = time(4, 4) + &transposed(-2, -3, 0) + &chord("C4 E4 G4", 4 * D);
    assert_eq!(run("analyze", &solo(std::slice::from_ref(&clarinet_in_a)), &["chord"]), ["A:maj"]);
    let in_b_flat = transposed(-1, -2, 0) + &chord("C4 E4 G4", 4 * D);
    assert_eq!(heard(&score(solo(&[clarinet_in_a, in_b_flat]))), ["0-4 A C# E", "4-8 Bb D F"]);

    let bass = time(1, 4) + &transposed(0, 0, -1) + &note("E3", D, "");
    assert_eq!(
        heard(&score(partwise(&[numbered(&[bass]), numbered(&[time(1, 4) + &note("C3", D, "")])]))),
        ["0-1 E C"]
    );
}

#[test]
fn a_pickup_ends_at_the_barline_and_printed_numbers_are_kept() {
    let found =
        places(&[("0", time(3, 4) + &note("G4", D, "")), ("1", note("C5", 3 * D, "")), ("17", note("C5", 3 * D, ""))]);
    assert_eq!(found, ["0 0 3", "1 1 1", "4 17 1"]);
}

#[test]
fn the_second_half_of_a_split_bar_goes_on_counting_its_beats() {
    for (printed, number) in [("1a", 1), ("X1", 1), ("2", 2)] {
        let repeat = "<barline><repeat direction=\"backward\"/></barline>";
        let bars = [
            ("0", time(4, 4) + &note("G4", D, "")),
            ("1", note("C5", 3 * D, "") + repeat),
            (printed, note("G4", D, "")),
            ("3", note("C5", 4 * D, "")),
        ];
        assert_eq!(places(&bars), ["0 0 4".into(), "1 1 1".into(), format!("4 {number} 4"), "5 3 1".to_owned()]);
    }
}

#[test]
fn the_second_half_of_a_split_bar_may_bring_the_next_metre() {
    let bars = [
        ("1", time(4, 4) + &note("C5", 4 * D, "")),
        ("2", note("C5", 3 * D, "")),
        ("2a", time(3, 4) + &note("G4", D, "")),
        ("3", note("C5", 3 * D, "")),
    ];
    assert_eq!(places(&bars), ["0 1 1", "4 2 1", "7 2 4", "8 3 1"]);
}

#[test]
fn a_cadenza_lengthens_its_bar_in_every_part() {
    let soloist = numbered(&[time(2, 4) + &line("C5 D5 E5", 7 * D), note("G5", 2 * D, "")]);
    let orchestra = numbered(&[time(2, 4) + &note("C3", 2 * D, ""), note("G2", 2 * D, "")]);
    let found = run("events", &partwise(&[orchestra, soloist]), &["start_quarter", "measure", "beat", "pitch_classes"]);
    assert_eq!(found, ["0 1 1 C", "2 1 3 C", "7 1 8 D", "14 1 15 E", "21 2 1 G"]);
}

#[test]
fn a_whole_bar_rest_takes_the_length_of_its_bar() {
    let silent = rest(4 * D).replace("<rest/>", "<rest measure=\"yes\"/>");
    let singer = numbered(&[time(3, 4) + &silent, silent.clone(), note("E5", D, "")]);
    let piano = numbered(&[time(3, 4) + &note("G3", D, ""), silent, note("C3", D, "")]);
    assert_eq!(heard(&score(partwise(&[singer, piano]))), ["0-1 G", "4-5 C E"]);
}

#[test]
fn a_part_that_lacks_a_measure_is_placed_by_its_numbers() {
    let upper = numbered(&[time(1, 4) + &note("E5", D, ""), note("F5", D, ""), note("B4", D, "")]);
    let mut bass = numbered(&[time(1, 4) + &note("C3", D, ""), rest(D), note("G2", D, "")]);
    bass.remove(1);
    for (parts, part) in [([upper.clone(), bass.clone()], 2), ([bass, upper], 1)] {
        let score = score(partwise(&parts));
        assert_eq!(heard(&score), ["0-1 C E", "1-2 F", "2-3 G B"]);
        assert_eq!(
            warning(&score),
            format!("part {part}: it has only 2 of the 3 measures; placed them by their numbers")
        );
    }
}

#[test]
fn a_rest_that_hangs_over_the_barline_does_not_move_it() {
    assert_eq!(
        heard(&score(solo(&[time(1, 4) + &note("C4", D, "") + &rest(1), note("D4", D, "")]))),
        ["0-1 C", "1-2 D"]
    );
}

#[test]
fn added_metres_and_tempo_marks_are_read() {
    let mark = "<direction><direction-type><metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 40</per-minute></metronome></direction-type></direction>";
    let bars = [
        time("3+2", 8) + mark + &line("C4 D4 E4 F4 G4", D / 2),
        "<sound tempo=\"30\"/>".to_owned() + &note("A4", D, ""),
    ];
    let found = run("events", &solo(&bars), &["measure", "beat", "end_sec"]);
    assert_eq!(found[4..], ["1 5 2.5", "2 1 4.5"]);
}

#[test]
fn the_chart_follows_printed_numbers_that_skip_and_folds_a_cadenza() {
    let (c, g) = ("C3 E4 G4 C5", "G2 D4 G4 B4");
    let bars = [("1", time(2, 4) + &chord(c, 2 * D)), ("40", chord(g, 13 * D) + &chord(c, D))];
    let score = partwise(&[bars.map(|(number, music)| (number.into(), music)).into()]);
    let out = clausula(&["analyze", &Scratch::new().file("a.xml", score), "--key", "C"]).ok();
    let lines: Vec<String> =
        out.lines().skip(2).step_by(2).map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(lines, ["1 C major C", "40 G", "+12 C"]);
}

#[test]
fn a_key_is_spelt_as_the_score_spells_it_if_that_key_has_a_signature() {
    let cadence = |chords: [&str; 3]| {
        let bar = time(4, 4) + &[0, 1, 2, 0].map(|index| chord(chords[index], D)).concat();
        run("analyze", &solo(&[bar.clone(), bar]), &["key", "chord", "roman"])[..3].to_vec()
    };
    let flat = cadence(["Gb2 Bb3 Db4 Gb4", "Cb3 Cb4 Eb4 Gb4", "Db3 Ab3 Db4 F4"]);
    assert_eq!(flat, ["Gb major Gb:maj I", "Gb major Cb:maj IV", "Gb major Db:maj V"]);
    let sharp = cadence(["C#3 E#4 G#4 C#5", "F#2 F#4 A#4 C#5", "G#2 D#4 G#4 B#4"]);
    assert_eq!(sharp, ["C# major C#:maj I", "C# major F#:maj IV", "C# major G#:maj V"]);

    let minor = cadence(["Db3 Fb4 Ab4 Db5", "Gb2 Gb4 Bbb4 Db5", "Ab2 Eb4 Ab4 C5"]);
    assert_eq!(minor, ["C# minor C#:min i", "C# minor F#:min iv", "C# minor G#:maj V"]);

    let both = solo(&[time(2, 4) + &chord("Ab3 C4 F#4", D) + &chord("G#3 C4 Gb4", D)]);
    assert_eq!(run("events", &both, &["pitch_classes", "bass"]), ["C F# Ab Ab", "C Gb G# G#"]);
}

#[test]
fn a_key_signature_decides_nothing() {
    let bar = time(4, 4) + &chord("C3 E4 G4", 2 * D) + &chord("G2 D4 B4", D) + &chord("C3 E4 C5", D);
    let signed = bar.replace("<time>", "<key><fifths>-6</fifths><mode>minor</mode></key><time>");
    assert_eq!(run("analyze", &solo(&[signed]), &["key", "chord"]), run("analyze", &solo(&[bar]), &["key", "chord"]));
}

#[test]
fn a_score_reads_the_same_however_it_is_saved() {
    let plain = solo(&[time(2, 4) + &line("C4 F#4", D)]).replace("Voice 1", "Flûte &amp; cor");
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{plain}").encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let forms = [
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        plain.chars().map(|c| c as u8).collect(),
        format!("\u{feff}\n\n{}", plain.replace('\n', "\r\n")).into(),
        plain
            .replace("&amp;", "&")
            .replace("<step>F", "<step><!-- sic -->\n  F")
            .replace(">1</alter>", "> +1.0 </alter>")
            .into(),
        plain.replace("<step>C", "<step>&#67;").replace("<octave>4", "<octave><![CDATA[4]]>").into(),
        xml::compressed(&plain),
        xml::zipped(&[("__MACOSX/._a.xml", b"junk"), ("a.xml", plain.as_bytes())]),
    ];
    for form in forms {
        let score = score(form);
        assert_eq!((heard(&score), score.parts()[0].name()), (vec!["0-1 C".into(), "1-2 F#".into()], "Flûte & cor"));
    }
}

#[test]
fn a_broken_score_is_refused_with_its_line() {
    let plain = solo(&[time(2, 4) + &line("C4 D4", D)]);
    let cases = [
        (plain.replace("<step>D", "<step>H").into(), "line 9: <step> is \"H\", not a letter from A to G"),
        (plain.replace("<duration>12", "<duration>-3").into(), "line 8: <duration> is \"-3\""),
        (plain.replace("<divisions>12", "<divisions>0").into(), "line 7: <divisions> is \"0\""),
        (plain.replace("<octave>4</octave>", "").into(), "line 8: a <pitch> lacks"),
        (plain.replace("</measure>", "").into(), "expected `</measure>`"),
        (plain[..plain.find("</octave>").unwrap() + 4].into(), "line 8: the XML is cut off"),
        (plain[..plain.find("</measure>").unwrap()].into(), "line 10: the XML is cut off"),
        (b"<html><body>Not found</body></html>".to_vec(), "line 1: not a MIDI file or a score"),
        (xml::compressed(&plain)[..200].into(), "the zip archive cannot be read"),
        (xml::zipped(&[("a.mid", b"MThd")]), "holds no score"),
    ];
    for (bytes, message) in cases {
        clausula(&["analyze", &Scratch::new().file("a.xml", bytes)]).fails(1, &["a.xml", message]);
    }
}

#[test]
fn what_can_be_mended_draws_a_warning() {
    let backed_too_far = score(solo(&[time(1, 4) + &note("E4", D, "") + &step("backup", 9 * D) + &note("C4", D, "")]));
    assert_eq!(heard(&backed_too_far), ["0-1 C E"]);
    assert_eq!(warning(&backed_too_far), "line 9: a <backup> goes past the barline; stopped there");

    let no_divisions = score(solo(&[note("C4", 8, "<type>half</type>") + &note("D4", 4, "")]));
    assert_eq!(heard(&no_divisions), ["0-2 C", "2-3 D"]);
    assert!(warning(&no_divisions).contains("no <divisions>; took 4"));
}
