//! The chordal reduction in `**kern`, for music that has no Humdrum of its own.

use super::tokens;
use crate::chart::bars::QUARTER;
use crate::error::Result;
use crate::limit;
use crate::theory::{NoteName, Pitch};
use crate::write::Document;
use crate::write::reduction::{self, WrittenChord};
use crate::write::voicing::{octave, voiced};

pub(super) fn write(document: &Document<'_>) -> Result<String> {
    let sharps = document.analysis.key().signature();
    let signs = if sharps < 0 { "b-e-a-d-g-c-f-" } else { "f#c#g#d#a#e#b#" };
    let signature = format!("*k[{}]", &signs[..2 * sharps.unsigned_abs().min(7) as usize]);
    let mut text = format!(
        "!!!OTL: {}\n**kern\t**kern\t**harm\n*staff2\t*staff1\t*staff2\n*clefF4\t*clefG2\t*\n{signature}\t{signature}\t*\n",
        document.title()
    );
    let in_all = |token: String| format!("{token}\t{token}\t{token}\n");
    let (mut metre, mut key) = (None, String::new());
    for (index, (bar, chords)) in reduction::bars(document.analysis)?.iter().enumerate() {
        text.extend((index > 0).then(|| in_all(format!("={}", bar.number))));
        if metre.replace(bar.actual_signature()) != metre {
            text += &in_all(format!("*M{}", bar.actual_signature()));
        }
        for chord in chords {
            let new = chord.stretch.filter(|_| !chord.ties[0]);
            if let Some(own) = new.map(tokens::key).filter(|own| *own != key) {
                text += &in_all(own.clone());
                key = own;
            }
            let notes = chord.stretch.map(voiced).unwrap_or_default();
            let (bass, upper) = notes.split_at(notes.len().min(1));
            text +=
                &format!("{}\t{}\t{}\n", token(bass, chord), token(upper, chord), new.map_or(".".into(), tokens::harm));
        }
        limit::check_bytes(text.len() as u64, limit::FILE_BYTES).map_err(|error| error.at("as Humdrum"))?;
    }
    Ok(text + &in_all("==".into()) + &in_all("*-".into()) + &tokens::signature(document) + "\n")
}

fn token(notes: &[(Pitch, NoteName)], WrittenChord { value, ties, .. }: &WrittenChord<'_>) -> String {
    let (plain, dot) = if value.is_dotted { (value.length * 2 / 3, ".") } else { (value.length, "") };
    let duration = if 4 * QUARTER % plain == 0 { format!("{}{dot}", 4 * QUARTER / plain) } else { "3%2".into() };
    let (before, after) = match ties {
        [false, true] => ("[", ""),
        [true, true] => ("", "_"),
        [true, false] => ("", "]"),
        [false, false] => ("", ""),
    };
    let note = |&(pitch, name): &(Pitch, NoteName)| {
        let (name, octave) = (name.to_string(), octave(pitch, name));
        let letters = match octave {
            4.. => name[..1].to_lowercase().repeat(octave as usize - 3),
            _ => name[..1].repeat((4 - octave) as usize),
        };
        format!("{before}{duration}{letters}{}{after}", name[1..].replace('b', "-"))
    };
    if notes.is_empty() { duration + "r" } else { Vec::from_iter(notes.iter().map(note)).join(" ") }
}
