//! The chordal reduction on two staves.

use super::elements::{Accidentals, Labeller, Position, head, step};
use super::numerals::Lyric;
use crate::chart::bars::QUARTER;
use crate::error::Result;
use crate::limit;
use crate::theory::Key;
use crate::write::reduction::{self, WrittenChord};
use crate::write::voicing::{octave, voiced};
use crate::write::{Document, Show};

/// Of a quarter note.
const DIVISIONS: i64 = 48;
const PART: &str = "<score-part id=\"P1\"><part-name print-object=\"no\">Reduction</part-name></score-part>";

pub(super) fn write(document: &Document<'_>) -> Result<String> {
    let (bars, key) = (reduction::bars(document.analysis)?, document.analysis.key());
    let mut xml = head(document, &document.title(), "", PART) + "<part id=\"P1\">\n";
    let (mut labeller, mut metre) = (Labeller::new(document), None);
    for (index, (bar, chords)) in bars.iter().enumerate() {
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
        xml += &staff(1, chords, key, &mut labeller, document.show);
        let length: i64 = chords.iter().map(|chord| chord.value.length).sum();
        xml += &format!("<backup><duration>{}</duration></backup>\n", length * DIVISIONS / QUARTER);
        xml += &staff(2, chords, key, &mut labeller, document.show);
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

/// The upper staff is 1, with the symbols. The lower is 2, with the bass and the numerals.
fn staff(number: usize, chords: &[WrittenChord<'_>], key: Key, labeller: &mut Labeller, show: Show) -> String {
    let (mut xml, mut shown) = (String::new(), Accidentals::default());
    for chord in chords {
        let (new, mut lyric) = (chord.stretch.filter(|_| !chord.ties[0]), Lyric::default());
        match new {
            Some(new) if number == 1 && show.has_symbols() => {
                let position = Position { staff: Some(number), ..Position::default() };
                xml.extend(labeller.symbol(new, position).map(|symbol| symbol + "\n"));
            }
            Some(new) if number == 2 && show.has_numerals() => {
                labeller.numeral(new).into_iter().for_each(|has_key| lyric.push(new, has_key));
            }
            _ => {}
        }
        let notes = chord.stretch.map(voiced).unwrap_or_default();
        let Some((bass, upper)) = notes.split_first() else {
            xml += &note("<rest/>", &WrittenChord { ties: [false; 2], ..*chord }, ["", ""], number);
            continue;
        };
        for (index, &(pitch, name)) in if number == 1 { upper } else { std::slice::from_ref(bass) }.iter().enumerate() {
            let octave = octave(pitch, name);
            let accidental = if chord.ties[0] { String::new() } else { shown.of(pitch, name, key.signature()) };
            let in_chord = if index > 0 { "<chord/>" } else { "" };
            let pitch = format!("{in_chord}<pitch>{}<octave>{octave}</octave></pitch>", step("", name));
            let brackets = chord.brackets.map(|is_there| is_there && index == 0);
            xml +=
                &note(&pitch, &WrittenChord { brackets, ..*chord }, [&accidental, &labeller.lyrics(&lyric, 1)], number);
        }
    }
    xml
}

fn note(pitch: &str, chord: &WrittenChord<'_>, [accidental, lyrics]: [&str; 2], staff: usize) -> String {
    let WrittenChord { value, brackets, ties, .. } = chord;
    let marks = |name: &str, types: [&str; 2], flags: &[bool; 2]| -> String {
        let present = types.iter().zip(flags).filter(|(_, is_there)| **is_there);
        present.map(|(kind, _)| format!("<{name} type=\"{kind}\"/>")).collect()
    };
    let notations = marks("tied", ["stop", "start"], ties) + &marks("tuplet", ["start", "stop"], brackets);
    let triplet = "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>";
    format!(
        "<note>{pitch}<duration>{}</duration>{}<voice>{staff}</voice><type>{}</type>{}{accidental}{}<staff>{staff}</staff>{}{lyrics}</note>\n",
        value.length * DIVISIONS / QUARTER,
        marks("tie", ["stop", "start"], ties),
        value.kind,
        if value.is_dotted { "<dot/>" } else { "" },
        if value.is_triplet { triplet } else { "" },
        if notations.is_empty() { notations } else { format!("<notations>{notations}</notations>") },
    )
}
