//! Music typed voice by voice, as in `E5:1 D5:1=passing C5 | C3:4`, and block chords by their names.

use super::midi::{Q, Track};

#[derive(Clone)]
pub struct Typed {
    pub pitch: u8,
    pub start: u32,
    pub end: u32,
    /// What follows its `=`.
    pub remark: String,
}

/// A note lasts a half note, unless it says how many quarter notes.
pub fn voices(text: &str, shift: i32) -> Vec<Vec<Typed>> {
    let voice = |text: &str| {
        let mut end = 0;
        Vec::from_iter(text.split_whitespace().map(|word| {
            let (note, remark) = word.split_once('=').unwrap_or((word, ""));
            let (name, length) = note.split_once(':').unwrap_or((note, "2"));
            let start = end;
            end += (length.parse::<f64>().unwrap() * f64::from(Q)) as u32;
            Typed { pitch: (pitch(name) + shift) as u8, start, end, remark: remark.into() }
        }))
    };
    text.split('|').map(voice).collect()
}

fn pitch(name: &str) -> i32 {
    let (letters, octave) = name.split_at(name.len() - 1);
    let class = "C D EF G A B".find(&letters[..1]).unwrap() as i32;
    12 * (octave.parse::<i32>().unwrap() + 1) + class + i32::from(letters.ends_with('#'))
        - i32::from(letters.ends_with('b'))
}

pub fn track(notes: &[Typed], channel: u8) -> Track {
    notes.iter().fold(Track::new(), |track, note| track.on_channel(channel, note.start, note.end, &[note.pitch]))
}

/// In C, from the bass up. A name that ends in `'` has another note than the root on top.
const CHORDS: &str = "I=C3 G3 E4 C5,I'=C3 G3 C4 E4,I6=E3 G3 G4 C5,IV=F3 A3 F4 C5,iv=F3 Ab3 F4 C5,ii6=F3 A3 F4 D5,\
    V=G2 G3 D4 B4,V'=G2 G3 B3 D4,V6=B2 G3 G4 D5,V7=G2 F3 D4 B4,vi=A2 E3 C4 C5,Cad64=G2 G3 E4 C5,i=C3 G3 Eb4 C5,\
    Am=A2 A3 E4 C5,G/D=D3 B3 G4 B4,D7=D3 C4 F#4 A4,G=G2 B3 D4 G4";

/// A file of one track. A chord lasts a half note, unless it says how many quarter notes: `I IV V:4`.
pub fn blocks(names: &str, shift: i32) -> Vec<u8> {
    let voice = |place: usize| {
        let notes = names.split(' ').map(|word| {
            let (name, length) = word.split_once(':').unwrap_or((word, "2"));
            let chord = CHORDS.split(',').find_map(|it| it.strip_prefix(name)?.strip_prefix('=')).unwrap();
            format!("{}:{length}", chord.split(' ').nth(place).unwrap())
        });
        Vec::from_iter(notes).join(" ")
    };
    track(&voices(&[0, 1, 2, 3].map(voice).join("|"), shift).concat(), 1).file()
}
