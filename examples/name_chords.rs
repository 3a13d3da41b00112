//! Names chords in keys: `echo "C minor,D#:maj/3" | cargo run --example name_chords` prints `Eb:maj/3 Eb/G III6`.

use std::error::Error;

use clausula::theory::{Chord, Key, Numeral};

fn main() -> Result<(), Box<dyn Error>> {
    for line in std::io::stdin().lines() {
        let line = line?;
        let (key, chord) = line.split_once(',').ok_or("write a key, a comma and a chord")?;
        let (key, chord): (Key, Chord) = (key.parse()?, chord.parse()?);
        println!("{} {} {}", chord.harte(key), chord.symbol(key), Numeral::new(chord, key));
    }
    Ok(())
}
