//! The elements that an analysis adds to a score, in ASCII, and those that every score of ours has.
//!
//! MusicXML has `<numeral>`, but Verovio drops its figures, MuseScore 3 its letters, and music21 reads it as "no chord".
//! So [numerals are lyrics](super::numerals).

use std::collections::HashMap;

use super::numerals::Lyric;
use crate::analysis::Stretch;
use crate::read::MARK;
use crate::theory::{Interval, NoteName, Pitch, Spelt};
use crate::write::voicing::octave;
use crate::write::{Document, escaped, rounded};

const ACCIDENTALS: [&str; 7] = ["triple-flat", "flat-flat", "flat", "natural", "sharp", "double-sharp", "triple-sharp"];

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
    numeral: Option<String>,
    key: String,
}

impl Labeller {
    pub(super) fn new(document: &Document<'_>) -> Self {
        // A comment may not hold two hyphens in a row.
        let comment = format!("{MARK}{} -->", in_ascii(&document.attribution()).replace("--", "- - "));
        Self { comment: Some(comment), symbol: String::new(), numeral: None, key: String::new() }
    }

    pub(super) fn symbol(&mut self, stretch: &Stretch, position: Position) -> Option<String> {
        if std::mem::replace(&mut self.symbol, stretch.symbol()) == self.symbol {
            return None;
        }
        let comment = self.comment.take().unwrap_or_default();
        let (chord, place) = (chord(stretch.spelt(), position), position.elements());
        Some(format!("<harmony placement=\"above\">{comment}{chord}{place}</harmony>"))
    }

    /// Whether a stretch's numeral comes with its key. There is no answer if it has no new numeral.
    pub(super) fn numeral(&mut self, stretch: &Stretch) -> Option<bool> {
        let last = std::mem::replace(&mut self.numeral, stretch.numeral().map(|numeral| numeral.readable()));
        self.numeral.as_ref()?;
        let is_new_key = std::mem::replace(&mut self.key, stretch.key().letter_name()) != self.key;
        (is_new_key || last != self.numeral || stretch.cadence().is_some()).then_some(is_new_key)
    }

    /// The verses of a note's numerals, from number `first` on.
    pub(super) fn lyrics(&mut self, lyric: &Lyric, first: usize) -> String {
        let verse = |(text, number): (String, usize)| {
            let (comment, text) = (self.comment.take().unwrap_or_default(), in_ascii(&text));
            format!(
                "<lyric number=\"{number}\" name=\"numerals\">{comment}<syllabic>single</syllabic><text>{text}</text></lyric>"
            )
        };
        lyric.verses().into_iter().zip(first..).filter(|(text, _)| !text.is_empty()).map(verse).collect()
    }

    /// A numeral for a bar that has no note to hang a lyric on.
    pub(super) fn words(&mut self, stretch: &Stretch, has_key: bool, position: Position) -> String {
        let mut lyric = Lyric::default();
        lyric.push(stretch, has_key);
        let words = format!("<words font-style=\"normal\">{}</words>", in_ascii(lyric.verses().join("\n").trim_end()));
        let rest = position.elements() + &self.comment.take().unwrap_or_default();
        format!("<direction placement=\"below\"><direction-type>{words}</direction-type>{rest}</direction>")
    }
}

fn in_ascii(text: &str) -> String {
    let plain = |c: char| if c.is_ascii() && c != '\n' { c.to_string() } else { format!("&#{};", u32::from(c)) };
    escaped(text).chars().map(plain).collect()
}

/// All that comes before the first `<part>`.
pub(super) fn head(document: &Document<'_>, title: &str, composer: &str, parts: &str) -> String {
    let composer = if composer.is_empty() {
        String::new()
    } else {
        format!("<creator type=\"composer\">{}</creator>", escaped(composer))
    };
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <!DOCTYPE score-partwise PUBLIC \"-//Recordare//DTD MusicXML 4.0 Partwise//EN\" \"http://www.musicxml.org/dtds/partwise.dtd\">\n\
         <score-partwise version=\"4.0\">\n<work><work-title>{}</work-title></work>\n\
         <identification>{composer}<encoding><software>{}</software></encoding></identification>\n\
         <part-list>{parts}</part-list>\n",
        escaped(title),
        escaped(&document.credit())
    )
}

/// The sharps that each line and space of a staff has been given in one bar.
#[derive(Clone, Default)]
pub(super) struct Accidentals(HashMap<(i32, i32), i32>);

impl Accidentals {
    /// The element that the next note needs under a key signature of these `sharps`, or nothing.
    pub(super) fn of(&mut self, pitch: Pitch, name: NoteName, sharps: i32) -> String {
        let signed = (sharps + 5 - (name.fifths() - 7 * name.sharps())).div_euclid(7);
        let is_new =
            self.0.insert((name.letter(), octave(pitch, name)), name.sharps()).unwrap_or(signed) != name.sharps();
        let sign = ACCIDENTALS.get((name.sharps() + 3) as usize).filter(|_| is_new);
        sign.map_or(String::new(), |sign| format!("<accidental>{sign}</accidental>"))
    }
}

/// A note's step and any alteration, in elements whose names start with `prefix`.
pub(super) fn step(prefix: &str, name: NoteName) -> String {
    let alter = (name.sharps() != 0).then(|| format!("<{prefix}alter>{}</{prefix}alter>", name.sharps()));
    format!("<{prefix}step>{}</{prefix}step>{}", &name.to_string()[..1], alter.unwrap_or_default())
}

/// On the staff of a transposing instrument, a symbol is transposed as its notes are.
pub(super) fn chord(spelt: Option<Spelt>, Position { transposition: (letters, semitones), .. }: Position) -> String {
    let Some(spelt) = spelt else {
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
