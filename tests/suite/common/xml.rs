//! MusicXML scores, written by hand from the standard.

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

/// Divisions of a quarter note.
pub const D: u32 = 12;

/// A note such as `F#4`, with other elements after its duration.
pub fn note(pitch: &str, duration: u32, more: &str) -> String {
    let (step, octave) = (&pitch[..1], &pitch[pitch.len() - 1..]);
    let alter = pitch.matches('#').count() as i32 - pitch[1..].matches('b').count() as i32;
    let pitch = format!("<pitch><step>{step}</step><alter>{alter}</alter><octave>{octave}</octave></pitch>");
    format!("<note>{pitch}<duration>{duration}</duration>{more}</note>\n")
}

/// Notes such as `C4 E4 G4`, together.
pub fn chord(pitches: &str, duration: u32) -> String {
    let notes = pitches.split(' ').map(|pitch| note(pitch, duration, "")).enumerate();
    notes.map(|(index, note)| if index == 0 { note } else { note.replace("<note>", "<note><chord/>") }).collect()
}

/// Notes such as `C4 E4 G4`, one after another.
pub fn line(pitches: &str, duration: u32) -> String {
    pitches.split(' ').map(|pitch| note(pitch, duration, "")).collect()
}

pub fn rest(duration: u32) -> String {
    format!("<note><rest/><duration>{duration}</duration></note>\n")
}

/// `backup` or `forward`.
pub fn step(way: &str, duration: u32) -> String {
    format!("<{way}><duration>{duration}</duration></{way}>\n")
}

pub fn time(beats: impl std::fmt::Display, unit: u32) -> String {
    let time = format!("<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>");
    format!("<attributes><divisions>{D}</divisions>{time}</attributes>\n")
}

/// A measure's number, and its music.
pub type Measure = (String, String);

/// Measures numbered from 1.
pub fn numbered(music: &[String]) -> Vec<Measure> {
    music.iter().zip(1..).map(|(music, number)| (number.to_string(), music.clone())).collect()
}

pub fn partwise(parts: &[Vec<Measure>]) -> String {
    let measure = |(number, music): &Measure| format!("<measure number=\"{number}\">\n{music}</measure>\n");
    let body = parts.iter().zip(1..).map(|(measures, id)| {
        format!("<part id=\"P{id}\">\n{}</part>\n", measures.iter().map(measure).collect::<String>())
    });
    document("partwise", parts.len(), body.collect())
}

pub fn timewise(parts: &[Vec<Measure>]) -> String {
    let body = parts[0].iter().enumerate().map(|(index, (number, _))| {
        let music =
            parts.iter().zip(1..).map(|(measures, id)| format!("<part id=\"P{id}\">\n{}</part>\n", measures[index].1));
        format!("<measure number=\"{number}\">\n{}</measure>\n", music.collect::<String>())
    });
    document("timewise", parts.len(), body.collect())
}

/// One part, whose measures are numbered from 1.
pub fn solo(music: &[String]) -> String {
    partwise(&[numbered(music)])
}

fn document(kind: &str, parts: usize, body: String) -> String {
    let list: String = (1..=parts)
        .map(|id| format!("<score-part id=\"P{id}\"><part-name>Voice {id}</part-name></score-part>"))
        .collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <!DOCTYPE score-{kind} PUBLIC \"-//Recordare//DTD MusicXML 4.0 {kind}//EN\" \"{kind}.dtd\">\n\
         <score-{kind} version=\"4.0\">\n<part-list>{list}</part-list>\n{body}</score-{kind}>\n"
    )
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An `.mxl` file, in which the score is not the first XML.
pub fn compressed(score: &str) -> Vec<u8> {
    let container = b"<container><rootfiles><rootfile full-path=\"music/score.xml\"/></rootfiles></container>";
    zipped(&[("META-INF/container.xml", container), ("notes.xml", b"<notes/>"), ("music/score.xml", score.as_bytes())])
}
