//! Writing chords: Harte syntax for programs (Harte, Sandler, Abdallah and Gómez 2005), and lead-sheet symbols for
//! people.

use super::name::accidentals;
use super::shape::Shorthand;
use super::{Chord, Interval, IntervalSet, Key, Mode, NoteName, Quality, Written};

const NINTH: Interval = Interval::new(2);

/// A chord's symbol in parts, for formats that store them apart.
pub(crate) struct Spelt {
    pub(crate) root: NoteName,
    pub(crate) bass: NoteName,
    /// The shape that names most of it, in Harte syntax and on a lead sheet.
    pub(crate) shorthand: Option<[&'static str; 2]>,
    /// Whether that has a fifth, and the chord has none.
    pub(crate) lacks_fifth: bool,
    /// The degrees beyond it, each with its sharps over the major scale.
    pub(crate) added: Vec<(i32, i32)>,
    /// Its notes upward from the root, without a foreign bass.
    pub(crate) notes: Vec<NoteName>,
}

impl Chord {
    /// The chord in Harte syntax, spelt for `key`: `G:7`, `C:maj/3`, `F#:hdim7/b3`.
    pub fn harte(self, key: Key) -> String {
        self.harte_as(Written::default(), key)
    }

    pub(crate) fn harte_as(self, written: Written, key: Key) -> String {
        let shorthand = Shorthand::naming(self.shape()).filter(|_| !self.is_augmented_sixth());
        let mut text = format!("{}:{}", written.root(self, key), shorthand.map_or("", |known| known.harte));
        let covered = shorthand.map_or(IntervalSet::EMPTY, |known| known.shape);
        let lacks_fifth = covered.contains(Interval::FIFTH) && !self.shape().contains(Interval::FIFTH);
        let others: Vec<String> =
            lacks_fifth.then(|| "*5".into()).into_iter().chain(self.degrees_beyond(covered)).collect();
        if !others.is_empty() {
            text += &format!("({})", others.join(","));
        }
        if self.bass() != self.root() {
            text += &format!("/{}", self.degree(self.bass().above(self.root())));
        }
        text
    }

    /// The chord as on a lead sheet, spelt for `key`: `G7`, `C/E`, `F#m7b5/A`. An augmented sixth is shown as the
    /// seventh chord that it sounds like.
    pub fn symbol(self, key: Key) -> String {
        self.symbol_as(Written::default(), key)
    }

    /// Its symbol, with this name for its root.
    pub(crate) fn symbol_on(self, root: NoteName) -> String {
        self.symbol_as(Written::rooted(root), Key::spelt(root, Mode::Major))
    }

    /// The same in parts.
    pub(crate) fn spelt_on(self, root: NoteName) -> Spelt {
        self.spelt(Written::rooted(root), Key::spelt(root, Mode::Major))
    }

    pub(crate) fn symbol_as(self, written: Written, key: Key) -> String {
        let root = written.root(self, key);
        let mut text = format!("{root}{}", self.as_augmented_sixth(false).suffix());
        if self.bass() != self.root() {
            text += &format!("/{}", self.bass_name(root, key));
        }
        text
    }

    pub(crate) fn spelt(self, written: Written, key: Key) -> Spelt {
        let (root, shorthand) = (written.root(self, key), Shorthand::naming(self.shape()));
        let covered = shorthand.map_or(IntervalSet::of(&[0]), |known| known.shape);
        Spelt {
            root,
            bass: self.bass_name(root, key),
            shorthand: shorthand.map(|known| [known.harte, known.symbol]),
            lacks_fifth: covered.contains(Interval::FIFTH) && !self.shape().contains(Interval::FIFTH),
            added: self.as_augmented_sixth(false).numbers_beyond(covered),
            notes: self.shape().iter().map(|interval| root + self.degree(interval)).collect(),
        }
    }

    /// Its degrees from the root upward, each with its sharps. A ninth, an eleventh and a thirteenth count as such.
    pub(crate) fn stacked(self) -> Vec<(i32, i32)> {
        self.numbers_beyond(IntervalSet::EMPTY)
    }

    /// A foreign bass that is a note of the key has the key's name for it.
    pub(super) fn bass_name(self, root: NoteName, key: Key) -> NoteName {
        let mut scale = (1..=7).map(|number| key.scale_note(number));
        if let Some(name) = scale.find(|name| name.class() == self.bass() && !self.has(self.bass())) {
            return name;
        }
        // Under a plainer name than the key's, an augmented sixth is a seventh.
        let chord = if root == key.root_name(self) { self } else { self.as_augmented_sixth(false) };
        root + chord.degree(self.bass().above(self.root()))
    }

    /// What a symbol has between root and bass.
    pub(super) fn suffix(self) -> String {
        let shape = self.shape();
        let Some(shorthand) = Shorthand::naming(shape) else {
            return format!("({})", self.degrees_beyond(IntervalSet::EMPTY).join(","));
        };
        let (mut text, mut covered) = (shorthand.symbol.to_owned(), shorthand.shape);
        let has_altered_ninth = shape.contains(Interval::MINOR_SECOND) || shape.contains(Interval::MINOR_THIRD);
        let mut covers = |interval: Interval| {
            let is_new = shape.contains(interval) && !covered.contains(interval);
            covered = covered.with(interval);
            is_new
        };
        match shorthand.harte {
            "sus4" | "sus2" if covers(Interval::MINOR_SEVENTH) => text.insert(0, if covers(NINTH) { '9' } else { '7' }),
            "aug" if covers(Interval::MINOR_SEVENTH) => text = if covers(NINTH) { "9#5" } else { "7#5" }.into(),
            "maj6" | "min6" if covers(NINTH) => text.push('9'),
            "min9" if covers(Interval::FOURTH) => text = "m11".into(),
            "9" | "maj9" if covers(Interval::MAJOR_SIXTH) => text = text.replace('9', "13"),
            // A thirteenth implies a ninth, which may be altered.
            "7" if has_altered_ninth && covers(Interval::MAJOR_SIXTH) => text = "13".into(),
            _ => {}
        }
        let others = self.degrees_beyond(covered);
        let is_alteration = |degree: &String| degree.starts_with(['b', '#']) && !degree.ends_with('7');
        match &others[..] {
            [] => text,
            _ if (text.contains(['7', '9']) || text.ends_with("13")) && others.iter().all(is_alteration) => {
                text + &others.concat()
            }
            [only] if matches!(&*text, "" | "m") && only == "9" => text + "add9",
            _ => format!("{text}(add{})", others.join(",")),
        }
    }

    fn degrees_beyond(self, covered: IntervalSet) -> Vec<String> {
        let degrees = self.numbers_beyond(covered).into_iter();
        degrees.map(|(number, sharps)| format!("{}{number}", accidentals(sharps))).collect()
    }

    /// The degrees that are not `covered`, upward, with their sharps. A second is a ninth and a sharp fourth an
    /// eleventh; over a seventh, so is any fourth, and a sixth is a thirteenth.
    fn numbers_beyond(self, covered: IntervalSet) -> Vec<(i32, i32)> {
        let has_seventh =
            self.quality().is_some_and(|quality| quality.shape().len() == 4 && quality < Quality::Italian);
        let others = self.shape().iter().filter(|&interval| !covered.contains(interval));
        let mut degrees = Vec::from_iter(others.map(|interval| self.degree(interval)).map(|degree| {
            let number = degree.number();
            let is_tension = matches!((number, degree.sharps()), (2, _) | (4, 1)) && self.triad().is_some()
                || (number, degree.sharps()) == (2, -1) && self.shape().contains(Interval::MINOR_SEVENTH);
            let is_compound =
                number % 2 == 0 && (has_seventh || is_tension && !(number == 4 && self.is_augmented_sixth()));
            (number + 7 * i32::from(is_compound), degree.sharps())
        }));
        degrees.sort_unstable();
        degrees
    }
}
