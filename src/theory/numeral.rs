//! Writing Roman numerals, in RomanText as music21 reads it.
//!
//! Case shows the third. In minor, `vi` and `vii` stand on the raised degrees and `VI` and `VII` on the
//! natural ones. Figures take their notes from the key, so `d` marks a dominant seventh where the key
//! would give a major one (`IVd7`), and square brackets hold whatever figures cannot say.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::figure::{self, MinorDegrees, augmented_sixth_figures, plain_numeral};
use super::name::{Degree, accidentals};
use super::readable::Readable;
use super::roman::{chromatic_shift, implied_triad, roman};
use super::shape::degree;
use super::{Chord, Interval, IntervalSet, Key, Mode, Named, NoteName, Quality, Triad};

const MAJOR: IntervalSet = Triad::Major.shape();
const MINOR: IntervalSet = Triad::Minor.shape();
const DIMINISHED: IntervalSet = Triad::Diminished.shape();
const HALF_DIMINISHED: IntervalSet = DIMINISHED.with(Interval::MINOR_SEVENTH);

/// A chord's place in a key: `V65`, `viio7/V`, `N6`, `Cad64`. It prints as RomanText, and
/// [`readable`](Self::readable) gives it for people.
#[derive(Clone, Debug)]
pub struct Numeral {
    text: String,
    chord: Chord,
    key: Key,
    context: Context,
    /// The root that an analyst has given it, and the key that it is applied to, or else its own.
    reading: Option<(NoteName, Key)>,
}

/// What decides between two numerals for one chord.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Context {
    /// The chord that it moves to, which tells `V/iv` from a major tonic, and the cadential six-four from others.
    pub(crate) next: Option<Chord>,
    /// Whether it belongs to the mode of its passage, as `I7` does to a blues. It is then applied to no other chord.
    pub(crate) is_native: bool,
}

/// Two are equal if they are written alike.
impl PartialEq for Numeral {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Numeral {}

impl Hash for Numeral {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl Numeral {
    /// The numeral of a chord by itself.
    pub fn new(chord: Chord, key: Key) -> Self {
        Self::before(chord, key, None)
    }

    pub(crate) fn before(chord: Chord, key: Key, next: Option<Chord>) -> Self {
        Self::within(chord, key, Context { next, is_native: false })
    }

    pub(crate) fn within(chord: Chord, key: Key, context: Context) -> Self {
        Self { text: Self::romantext(chord, key, context), chord, key, context, reading: None }
    }

    /// That of another chord in its place.
    pub(crate) fn of(&self, chord: Chord) -> Self {
        match self.reading {
            Some(_) => Self::as_written(&self.text, chord, self.key, self.context),
            None => Self::within(chord, self.key, self.context),
        }
    }

    /// The numeral of `chord` as an analyst has read it, in `text`: `II` stays so, and does not become `V/V`. Only its
    /// root and targets are needed. If they are not the chord's, it gets its usual numeral.
    pub(crate) fn as_written(text: &str, chord: Chord, key: Key, context: Context) -> Self {
        let text = plain_numeral(text);
        let sounds_so = |text: &String| {
            let sound = |chord: Chord| (chord.pitch_classes(), chord.bass());
            Named::from_numeral(text, key).is_ok_and(|named| sound(named.chord) == sound(chord))
        };
        let read = || {
            let (own, inner) =
                figure::unapplied(&text, key, MinorDegrees::default()).filter(|_| text.len() <= figure::LONGEST)?;
            let targets = Some(&text[own.len()..]).filter(|it| it.chars().all(|c| "/IViv#b".contains(c)))?;
            if own.to_lowercase().starts_with("cad") || own.starts_with("V(6") && inner.tonic() == chord.root() {
                return Some((Some(format!("Cad64{targets}")).filter(sounds_so)?, (inner.tonic_name(), inner)));
            }
            let (root, _, rest) = figure::root(own, inner, MinorDegrees::default())?;
            let figures = rest.strip_prefix(['o', 'ø', '+']).unwrap_or(rest);
            let is_plain = !own.starts_with('-') && ["", "6", "64", "7", "65", "43", "42", "2", "9"].contains(&figures);
            let texts = is_plain.then(|| text.clone()).into_iter().chain([figure(chord, root, inner) + targets]);
            let is_own = root.class() == chord.root() && !chord.is_augmented_sixth();
            Some((texts.filter(|_| is_own).find(sounds_so)?, (root, inner)))
        };
        match read() {
            Some((text, reading)) => Self { text, chord, key, context, reading: Some(reading) },
            None => Self::within(chord, key, context),
        }
    }

    /// The chord that it names. A diminished seventh may have another root here than in its symbol.
    pub(crate) fn chord(&self) -> Chord {
        self.chord
    }

    /// As a textbook or a jazz class prints it: `V65/V`, `Vsus4`, `ii9`, `V7b9`, `IVmaj7`, `I5`, `subV7`. It never has
    /// brackets, and a bare `7` is always a minor seventh.
    pub fn readable(&self) -> String {
        self.parts().text
    }

    /// The degree of its root, and of any chord that it is applied to: `5/5` for `V65/V`, and `b7` for `bVII`.
    pub fn degree(&self) -> String {
        self.parts().degree
    }

    /// Its kind, without additions. A power chord has none.
    pub fn quality(&self) -> Option<Quality> {
        self.parts().quality
    }

    /// From 0 for root position to 3 for a seventh in the bass. There is none over any other note.
    pub fn inversion(&self) -> Option<u8> {
        self.parts().inversion
    }

    fn parts(&self) -> Readable {
        let Self { text, chord, key, context: Context { next, is_native }, reading } = self;
        let (chord, key, name) = (*chord, *key, text.split('/').next().unwrap_or(text));
        let figures = name.trim_start_matches(char::is_alphabetic);
        let inversion = [["6", "65"], ["64", "43"], ["42"; 2]].iter().position(|it| it.contains(&figures));
        let named = |degree| Readable::named(text, degree, chord, inversion.map_or(0, |place| place as u8 + 1));
        match &name[..name.len() - figures.len()] {
            "It" | "Ger" => return named("#IV"),
            "Fr" => return named("II"),
            "Cad" => return named("I"),
            "N" => return named("bII"),
            _ => {}
        }
        if let Some((root, inner)) = *reading {
            return Readable::applied(chord, root, [key, inner], text.find('/').map_or("", |slash| &text[slash..]));
        }
        let chord = chord.as_augmented_sixth(false);
        let is_dominant = matches!(chord.triad(), Some(Triad::Major | Triad::Augmented))
            && chord.has(chord.root() + Interval::MINOR_SEVENTH);
        let goal = (1..=7).map(|number| key.scale_note(number)).find(|goal| {
            next.is_some_and(|next| next.root() == goal.class())
                && goal.class() + Interval::MINOR_SECOND == chord.root()
        });
        if let Some(goal) = goal.filter(|_| is_dominant && chord.bass() == chord.root() && !is_native) {
            return Readable::substitute(chord, goal, key);
        }
        // An added sixth is `ii65` only on its way to the dominant.
        let rises = next.is_some_and(|next| [next.root(), next.bass()].contains(&(chord.root() + Interval::new(2))));
        let is_figured = chord.has(chord.bass())
            && rises
            && chord.shape().len() == 4
            && chord.quality().is_some_and(|it| it < Quality::Diminished);
        let figured = Some(as_figured(chord, key)).filter(|it| Quality::of_shape(it.shape()).is_some());
        let is_four_two = !chord.has(chord.bass()) && figured.is_some_and(|it| it.root() == chord.root());
        let chord = figured.filter(|_| is_figured || is_four_two).unwrap_or(chord);
        let is_applicable = chord.has(chord.bass()) && !is_native;
        // A seventh on the tonic that leads nowhere is the tonic still.
        let stays =
            chord.root() == key.tonic() && next.is_none_or(|next| next.root() != key.tonic() + Interval::FOURTH);
        let core = if is_dominant { Quality::DominantSeventh.on(chord.root()) } else { chord.core() };
        let target =
            tonicised(core, key.root_name(chord), key, *next).filter(|_| is_applicable && !(stays && next.is_some()));
        Readable::new(chord, key, target)
    }

    fn romantext(chord: Chord, key: Key, Context { next, is_native }: Context) -> String {
        // No figure puts a foreign note under an augmented sixth.
        let has_own_bass = chord.shape().contains(chord.bass().above(chord.root()));
        let chord = chord.as_augmented_sixth(chord.is_augmented_sixth() && has_own_bass);
        if let Some(quality) = chord.quality().filter(|quality| quality.is_augmented_sixth()) {
            let figures = augmented_sixth_figures(quality, chord.bass().above(chord.root()));
            let tonic = key.root_name(chord) + Degree::new(3, 0);
            let is_minor =
                tonic.class() != key.scale_note(5).class() && implied_triad(tonic, MAJOR, key) == Triad::Minor;
            let triad = if is_minor { Triad::Minor } else { Triad::Major };
            let target = (tonic.class() != key.tonic()).then(|| format!("/{}", roman(tonic, triad, key)));
            return format!("{quality}{figures}{}", target.unwrap_or_default());
        }
        let chord = as_figured(chord, key);
        if let Some(triad) = chord.triad().filter(|_| chord.is_cadential_before(next)) {
            let tonic = key.root_name(chord);
            // The six-four of the other mode, or of a key that is not the tonic's, says so.
            let is_plain = chord.root() == key.tonic() && (triad == Triad::Major) == (key.mode() == Mode::Major);
            let is_applied =
                chord.root() == key.tonic() || next.is_some_and(|next| Self::new(next, key).text.contains('/'));
            if is_plain || is_applied {
                return if is_plain { "Cad64".into() } else { format!("Cad64/{}", roman(tonic, triad, key)) };
            }
        }
        let on_flat_second = chord.root() == key.tonic() + Interval::MINOR_SECOND;
        if on_flat_second && chord.shape() == MAJOR && chord.bass() == chord.root() + Interval::MAJOR_THIRD {
            return "N6".into();
        }
        let root = key.root_name(chord);
        let Some(target) = tonicised(chord, root, key, next).filter(|_| !is_native) else {
            return figure(chord, root, key);
        };
        format!("{}/{}", figure(chord, root, target), roman(target.tonic_name(), target.tonic_triad(), key))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    pub(crate) fn is_cadential(&self) -> bool {
        self.text.starts_with("Cad")
    }
}

impl fmt::Display for Numeral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// The root that figured bass gives the chord: `F6` in C is `ii65`, though a tonic keeps its added sixth.
fn as_figured(chord: Chord, key: Key) -> Chord {
    let (shape, bass) = (chord.shape(), chord.bass().above(chord.root()));
    if !shape.contains(bass) {
        // A triad over its seventh is a four-two. No figure puts any other foreign note in the bass.
        let is_four_two = degree(bass, shape).number() == 7 && [MAJOR, MINOR, DIMINISHED].contains(&shape);
        let whole = Chord::new(chord.root(), shape.with(bass)).over(chord.bass());
        return if is_four_two { whole } else { whole.rooted_on(chord.bass()) };
    }
    let has_sixth = [MAJOR, MINOR].map(|triad| triad.with(Interval::MAJOR_SIXTH)).contains(&shape);
    let (triad, seventh) = stack(chord, key.root_name(chord), key);
    if !triad.shape().contains(bass) && seventh.map(Degree::interval) != Some(bass) {
        // Nor an added note.
        chord.rooted_on(chord.bass())
    } else if has_sixth && chord.root() != key.tonic() {
        chord.rooted_on(chord.root() + Interval::MAJOR_SIXTH)
    } else {
        chord
    }
}

impl Key {
    /// Its tonic triad as a numeral of `home`, however either is spelt.
    pub(crate) fn numeral_in(self, home: Self) -> String {
        roman(home.root_name(Chord::new(self.tonic(), self.tonic_triad().shape())), self.tonic_triad(), home)
    }

    pub(crate) fn tonic_triad(self) -> Triad {
        if self.mode() == Mode::Major { Triad::Major } else { Triad::Minor }
    }
}

impl Chord {
    /// Whether it is a six-four whose bass stays to become the root of a dominant. A passing six-four's moves on.
    pub(crate) fn is_cadential_before(self, next: Option<Self>) -> bool {
        let dominant = self.root() + Interval::FIFTH;
        let is_dominant = |next: Self| next.triad() != Some(Triad::Minor) && next.triad() != Some(Triad::Diminished);
        [MAJOR, MINOR].contains(&self.shape())
            && self.bass() == dominant
            && next.is_some_and(|next| next.root() == dominant && next.bass() == dominant && is_dominant(next))
    }
}

/// The key in which a chord from outside `key` is the dominant or the leading-tone chord, if its tonic
/// triad belongs to `key`.
fn tonicised(chord: Chord, root: NoteName, key: Key, next: Option<Chord>) -> Option<Key> {
    let shape = chord.shape();
    let tonic = if shape == MAJOR || chord.quality() == Some(Quality::DominantSeventh) {
        root + Degree::new(4, 0)
    } else if [DIMINISHED, HALF_DIMINISHED].contains(&shape) || chord.is_diminished_seventh() {
        root + Degree::new(2, -1)
    } else {
        return None;
    };
    let step = tonic.above(key.tonic_name()).number();
    let mode = match (key.mode(), step) {
        _ if tonic != key.scale_note(step) => return None,
        (Mode::Major, 4 | 5) | (Mode::Minor, 3 | 5 | 6 | 7) => Mode::Major,
        (Mode::Major, 2 | 3 | 6) | (Mode::Minor, 4) => Mode::Minor,
        _ => return None,
    };
    let resolves = next.is_some_and(|next| next.root() == tonic.class());
    let in_scale = |note| key.scale().any(|class| class == note);
    let applied = match (key.mode(), step) {
        // In minor these are also plain chords: the Picardy third, VII7, and IV and vio of the melodic scale.
        (Mode::Minor, 4) if shape == MAJOR => resolves,
        (Mode::Minor, 3) if shape != MAJOR && chord.triad() == Some(Triad::Major) => resolves,
        (Mode::Minor, 7) if !chord.is_diminished_seventh() => resolves,
        _ => !chord.quality().map_or(shape, Quality::shape).on(chord.root()).iter().all(in_scale),
    };
    applied.then_some(Key::spelt(tonic, mode))
}

/// The triad and the seventh that a chord's figures stand for. Its other notes are added ones.
fn stack(chord: Chord, root: NoteName, key: Key) -> (Triad, Option<Degree>) {
    let shape = chord.shape();
    let triad = chord.triad().unwrap_or_else(|| implied_triad(root, shape, key));
    let mut sevenths = [-1, 0, -2].into_iter().map(|sharps| Degree::new(7, sharps));
    (
        triad,
        sevenths.find(|&seventh| shape.contains(seventh.interval()) && degree(seventh.interval(), shape) == seventh),
    )
}

/// The whole numeral of a chord that is read in `key` itself.
fn figure(chord: Chord, root: NoteName, key: Key) -> String {
    let (shape, (triad, seventh)) = (chord.shape(), stack(chord, root, key));
    let (sign, seventh_shift) = quality_sign(triad, seventh, root, key);

    let bass = chord.bass().above(chord.root());
    let members = [Interval::UNISON, triad.third(), triad.fifth()].into_iter().chain(seventh.map(Degree::interval));
    let inversion = members.clone().position(|member| member == bass && shape.contains(member)).unwrap_or(0);
    let figures = if seventh.is_some() { ["7", "65", "43", "42"][inversion] } else { ["", "6", "64"][inversion] };

    let mut text = format!("{}{sign}{figures}", roman(root, triad, key));
    for (number, member) in [(3, triad.third()), (5, triad.fifth())] {
        if !shape.with(bass).contains(member) {
            text += &format!("[no{number}]");
        }
    }
    if seventh_shift != 0 {
        text += &format!("[{}7]", accidentals(seventh_shift));
    }
    for added in shape.with(bass).iter().filter(|&interval| members.clone().all(|member| member != interval)) {
        let added = degree(added, shape);
        let number = if added.number() == 2 && chord.triad().is_some() { 9 } else { added.number() };
        text += &format!("[add{}{number}]", accidentals(chromatic_shift(root + added, key)));
    }
    text
}

/// The sign between numeral and figures, and the semitones by which the seventh differs from the one that
/// they imply.
fn quality_sign(triad: Triad, seventh: Option<Degree>, root: NoteName, key: Key) -> (&'static str, i32) {
    let in_key = seventh.map_or(0, |seventh| chromatic_shift(root + seventh, key));
    let above_minor = seventh.map_or(0, |seventh| seventh.sharps() + 1);
    match triad {
        Triad::Diminished if seventh.is_none() || above_minor < 0 => ("o", 0),
        Triad::Diminished => ("ø", above_minor),
        // Over a minor triad, a figure means the key's seventh, but never a major one.
        Triad::Minor => ("", above_minor.max(in_key)),
        Triad::Major if in_key != 0 && above_minor == 0 => ("d", 0),
        Triad::Major => ("", in_key),
        Triad::Augmented => ("+", in_key),
    }
}
