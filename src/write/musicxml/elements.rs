//! The two elements that an analysis adds to a score, in ASCII.
//!
//! A numeral is words under the staff. MusicXML has `<numeral>` for it, but music21 reads that as "no chord", or fails.

use crate::analysis::Stretch;
use crate::read::MARK;
use crate::theory::{Interval, NoteName};
use crate::write::{Document, escaped, rounded};

/// MusicXML's kinds of chord, by their names in Harte syntax.
const KINDS: [(&str, &str); 18] = [
    ("maj", "major"),
    ("min", "minor"),
    ("dim", "diminished"),
    ("aug", "augmented"),
    ("7", "dominant"),
    ("maj7", "major-seventh"),
    ("min7", "minor-seventh"),
    ("minmaj7", "major-minor"),
    ("hdim7", "half-diminished"),
    ("dim7", "diminished-seventh"),
    ("maj6", "major-sixth"),
    ("min6", "minor-sixth"),
    ("9", "dominant-ninth"),
    ("maj9", "major-ninth"),
    ("min9", "minor-ninth"),
    ("sus4", "suspended-fourth"),
    ("sus2", "suspended-second"),
    ("5", "power"),
];

/// In tenths of a staff space from the top line. Numerals that all have one are set on one line.
const BASELINE: i32 = -90;

/// Where an element stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    /// In divisions, after the place where it is written.
    pub(super) offset: f64,
    pub(super) staff: Option<usize>,
    /// From written to sounding pitch, in letters and in semitones.
    pub(super) transposition: (i32, i32),
}

impl Position {
    fn elements(self) -> String {
        let offset = rounded(self.offset, 6);
        let offset = (offset > 0.0).then(|| format!("<offset>{offset}</offset>"));
        offset.into_iter().chain(self.staff.map(|staff| format!("<staff>{staff}</staff>"))).collect()
    }
}

/// Writes each stretch's symbol and numeral in turn, leaving out what the one before has said.
pub(super) struct Labeller {
    comment: Option<String>,
    symbol: String,
    key: String,
}

impl Labeller {
    pub(super) fn new(document: &Document<'_>) -> Self {
        Self { comment: Some(format!("{MARK}{} -->", document.credit())), symbol: String::new(), key: String::new() }
    }

    pub(super) fn symbol(&mut self, stretch: &Stretch, position: Position) -> Option<String> {
        if std::mem::replace(&mut self.symbol, stretch.symbol()) == self.symbol {
            return None;
        }
        let comment = self.comment.take().unwrap_or_default();
        let (chord, place) = (chord(stretch, position), position.elements());
        Some(format!("<harmony placement=\"above\">{comment}{chord}{place}</harmony>"))
    }

    pub(super) fn numeral(&mut self, stretch: &Stretch, position: Position) -> Option<String> {
        let numeral = stretch.numeral()?.readable();
        let is_new_key = std::mem::replace(&mut self.key, stretch.key().letter_name()) != self.key;
        let text = if is_new_key { format!("{}: {numeral}", self.key) } else { numeral };
        let text = escaped(&text).replace('ø', "&#248;");
        let words = format!("<words default-y=\"{BASELINE}\" font-style=\"normal\">{text}</words>");
        let rest = position.elements() + &self.comment.take().unwrap_or_default();
        Some(format!("<direction placement=\"below\"><direction-type>{words}</direction-type>{rest}</direction>"))
    }
}

/// A note's step and any alteration, in elements whose names start with `prefix`.
pub(super) fn step(prefix: &str, name: NoteName) -> String {
    let alter = (name.sharps() != 0).then(|| format!("<{prefix}alter>{}</{prefix}alter>", name.sharps()));
    format!("<{prefix}step>{}</{prefix}step>{}", &name.to_string()[..1], alter.unwrap_or_default())
}

/// On the staff of a transposing instrument, a symbol is transposed as its notes are.
fn chord(stretch: &Stretch, Position { transposition: (letters, semitones), .. }: Position) -> String {
    let Some(spelt) = stretch.spelt() else {
        return "<root><root-step text=\"\">C</root-step></root><kind text=\"N.C.\">none</kind>".into();
    };
    let written =
        |name: NoteName| NoteName::on_letter(name.letter() - letters, name.class() - Interval::new(semitones));
    let [harte, text] = spelt.shorthand.unwrap_or_default();
    let kind = KINDS.iter().find(|&&(name, _)| name == harte).map_or("pedal", |&(_, kind)| kind);
    let mut xml = format!("<root>{}</root><kind text=\"{text}\">{kind}</kind>", step("root-", written(spelt.root)));
    if spelt.bass != spelt.root {
        xml += &format!("<bass>{}</bass>", step("bass-", written(spelt.bass)));
    }
    // An added degree counts from a dominant chord, whose seventh is minor.
    let added = spelt.added.iter().map(|&(number, sharps)| match number {
        5 if spelt.lacks_fifth => (5, sharps, "alter"),
        _ => (number, sharps + i32::from(number == 7), "add"),
    });
    let is_omitted = spelt.lacks_fifth && spelt.added.iter().all(|&(number, _)| number != 5);
    for (number, sharps, how) in is_omitted.then_some((5, 0, "subtract")).into_iter().chain(added) {
        xml += &format!(
            "<degree><degree-value>{number}</degree-value><degree-alter>{sharps}</degree-alter>\
             <degree-type>{how}</degree-type></degree>"
        );
    }
    xml
}
