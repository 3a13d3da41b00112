//! Placing typed labels that share a bar or a note, by the notes: `| IV6 V6 |` does not say on which beats they fall.
//!
//! Dynamic programming finds the starts under which the chords fit best. It prefers strong beats, and even shares.

use super::PitchClassDurations;
use super::label::{ChordLabel, KeyHint, Label, Labels};
use super::typed::{self, Meaning, Word};
use crate::error::{Error, Result, Warning};
use crate::limit;
use crate::score::{Cut, Event, Score};
use crate::theory::{Chord, Key, Named, NoteName};

/// A beat whose notes all belong to its chord gains 1, and this much more if the bass is right too.
const BASS_GAIN: f64 = 0.6;
/// What it costs to start a chord half way through a beat, and anywhere else off the beat.
const OFF_BEAT: [f64; 2] = [0.15, 0.3];
/// What each beat from its even share costs, and what it does where there is a chord for each beat.
const UNEVEN: [f64; 2] = [0.05, 0.1];
/// What it costs to hold the last bar's chord into this one.
const HELD_OVER: f64 = 0.15;
/// What a beat gains under a label that cannot be read.
const UNREAD: f64 = 0.8;
/// More chords or onsets than this in one bar share it evenly.
const MOST: usize = 96;
/// How many bars or labels are tried in each key, where none is named.
const SAMPLE: usize = 48;
/// The model's key then has this much start in fit, over the square root of the number of labels.
const HINTED: f64 = 0.8;

/// Words that share a span of ticks.
pub(super) struct Group {
    pub(super) start: u64,
    pub(super) end: u64,
    pub(super) words: Vec<Word>,
    /// Whether its first chord may come after its start.
    pub(super) is_bar: bool,
    pub(super) line: Option<usize>,
}

pub(super) struct Placer<'a> {
    score: &'a Score,
    hint: KeyHint<'a>,
    pub(super) durations: PitchClassDurations,
    events: Vec<Event>,
}

impl<'a> Placer<'a> {
    pub(super) fn new(score: &'a Score, hint: KeyHint<'a>) -> Self {
        Self { score, hint, durations: PitchClassDurations::new(score), events: score.events(Cut::Tidy) }
    }

    /// `groups` are in order.
    pub(super) fn labels(&self, mut groups: Vec<Group>) -> Result<Labels> {
        limit::check_count(groups.iter().map(|group| group.words.len()).sum(), limit::LABELS, "labels")?;
        keys_without_colons(&mut groups);
        let is_key = |word: &Word| matches!(word, Word::Key(_));
        let opening = Vec::from_iter(
            groups.iter().flat_map(|it| &it.words).take_while(|word| !is_key(word)).take(4 * SAMPLE).cloned(),
        );
        if !typed::has_numeral(&opening) {
            return Ok(self.in_key(&groups, None));
        }
        let keyless = groups.iter().take(SAMPLE).take_while(|group| !group.words.iter().any(is_key)).count().max(1);
        let fit = |key: Key| {
            let mut list = self.in_key(&groups[..keyless], Some(key)).list;
            list.iter_mut().for_each(|label| label.end = label.end.min(groups[keyless - 1].end));
            self.durations.fit(&list).unwrap_or(0.0)
        };
        let hint = self.hint.map(|key_at| key_at(groups[0].start.midpoint(groups[0].end)));
        let bonus = |key: Key| if Some(key) == hint { HINTED / (opening.len() as f64).sqrt() } else { 0.0 };
        let key =
            Key::all().map(|key| (fit(key) + bonus(key), key)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1);
        let key = hint.filter(|_| hint == key).or(key);
        let mut labels = self.in_key(&groups, key);
        labels.losses.extend(key.map(|key| Warning::new(format!("no key comes before the first numeral; took {key}"))));
        Ok(labels)
    }

    fn in_key(&self, groups: &[Group], mut key: Option<Key>) -> Labels {
        let (mut list, mut faults) = (Vec::<Label>::new(), Vec::new());
        let has_numerals = groups.iter().any(|group| typed::has_numeral(&group.words));
        for group in groups {
            // Each with its share of the group, and what it may mean.
            let mut own: Vec<(usize, Label, Vec<Meaning>)> = Vec::new();
            let (mut shares, mut is_again, mut early) = (0, false, None);
            for word in &group.words {
                match word {
                    Word::Key(named) => key = Some(*named),
                    Word::Again => is_again = true,
                    Word::Hold => shares += 1,
                    Word::Cadence(name) => match own.last_mut() {
                        Some((_, label, _)) => label.marks.cadence = Some(*name),
                        None => early = Some(*name),
                    },
                    Word::Chord(text) => {
                        let pivot = own.pop_if(|_| std::mem::take(&mut is_again));
                        shares += usize::from(pivot.is_none());
                        let (mut label, meanings) = self.label(text, (key, has_numerals), group, &mut faults);
                        label.marks.cadence = early.take();
                        pivot.iter().for_each(|pivot| label.follow(&pivot.1));
                        own.push((pivot.map_or(shares - 1, |pivot| pivot.0), label, meanings));
                    }
                }
            }
            list.last_mut().into_iter().for_each(|last| last.marks.cadence = early.or(last.marks.cadence));
            let chords = Vec::from_iter(own.iter().map(|(_, label, _)| label.chord.named().map(|it| it.chord)));
            let held = list.last().and_then(|last| last.chord.named()).filter(|_| group.is_bar).map(|it| it.chord);
            let even = |share: usize| group.start + (group.end - group.start) * share as u64 / shares as u64;
            let starts = (shares == own.len()).then(|| self.starts(&chords, held, group)).flatten();
            let starts = starts.unwrap_or_else(|| own.iter().map(|each| even(each.0)).collect());
            for (index, (_, mut label, meanings)) in own.into_iter().enumerate() {
                let span = [starts[index], starts.get(index + 1).copied().unwrap_or(group.end)];
                let fit = |meaning: &Meaning| self.fit(meaning.0.chord, span);
                if let Some((named, text)) = meanings.into_iter().reduce(|a, b| if fit(&b) > fit(&a) { b } else { a }) {
                    (label.chord, label.numeral) = (ChordLabel::Chord(named), Some(text));
                }
                list.push(Label { start: span[0], bar: self.score.moment(span[0]).measure(), ..label });
            }
        }
        // A line of a chart is read again for each repeat.
        let mut told = std::collections::HashSet::new();
        faults.retain(|fault| told.insert(fault.to_string()));
        Labels::new(list, faults)
    }

    /// A numeral comes with all its meanings. A word that is neither is taken for a wrong symbol, unless the text has
    /// numerals.
    fn label(
        &self,
        text: &str,
        (key, has_numerals): (Option<Key>, bool),
        group: &Group,
        faults: &mut Vec<Error>,
    ) -> (Label, Vec<Meaning>) {
        let label = Label::open(group.start, self.score, ChordLabel::Unknown, key);
        let mut label =
            Label { text: text.into(), line: group.line, bar: self.score.moment(group.start).measure(), ..label };
        let (numerals, symbol) = (key.map(|key| typed::meanings(text, key)), Named::from_symbol(text));
        match (typed::special(text), numerals, symbol) {
            (Some(chord), ..) => label.chord = chord,
            (_, Some(Ok(meanings)), _) => {
                return (Label { chord: ChordLabel::Chord(meanings[0].0), ..label }, meanings);
            }
            (.., Ok(named)) => label.chord = ChordLabel::Chord(named),
            (_, Some(Err(error)), _) if has_numerals => faults.push(label.blame(error)),
            (.., Err(error)) => faults.push(label.blame(error)),
        }
        (label, Vec::new())
    }

    fn fit(&self, chord: Chord, [start, end]: [u64; 2]) -> f64 {
        self.durations.share(chord, start, end).unwrap_or(0.0)
    }

    /// The start of each chord. There are none if the group has too few places for them, or too many.
    fn starts(&self, chords: &[Option<Chord>], held: Option<Chord>, group: &Group) -> Option<Vec<u64>> {
        if chords.len() > MOST || chords.len() + usize::from(held.is_some()) < 2 {
            return None;
        }
        let places = self.places(group)?;
        let (count, span) = (places.len() - 1, (group.end - group.start) as f64);
        let around = |tick: u64| self.score.metre().map_or((0.0, span), |metre| metre.beats_around(tick));
        let beat = (around(group.start).1 - around(group.start).0).max(1.0);
        let gain = |chord: Option<Chord>, at: usize| {
            let (start, end) = (places[at], places[at + 1]);
            let event = self.events[..self.events.partition_point(|event| event.start().tick() <= start)].last();
            let is_bass = |chord: Chord| event.is_some_and(|it| it.bass() == chord.bass() && it.end().tick() > start);
            let own = chord.map_or(UNREAD, |it| self.fit(it, [start, end]) + if is_bass(it) { BASS_GAIN } else { 0.0 });
            own * (end - start) as f64 / beat
        };
        let uneven = UNEVEN[usize::from((span / beat).round() as usize == chords.len())];
        let cost = |index: usize, at: usize| {
            let phase = (places[at] as f64 - around(places[at]).0) / beat;
            let off_beat = match phase.min(1.0 - phase) {
                ..0.05 => 0.0,
                0.3.. => OFF_BEAT[0],
                _ => OFF_BEAT[1],
            };
            let even = span * index as f64 / chords.len() as f64;
            off_beat + uneven * ((places[at] - group.start) as f64 - even).abs() / beat
        };
        // For each place, the best score of the chords so far, if the last of them lasts until there.
        let mut best = vec![f64::NEG_INFINITY; count + 1];
        best[0] = 0.0;
        if held.is_some() {
            (0..count).for_each(|at| best[at + 1] = best[at] + gain(held, at) - if at == 0 { HELD_OVER } else { 0.0 });
        }
        let mut origins = Vec::new();
        for (index, &chord) in chords.iter().enumerate() {
            let (mut next, mut origin) = (vec![f64::NEG_INFINITY; count + 1], vec![0; count + 1]);
            for at in 0..count {
                let anew = best[at] - cost(index, at);
                (next[at + 1], origin[at + 1]) = if anew > next[at] { (anew, at) } else { (next[at], origin[at]) };
                next[at + 1] += gain(chord, at);
            }
            best = next;
            origins.push(origin);
        }
        let back = origins.iter().rev().scan(count, |end, origin| {
            *end = origin[*end];
            Some(places[*end])
        });
        best[count].is_finite().then(|| Vec::from_iter(back).into_iter().rev().collect())
    }

    /// The group's start, its beats, any other onsets in it, and its end.
    fn places(&self, group: &Group) -> Option<Vec<u64>> {
        let next = |&tick: &u64| Some((self.score.metre()?.beats_around(tick + 1).1.round() as u64).max(tick + 1));
        let beats = std::iter::successors(Some(group.start), next).take_while(|&tick| tick < group.end);
        let mut places = Vec::from_iter(beats.take(MOST + 1));
        let near = (group.end - group.start) / (16 * places.len().max(1)) as u64;
        let later = &self.events[self.events.partition_point(|event| event.start().tick() <= group.start)..];
        let onsets = later.iter().map(|event| event.start().tick()).take_while(|&tick| tick + near < group.end);
        let onsets = Vec::from_iter(onsets.take(MOST).filter(|&tick| places.iter().all(|it| it.abs_diff(tick) > near)));
        places.extend(onsets.into_iter().chain([group.end]));
        places.sort_unstable();
        (2..=MOST + 1).contains(&places.len()).then_some(places)
    }
}

/// Among numerals, a note's name by itself is a key.
fn keys_without_colons(groups: &mut [Group]) {
    let words =
        || groups.iter().flat_map(|group| &group.words).filter(|word| matches!(word, Word::Chord(_))).take(4 * SAMPLE);
    if 2 * words().filter(|word| typed::has_numeral(std::slice::from_ref(word))).count() <= words().count() {
        return;
    }
    for word in groups.iter_mut().flat_map(|group| &mut group.words) {
        if let Word::Chord(text) = word
            && let Ok(key) = text.parse::<NoteName>().and_then(|_| text.parse())
        {
            *word = Word::Key(key);
        }
    }
}
