//! Prints the notes of each file that is named, one a line: the file's place in the list, the start and end in
//! quarter notes, the MIDI number and the written name.

use std::io::{BufWriter, Write, stdout};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut out = BufWriter::new(stdout().lock());
    for (index, path) in std::env::args_os().skip(1).enumerate() {
        let score = clausula::read::from_path(path)?;
        for note in score.notes() {
            let [start, end] = [note.start(), note.end()].map(|tick| score.moment(tick).quarters().unwrap_or(f64::NAN));
            let name = note.name().map(|name| name.to_string()).unwrap_or_default();
            writeln!(out, "{index},{start},{end},{},{name}", note.pitch().midi())?;
        }
    }
    Ok(out.flush()?)
}
