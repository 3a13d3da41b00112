//! A `<Harmony>`: a chord symbol, or a Roman numeral.

use super::chord;
use crate::error::Result;
use crate::read::xml::{Element, Xml};
use crate::theory::{Chord, Interval, NoteName, Pitch};

/// The C of the octave of a symbol's bass, and of its root.
const OCTAVES: [usize; 2] = [36, 48];

#[derive(Default)]
pub(super) struct Harmony {
    root: Option<NoteName>,
    bass: Option<NoteName>,
    /// What follows the root or, in a numeral, all of it.
    pub(super) name: String,
}

impl Harmony {
    pub(super) fn read(&mut self, xml: &mut Xml<'_>, element: &Element<'_>) -> Result<()> {
        let mut chords = 0;
        while let Some(field) = xml.child(element)? {
            match field.name() {
                "root" => self.root = chord::name(xml, &field)?,
                "base" | "bass" => self.bass = chord::name(xml, &field)?,
                "name" => self.name = xml.text(&field)?.trim_start_matches('=').into(),
                // From 4.6 on, each chord of a polychord has one. The first is taken.
                "harmonyInfo" if chords == 0 => {
                    chords += 1;
                    self.read(xml, &field)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn is_no_chord(&self) -> bool {
        self.root.is_none() && self.name.replace(['.', ' ', '(', ')'], "").eq_ignore_ascii_case("NC")
    }

    /// Text that does not start with a note's name is kept as it was typed, and is mostly a numeral.
    pub(super) fn has_root(&self) -> bool {
        self.root.is_some()
    }

    /// The bass, and over it the chord in root position, at concert pitch. There are none if its name is not known.
    pub(super) fn notes(&self, (letters, semitones): (i32, i32)) -> Option<Vec<(Pitch, NoteName)>> {
        let moved = |name: NoteName, letters: i32, by| NoteName::on_letter(name.letter() + letters, name.class() + by);
        let sounding = |name| moved(name, letters, Interval::new(semitones));
        let (root, bass) = (sounding(self.root?), sounding(self.bass.or(self.root)?));
        // MuseScore's own keys for the triangle and the slashed circle.
        let name = self.name.replacen('^', "Δ", 1).replacen('0', "ø", 1);
        let name = name.strip_prefix('t').map_or(name.clone(), |rest| format!("Δ{rest}"));
        let chord: Chord = format!("C {name}").parse().ok().filter(|chord: &Chord| chord.root().index() == 0)?;
        let above = |(number, sharps): (i32, i32)| {
            let semitones = [0, 2, 4, 5, 7, 9, 11][(number as usize - 1) % 7] + 12 * ((number - 1) / 7) + sharps;
            let pitch = Pitch::new((OCTAVES[1] + root.class().index()) as u8)?.shifted(semitones)?;
            Some((pitch, moved(root, number - 1, Interval::new(semitones))))
        };
        let lowest = Pitch::new((OCTAVES[0] + bass.class().index()) as u8).map(|pitch| (pitch, bass));
        [lowest].into_iter().chain(chord.stacked().into_iter().map(above)).collect()
    }
}
