//! Each note's role: its place in the chord, or its kind of non-chord tone.
//!
//! ```
//! use clausula::analysis::Analyzer;
//! use clausula::counterpoint::{self, Role};
//!
//! let analysis = Analyzer::default().analyze(&clausula::read::from_path("corpora/examples/bwv269.mid")?)?;
//! let notes = counterpoint::notes(&analysis);
//! let passing = notes.iter().find(|note| note.role == Role::Passing).expect("a chorale has some");
//! println!("{} passes under {}", passing.name, passing.stretch.symbol());
//! # Ok::<(), clausula::Error>(())
//! ```
//!
//! The kinds are defined as in the textbooks, by how a note's voice comes to it and leaves it.

mod line;
mod role;
mod roles;
mod suspension;
mod voices;

pub use role::Role;
pub use suspension::Suspension;

use crate::analysis::{Analysis, Stretch};
use crate::score::{Moment, Note};
use crate::theory::{NoteName, Pitch};

/// One note, with what it is to the harmony.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnalysedNote<'a> {
    /// When it is struck.
    pub start: Moment,
    /// When it is let go.
    pub end: Moment,
    /// Its part's track, from 1.
    pub track: usize,
    /// As it sounds.
    pub pitch: Pitch,
    /// As its score spells it or, for MIDI, as its chord and key do.
    pub name: NoteName,
    /// That in which it has its role. A held note is a suspension or a pedal point in a later one than it starts in.
    pub stretch: &'a Stretch,
    /// What it is there.
    pub role: Role,
    /// If it is one.
    pub suspension: Option<Suspension>,
}

/// Every note that was analysed, by onset, and from the lowest up. A lead sheet's are those of its tune.
pub fn notes(analysis: &Analysis) -> Vec<AnalysedNote<'_>> {
    let score = analysis.score();
    let part = |note: &Note| &score.parts()[note.part as usize];
    let mut notes = Vec::from_iter(score.notes().filter(|note| !part(note).is_symbols));
    notes.sort_by_key(|note| (note.start, note.pitch));
    let lines = line::Lines::new(analysis, &notes);
    let analysed = |(index, note): (usize, &Note)| {
        let (role, stretch, suspension) = roles::of(&lines, index);
        let name = note.name.unwrap_or_else(|| lines.name(index, stretch));
        let [start, end] = [note.start, note.end].map(|tick| score.moment(tick));
        AnalysedNote { start, end, track: part(note).track(), pitch: note.pitch, name, stretch, role, suspension }
    };
    notes.iter().enumerate().map(analysed).collect()
}
