//! A chordal reduction on two staves, for music that has no score of its own.

use std::collections::HashMap;

use super::elements::{Labeller, Position, step};
use super::rhythm::{BarRhythm, SHORTEST, Value};
use crate::analysis::Stretch;
use crate::error::Result;
use crate::limit;
use crate::theory::{Key, NoteName, Pitch};
use crate::write::bars::{self, QUARTER, WrittenBar, nearest};
use crate::write::voicing::voiced;
use crate::write::{Document, escaped};

/// Of a quarter note.
const DIVISIONS: i64 = 48;
const ACCIDENTALS: [&str; 7] = ["triple-flat", "flat-flat", "flat", "natural", "sharp", "double-sharp", "triple-sharp"];

/// One written chord or rest.
struct WrittenChord<'a> {
    value: Value,
    stretch: Option<&'a Stretch>,
    /// Whether a triplet's bracket starts with it, and whether one ends.
    brackets: [bool; 2],
    /// Whether it is tied to the one before, and to the next.
    ties: [bool; 2],
}

pub(super) fn write(document: &Document<'_>) -> Result<String> {
    let (bars, key) = (bars::joined(bars::lay_out(document.analysis)?.0), document.analysis.key());
    let mut music: Vec<Vec<WrittenChord<'_>>> = bars.iter().map(written).collect();
    let mut all: Vec<&mut WrittenChord<'_>> = music.iter_mut().flatten().collect();
    for index in 1..all.len() {
        let is_held = all[index - 1].stretch.zip(all[index].stretch).is_some_and(|(a, b)| std::ptr::eq(a, b));
        (all[index - 1].ties[1], all[index].ties[0]) = (is_held, is_held);
    }

    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <!DOCTYPE score-partwise PUBLIC \"-//Recordare//DTD MusicXML 4.0 Partwise//EN\" \"http://www.musicxml.org/dtds/partwise.dtd\">\n\
         <score-partwise version=\"4.0\">\n<work><work-title>{}</work-title></work>\n\
         <identification><encoding><software>{}</software></encoding></identification>\n\
         <part-list><score-part id=\"P1\"><part-name print-object=\"no\">Reduction</part-name></score-part></part-list>\n\
         <part id=\"P1\">\n",
        escaped(&document.title()),
        document.credit()
    );
    let (mut labeller, mut metre) = (Labeller::new(document), None);
    for (index, (bar, chords)) in bars.iter().zip(&music).enumerate() {
        let implicit = if bar.start > bar.downbeat { " implicit=\"yes\"" } else { "" };
        xml += &format!("<measure number=\"{}\"{implicit}>\n", bar.number);
        let signature = bar.actual_signature();
        let (beats, unit) = (signature.numerator(), signature.denominator());
        let time = format!("<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>");
        match metre.replace(signature) {
            None => xml += &opening(key, &time),
            Some(last) if last != signature => xml += &format!("<attributes>{time}</attributes>\n"),
            Some(_) => {}
        }
        xml += &staff(1, chords, key, &mut labeller);
        let length: i64 = chords.iter().map(|chord| chord.value.length).sum();
        xml += &format!("<backup><duration>{}</duration></backup>\n", length * DIVISIONS / QUARTER);
        xml += &staff(2, chords, key, &mut labeller);
        if index + 1 == bars.len() {
            xml += "<barline location=\"right\"><bar-style>light-heavy</bar-style></barline>\n";
        }
        xml += "</measure>\n";
        limit::check_bytes(xml.len() as u64, limit::XML_BYTES).map_err(|error| error.at("as MusicXML"))?;
    }
    Ok(xml + "</part>\n</score-partwise>\n")
}

fn opening(key: Key, time: &str) -> String {
    format!(
        "<attributes><divisions>{DIVISIONS}</divisions><key><fifths>{}</fifths><mode>{}</mode></key>{time}<staves>2</staves>\
         <clef number=\"1\"><sign>G</sign><line>2</line></clef><clef number=\"2\"><sign>F</sign><line>4</line></clef>\
         </attributes>\n",
        key.signature(),
        key.mode()
    )
}

fn written<'a>(bar: &WrittenBar<'a>) -> Vec<WrittenChord<'a>> {
    let start = nearest(bar.start - bar.downbeat, SHORTEST);
    let end = nearest(bar.end - bar.downbeat, SHORTEST).max(start + SHORTEST);
    let times: Vec<i64> = bar.contents().map(|(time, _)| time - bar.downbeat).collect();
    let rhythm = BarRhythm::new(&times, bar.beat(), [start, end]);
    let stretches = [None].into_iter().chain(bar.contents().map(|(_, stretch)| Some(stretch)));
    let times = || rhythm.times.iter().copied();
    let spans = [start].into_iter().chain(times()).zip(times().chain([end]));
    let mut chords = Vec::new();
    for ((from, to), stretch) in spans.zip(stretches) {
        let chord = |value| WrittenChord { value, stretch, brackets: rhythm.brackets(value), ties: [false; 2] };
        chords.extend(rhythm.values(from, to).into_iter().map(chord));
    }
    chords
}

/// The upper staff is 1, with the symbols. The lower is 2, with the bass and the numerals.
fn staff(number: usize, chords: &[WrittenChord<'_>], key: Key, labeller: &mut Labeller) -> String {
    // The sharps that each line and space has been given in this bar.
    let (mut xml, mut altered) = (String::new(), HashMap::new());
    let position = Position { staff: Some(number), ..Position::default() };
    for chord in chords {
        let new = chord.stretch.filter(|_| !chord.ties[0]);
        let write = if number == 1 { Labeller::symbol } else { Labeller::numeral };
        let label = new.and_then(|new| write(labeller, new, position));
        xml.extend(label.map(|label| label + "\n"));
        let notes = chord.stretch.map(voiced).unwrap_or_default();
        let Some((bass, upper)) = notes.split_first() else {
            xml += &note("<rest/>", &WrittenChord { ties: [false; 2], ..*chord }, "", number);
            continue;
        };
        for (index, &(pitch, name)) in if number == 1 { upper } else { std::slice::from_ref(bass) }.iter().enumerate() {
            let (octave, in_key) = (octave(pitch, name), signed(name, key));
            let is_shown = !chord.ties[0]
                && altered.insert((name.letter(), octave), name.sharps()).unwrap_or(in_key) != name.sharps();
            let sign = ACCIDENTALS.get((name.sharps() + 3) as usize).filter(|_| is_shown);
            let accidental = sign.map_or(String::new(), |sign| format!("<accidental>{sign}</accidental>"));
            let in_chord = if index > 0 { "<chord/>" } else { "" };
            let pitch = format!("{in_chord}<pitch>{}<octave>{octave}</octave></pitch>", step("", name));
            let brackets = chord.brackets.map(|is_there| is_there && index == 0);
            xml += &note(&pitch, &WrittenChord { brackets, ..*chord }, &accidental, number);
        }
    }
    xml
}

/// B sharp is written in the octave below the C that it sounds as.
fn octave(pitch: Pitch, name: NoteName) -> i32 {
    (i32::from(pitch.midi()) - name.sharps()) / 12 - 1
}

/// The sharps that the key signature gives to a note's letter.
fn signed(name: NoteName, key: Key) -> i32 {
    let natural = name.fifths() - 7 * name.sharps();
    (key.signature() + 5 - natural).div_euclid(7)
}

fn note(pitch: &str, chord: &WrittenChord<'_>, accidental: &str, staff: usize) -> String {
    let WrittenChord { value, brackets, ties, .. } = chord;
    let marks = |name: &str, types: [&str; 2], flags: &[bool; 2]| -> String {
        let present = types.iter().zip(flags).filter(|(_, is_there)| **is_there);
        present.map(|(kind, _)| format!("<{name} type=\"{kind}\"/>")).collect()
    };
    let notations = marks("tied", ["stop", "start"], ties) + &marks("tuplet", ["start", "stop"], brackets);
    let triplet = "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>";
    format!(
        "<note>{pitch}<duration>{}</duration>{}<voice>{staff}</voice><type>{}</type>{}{accidental}{}<staff>{staff}</staff>{}</note>\n",
        value.length * DIVISIONS / QUARTER,
        marks("tie", ["stop", "start"], ties),
        value.kind,
        if value.is_dotted { "<dot/>" } else { "" },
        if value.is_triplet { triplet } else { "" },
        if notations.is_empty() { notations } else { format!("<notations>{notations}</notations>") },
    )
}
