//! Numerals as a textbook prints them, in lyrics.
//!
//! Lyrics are the only text under a staff that both Verovio and MuseScore keep on one baseline and make room for. Neither
//! has stacked figures there, so the lower figure stands in a second verse, moved under the upper one by spaces.

use crate::analysis::Stretch;

const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
/// The upper figure of a stack is set low, to be near the one under it.
const STACKS: [(&str, char, char); 4] = [("65", '₆', '⁵'), ("64", '₆', '⁴'), ("43", '₄', '³'), ("42", '₄', '²')];
/// Each with its width, in thousandths of an em.
const SPACES: [(char, u32); 4] = [('\u{2003}', 1000), ('\u{2002}', 500), ('\u{a0}', 250), ('\u{2006}', 166)];
/// MuseScore centres a lyric without any spaces and signs at its ends. This has no width, and counts as a letter.
const JOINER: char = '\u{34f}';

/// The numerals of one note.
#[derive(Default)]
pub(super) struct Lyric {
    upper: String,
    /// Each figure that stands under a character of `upper`, with that one's place.
    lower: Vec<(usize, char)>,
}

impl Lyric {
    /// Adds a stretch's numeral, after its key if that is new.
    pub(super) fn push(&mut self, stretch: &Stretch, has_key: bool) {
        let Some(numeral) = stretch.numeral().map(|numeral| numeral.readable()) else { return };
        if !self.upper.is_empty() {
            self.upper.push('\u{2002}');
        }
        if has_key {
            let key = stretch.key().letter_name();
            self.upper += &format!("{}{}: ", &key[..1], key[1..].replace('b', "♭").replace('#', "♯"));
        }
        let printed = numeral.replace("sub", "\0").replace('b', "♭").replace('\0', "sub").replace('#', "♯").replace("io", "i°").replace("vo", "v°");
        let (own, targets) = printed.split_at(printed.find('/').unwrap_or(printed.len()));
        let (name, mut figures) = own.split_at(own.find(|c: char| c.is_ascii_digit()).unwrap_or(own.len()));
        self.upper += name;
        if let Some((rest, upper, lower)) = STACKS.iter().find_map(|it| Some((figures.strip_prefix(it.0)?, it.1, it.2))) {
            self.lower.push((self.upper.len(), lower));
            self.upper.push(upper);
            figures = rest;
        }
        self.upper.extend(figures.chars().map(|c| c.to_digit(10).map_or(c, |digit| RAISED[digit as usize])));
        self.upper += targets;
    }

    /// Its verses: the numerals, and any lower figures. The two are equally wide, so they agree when centred too.
    pub(super) fn verses(&self) -> Vec<String> {
        if self.lower.is_empty() {
            return Vec::from_iter(Some(self.upper.clone()).filter(|text| !text.is_empty()));
        }
        let (mut lower, mut done) = (String::from(JOINER), 0);
        for &(place, figure) in &self.lower {
            lower += &blank(&self.upper[done..place]);
            lower.push(figure);
            done = place + '₆'.len_utf8();
        }
        let is_sign = |c: char| !c.is_alphanumeric();
        let [before, after] = [self.upper.starts_with(is_sign), self.upper.ends_with(is_sign)].map(|it| it.then_some(JOINER));
        let upper = before.into_iter().chain(self.upper.chars()).chain(after).collect();
        vec![upper, format!("{lower}{}{JOINER}", blank(&self.upper[done..]))]
    }
}

/// Spaces that are as wide as `text` is in Times, whose widths both programs' fonts have.
fn blank(text: &str) -> String {
    let width = |c: char| match c {
        ' ' => 250,
        'i' | 'j' | 't' | '/' | ':' => 278,
        'I' | 'f' | 'r' => 333,
        '°' | 's' | '♭' => 400,
        'a' | 'c' | 'e' => 444,
        '+' | 'F' => 560,
        'B' | 'C' | 'E' => 660,
        'A'..='Z' | 'm' => 722,
        _ if RAISED.contains(&c) => 330,
        _ => 500,
    };
    let (mut left, mut spaces) = (text.chars().map(width).sum::<u32>() + 80, String::new());
    for (space, width) in SPACES {
        spaces.extend(std::iter::repeat_n(space, (left / width) as usize));
        left %= width;
    }
    spaces
}
