//! The verdict on one label against one stretch of an analysis, by rules: first by name, then by the notes that sound.

use super::place::Verdict;
use crate::analysis::Stretch;
use crate::labels::{Label, Labels, PitchClassDurations};
use crate::score::{Cut, Event, Score};
use crate::theory::{Chord, Interval, Key, Named, PitchClass, Triad};

/// A label whose notes all sound is plausible if its fit is at most this far below ours: 0.70 against 0.85 passes.
const SLACK: f64 = 0.15;

pub(super) struct Judge {
    pub(super) durations: PitchClassDurations,
    events: Vec<Event>,
    /// Many files of chord symbols leave out every inversion.
    has_inversions: bool,
}

impl Judge {
    pub(super) fn new(score: &Score, durations: PitchClassDurations, labels: &Labels) -> Self {
        let has_inversions = labels.list.iter().any(states_bass);
        Self { durations, events: score.events(Cut::Tidy), has_inversions }
    }

    /// The verdict between two ticks, and the reason for it.
    pub(super) fn judge(&self, label: &Label, ours: &Stretch, span: [u64; 2]) -> (Verdict, String) {
        let (theirs, own) = match (label.chord.named(), ours.chord()) {
            (None, None) => return (Verdict::Same, String::new()),
            (Some(theirs), Some(own)) => (theirs, own),
            (Some(_), None) => return (Verdict::Plausible, "the analysis hears no chord".into()),
            (None, Some(own)) if self.lacking(own, span).is_empty() => {
                return (Verdict::Against, "a chord sounds".into());
            }
            (None, Some(_)) => return (Verdict::Plausible, "no whole chord sounds".into()),
        };
        if let Some(verdict) = self.by_name(label, theirs, ours, own) {
            return verdict;
        }
        let (chord, key) = (theirs.chord, label.key.unwrap_or(ours.key()));
        let is_theirs = |other: Chord| (other.root(), other.quality()) == (chord.root(), theirs.quality);
        let runner_up = ours.runners_up().iter().find(|other| other.chord.is_some_and(is_theirs));
        // A chord's notes may come one after another, anywhere under its label.
        let (whole, gap) = ([label.start, label.end], self.fit(own, span) - self.fit(chord, span));
        let lacking = self.lacking(chord, whole);
        let reason = match runner_up {
            Some(other) => format!("a runner-up, at {:.0}%", (100.0 * other.probability).max(1.0)),
            None if is_theirs(own) && chord.bass() != own.bass() && self.has_inversions => "another inversion".into(),
            None if is_theirs(own) => "other added notes".into(),
            None if ours.is_cadential() && chord.root() == own.bass() && chord.triad() == Some(Triad::Major) => {
                "the six-four is heard as suspensions over the dominant".into()
            }
            None if !lacking.is_empty() => {
                return (Verdict::Against, format!("no {} sounds", spelt(chord, key, &lacking).join(" or ")));
            }
            None if (chord.root(), chord.triad()) == (own.root(), own.triad()) => "the same triad".into(),
            None if gap <= SLACK => "it fits the notes about as well".into(),
            None => {
                return (Verdict::Against, format!("it leaves out {}", self.foreign(chord, key, span).join(" and ")));
            }
        };
        let mut basses = self.events_in(whole).map(Event::bass);
        // Over a pedal point, neither has its bass lowest.
        let has_our_bass = self.events_in(span).any(|event| event.bass() == own.bass());
        // A runner-up has no bass, and nor need a symbol for it.
        let has_inversion = if runner_up.is_some() { states_bass(label) } else { self.has_inversions };
        if has_inversion && has_our_bass && chord.bass() != own.bass() && !basses.any(|bass| bass == chord.bass()) {
            let [ours, theirs] = [own, chord].map(|chord| spelt(chord, key, &[chord.bass()]).concat());
            return (Verdict::Against, format!("the bass is {ours}, not {theirs}"));
        }
        (Verdict::Plausible, reason)
    }

    /// The verdict, if the two have the same notes.
    fn by_name(&self, label: &Label, theirs: Named, ours: &Stretch, own: Chord) -> Option<(Verdict, String)> {
        let (chord, numeral) = (theirs.chord, label.numeral.as_deref());
        let has_bass = chord.bass() == own.bass();
        // Our own numeral may have another root than our symbol: `F6` is `ii65`.
        let figured = || Named::from_numeral(ours.numeral()?.as_str(), ours.key()).ok().map(|named| named.chord);
        let is_same_chord = chord.over(own.bass()) == own
            || numeral.is_some() && figured() == Some(chord)
            || theirs.is_exact
                && Named::from(own).is_exact
                && (chord.root(), theirs.quality) == (own.root(), own.quality());
        let reason = if ours.is_cadential()
            && chord.root() == own.bass()
            && numeral.is_some_and(|text| text.replace('/', "").starts_with("V64"))
        {
            "two names for the cadential six-four"
        } else if !is_same_chord && chord.pitch_classes() != own.pitch_classes() || !has_bass && self.has_inversions {
            return None;
        } else if !is_same_chord {
            "the same notes under another root"
        } else if label.key.is_some_and(|key| key != ours.key()) {
            "the same chord in another key"
        } else if !has_bass {
            "the labels give no inversions"
        } else {
            match numeral.map(manner).zip(ours.numeral().map(|own| manner(own.as_str()))) {
                Some((theirs, own)) if theirs[0] != own[0] => "two names for the cadential six-four",
                Some((theirs, own)) if theirs != own => "two names for one chord",
                _ => return Some((Verdict::Same, String::new())),
            }
        };
        Some((Verdict::Equivalent, reason.into()))
    }

    fn events_in(&self, [start, end]: [u64; 2]) -> impl Iterator<Item = &Event> {
        let later = &self.events[self.events.partition_point(|event| event.end().tick() <= start)..];
        later.iter().take_while(move |event| event.start().tick() < end)
    }

    /// The share of the note duration that belongs to `chord`.
    fn fit(&self, chord: Chord, [start, end]: [u64; 2]) -> f64 {
        let all = self.durations.between(start, end);
        let inside = all.clone().filter(|&(class, _)| chord.pitch_classes().contains(class));
        inside.map(|(_, ticks)| ticks).sum::<f64>() / all.map(|(_, ticks)| ticks).sum::<f64>().max(1.0)
    }

    /// The chord's notes that are silent, but for a perfect fifth.
    fn lacking(&self, chord: Chord, [start, end]: [u64; 2]) -> Vec<PitchClass> {
        let is_needed = |class| chord.pitch_classes().contains(class) && class != chord.root() + Interval::FIFTH;
        let silent = self.durations.between(start, end).filter(|&(_, ticks)| ticks <= 0.0);
        silent.map(|(class, _)| class).filter(|&class| is_needed(class)).collect()
    }

    /// The two non-chord tones that sound longest.
    fn foreign(&self, chord: Chord, key: Key, [start, end]: [u64; 2]) -> Vec<String> {
        let mut outside = Vec::from_iter(self.durations.between(start, end));
        outside.retain(|&(class, ticks)| !chord.pitch_classes().contains(class) && ticks > 0.0);
        outside.sort_by(|a, b| b.1.total_cmp(&a.1));
        let longest = outside.into_iter().take(2).map(|(class, _)| class).collect();
        key.spell(longest).iter().map(ToString::to_string).collect()
    }
}

fn states_bass(label: &Label) -> bool {
    label.numeral.is_some() || label.text.contains('/')
}

/// Whether a numeral is written as a cadential six-four, and as an applied chord.
fn manner(numeral: &str) -> [bool; 2] {
    let is_applied = numeral.rsplit_once('/').is_some_and(|(_, target)| target.contains(['I', 'V', 'i', 'v', 'N']));
    [numeral.to_lowercase().starts_with("cad") || numeral.starts_with("V(") && numeral.contains("64)"), is_applied]
}

/// The names of some of a chord's notes.
fn spelt(chord: Chord, key: Key, classes: &[PitchClass]) -> Vec<String> {
    let spelt = chord.spelt(Default::default(), key);
    let name = |&class: &PitchClass| spelt.notes.iter().chain([&spelt.bass]).find(|name| name.class() == class);
    classes.iter().filter_map(name).map(ToString::to_string).collect()
}
