//! Numerals as a textbook prints them, in lyrics.
//!
//! Lyrics are the only text under a staff that both Verovio and MuseScore keep on one baseline and make room for. Neither
//! has stacked figures there, so the lower figure stands in a second verse, moved under the upper one by spaces.
//! Stacked figures have their full size, since MuseScore would take a small one for a letter, and centre it by itself.

use crate::analysis::Stretch;
use crate::theory::{Cadence, Numeral};

const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const STACKS: [&str; 4] = ["65", "64", "43", "42"];
/// Each with its width, in thousandths of an em. Verovio takes a figure before a no-break space for the verse's number.
const SPACES: [(char, u32); 4] = [('\u{2003}', 1000), ('\u{2002}', 500), ('\u{2005}', 250), ('\u{2006}', 166)];
/// It has no width, and keeps the spaces at the ends of a lyric from being trimmed.
const JOINER: char = '\u{200b}';

/// The numerals of one note.
#[derive(Default)]
pub(super) struct Lyric {
    upper: String,
    /// Each figure that stands under a character of `upper`, with that one's place.
    lower: Vec<(usize, char)>,
    cadence: Option<Cadence>,
}

impl Lyric {
    /// Adds a stretch's numeral, after its key if that is new. A pivot chord reads `vi = G: ii`.
    pub(super) fn push(&mut self, stretch: &Stretch, has_key: bool) {
        let Some(numeral) = stretch.numeral() else { return };
        if !self.upper.is_empty() {
            self.upper.push('\u{2002}');
        }
        if let Some(pivot) = stretch.pivot().filter(|_| has_key) {
            self.push_numeral(&pivot.numeral);
            self.upper += " = ";
        }
        if has_key {
            let key = stretch.key().letter_name();
            self.upper += &format!("{}{}: ", &key[..1], key[1..].replace('b', "♭").replace('#', "♯"));
        }
        self.push_numeral(numeral);
        self.cadence = self.cadence.or(stretch.cadence());
    }

    fn push_numeral(&mut self, numeral: &Numeral) {
        let printed = numeral
            .readable()
            .replace("sub", "\0")
            .replace('b', "♭")
            .replace('\0', "sub")
            .replace('#', "♯")
            .replace("io", "i°")
            .replace("vo", "v°");
        let (own, targets) = printed.split_at(printed.find('/').unwrap_or(printed.len()));
        let (name, mut figures) = own.split_at(own.find(|c: char| c.is_ascii_digit()).unwrap_or(own.len()));
        self.upper += name;
        if let [upper, lower, ..] = *figures.as_bytes()
            && STACKS.iter().any(|stack| figures.starts_with(stack))
        {
            self.lower.push((self.upper.len(), lower.into()));
            self.upper.push(upper.into());
            figures = &figures[2..];
        }
        self.upper.extend(figures.chars().map(|c| c.to_digit(10).map_or(c, |digit| RAISED[digit as usize])));
        self.upper += targets;
    }

    /// Its verses: the numerals, their lower figures and a cadence, of which any may be empty. Verovio sets them flush
    /// left and MuseScore centres them, so the first two are made equally wide.
    pub(super) fn verses(&self) -> [String; 3] {
        let (mut lower, mut done) = (String::from(JOINER), 0);
        for &(place, figure) in &self.lower {
            lower += &blank(width(&self.upper[done..place]));
            lower.push(figure);
            done = place + 1;
        }
        // MuseScore centres a lyric without any sign at its start.
        let sign = &self.upper[..self.upper.find(char::is_alphabetic).unwrap_or(0)];
        lower += &format!("{}{JOINER}", blank(width(sign) + width(&self.upper[done..])));
        let cadence = self.cadence.map_or(String::new(), |kind| kind.to_string());
        [self.upper.clone(), if self.lower.is_empty() { String::new() } else { lower }, cadence]
    }
}

/// In thousandths of an em, in Times, whose widths both programs' fonts have.
fn width(text: &str) -> u32 {
    let width = |c: char| match c {
        ' ' => 250,
        'i' | 'j' | 't' | '/' | ':' => 278,
        'I' | 'f' | 'r' => 333,
        '°' | 's' | '♭' => 400,
        'a' | 'c' | 'e' => 444,
        '+' | '=' | 'F' => 560,
        'B' | 'C' | 'E' => 660,
        'A'..='Z' | 'm' => 722,
        _ if RAISED.contains(&c) => 330,
        _ => 500,
    };
    text.chars().map(width).sum()
}

fn blank(width: u32) -> String {
    let (mut left, mut spaces) = (width + 80, String::new());
    for (space, width) in SPACES {
        spaces.extend(std::iter::repeat_n(space, (left / width) as usize));
        left %= width;
    }
    spaces
}
