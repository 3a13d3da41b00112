//! A chart's names for chords and keys: transposed, under a capo, and in the notation that is asked for.

use crate::chart::{ChartBar, ChartChord};
use crate::options::{ChartOptions, Notation};
use crate::theory::{Interval, Key, Written};

pub(super) struct Naming {
    options: ChartOptions,
    notation: Notation,
    home: Key,
}

impl Naming {
    pub(super) fn new(options: ChartOptions, home: Key) -> Self {
        Self { options, notation: options.notation.unwrap_or_default(), home }
    }

    /// From what sounds in the file to what is fingered.
    fn shift(&self) -> Interval {
        Interval::new(self.options.transpose.unwrap_or(0) - self.options.capo.unwrap_or(0))
    }

    fn moved(&self, key: Key, by: Interval) -> Key {
        if by == Interval::UNISON { key } else { key.transposed(by).spelt_near(self.home.transposed(by)) }
    }

    fn key_name(&self, key: Key) -> String {
        if self.notation == Notation::German { key.in_german() } else { key.to_string() }
    }

    /// The key in which it is to sound.
    pub(super) fn key(&self) -> String {
        self.key_name(self.moved(self.home, Interval::new(self.options.transpose.unwrap_or(0))))
    }

    /// What heads a section that is mostly in another key, as it is fingered. Degrees mark their keys themselves.
    pub(super) fn other_key(&self, bars: &[ChartBar<'_>]) -> Option<String> {
        let key = bars.get(bars.len() / 2)?.key;
        let is_other = key != self.home && 2 * bars.iter().filter(|bar| bar.key == key).count() > bars.len();
        (is_other && matches!(self.notation, Notation::Symbols | Notation::German))
            .then(|| format!("in {}", self.key_name(self.moved(key, self.shift()))))
    }

    /// All that a reader must know of why its chords are not the file's own symbols.
    pub(super) fn remarks(&self) -> Vec<String> {
        let [transpose, capo] = [self.options.transpose, self.options.capo].map(|it| it.filter(|&it| it != 0));
        let remarks = [
            transpose.map(|by| format!("transposed by {by:+} from {}", self.key_name(self.home))),
            capo.map(|fret| format!("capo {fret} (shapes in {})", self.key_name(self.moved(self.home, self.shift())))),
            (self.notation == Notation::Nashville).then(|| "Nashville numbers".into()),
            (self.notation == Notation::German).then(|| "German names".into()),
        ];
        remarks.into_iter().flatten().collect()
    }

    /// The key from which a chord is counted, if the notation counts from one.
    pub(super) fn reference(&self, own: ChartChord<'_>, bar: &ChartBar<'_>) -> Key {
        match self.notation {
            Notation::Roman => own.stretch.key(),
            Notation::Nashville => bar.key,
            Notation::Symbols | Notation::German => self.home,
        }
    }

    /// What tells of a change to that key: `f#:`.
    pub(super) fn mark(&self, key: Key) -> String {
        format!("{}:", self.moved(key, self.shift()).letter_name())
    }

    pub(super) fn chord(&self, own: ChartChord<'_>, bar: &ChartBar<'_>) -> String {
        let (Some(chord), Some(spelt), by) = (own.sounding(), own.spelt(), self.shift()) else {
            return "N.C.".into();
        };
        let is_german = self.notation == Notation::German;
        match self.notation {
            Notation::Roman => own.numeral().unwrap_or_else(|| "?".into()),
            Notation::Nashville => chord.nashville(bar.key),
            _ if by == Interval::UNISON => chord.plain_symbol(&spelt, own.stretch.key(), is_german),
            _ => {
                let (chord, key) = (chord.transposed(by), self.moved(own.stretch.key(), by));
                chord.plain_symbol(&chord.spelt(Written::default(), key), key, is_german)
            }
        }
    }
}
