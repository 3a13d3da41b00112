//! The cadence network's inputs. Pitches count from the local tonic or from the chord's root, so transposition changes none.

use std::ops::Range;

use super::echoes::{self, Echoes};
use super::steps::{Step, Voice};
use crate::harmony::frames::CLUSTER;
use crate::neural::Tape;
use crate::theory::{Chord, Interval, Key, Mode, PitchClass, Quality, Triad};

/// It changes whenever an input changes its meaning.
pub(crate) const VERSION: u32 = 1;
pub(crate) const INPUTS: usize = 208;
/// The inputs that tell of fermatas, and those that depend on the key.
pub(crate) const FERMATAS: Range<usize> = 0..2;
pub(crate) const IN_KEY: Range<usize> = 2..32;
/// The quarter notes of a bar where there are none, and those within which another fermata is near.
const FREE_BAR: f64 = 4.0;
const FERMATA_REACH: f64 = 24.0;

/// How far a temporal convolution reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dilation {
    Steps(usize),
    Bars(u8),
    /// To the start of the root before, and of the next.
    Root,
    /// To the same music elsewhere.
    Echo,
}

pub(crate) const DILATIONS: [Dilation; 6] = {
    use Dilation::{Bars, Echo, Root, Steps};
    [Steps(1), Steps(2), Bars(1), Bars(4), Root, Echo]
};

/// A piece's steps, with what each needs to know of the others.
#[derive(Debug)]
pub(crate) struct Outline {
    pub(crate) steps: Vec<Step>,
    /// The first step of each run of chords on one root, and the number of steps.
    roots: Vec<usize>,
    around: Vec<Around>,
    /// Before each step and after the last: the sums of its onsets, its top's, its notes, and its outer voices' heights.
    sums: Vec<[f32; 5]>,
    echoes: [Echoes; 3],
    fermatas: Vec<f64>,
    /// The key in which it ends.
    home: Key,
}

#[derive(Debug)]
struct Around {
    /// Its place among the runs of one root.
    run: usize,
    /// How many barlines come before it.
    bar: u32,
    /// The first steps that are no more than one, two and four bars before it, and at least so far after it.
    bars: [[u32; 2]; 3],
}

fn bar(step: &Step) -> f64 {
    step.place.map_or(FREE_BAR, |place| place.bar)
}

impl Outline {
    /// There must be some steps.
    pub(crate) fn new(steps: Vec<Step>) -> Self {
        let root = |index: usize| steps[index].chord.map(Chord::root);
        let (mut roots, mut around, mut sums) = (Vec::new(), Vec::new(), vec![[0.0; 5]]);
        let (mut bars, mut barlines, mut heights) = ([[0; 2]; 3], 0, [0.0; 2]);
        for (index, step) in steps.iter().enumerate() {
            roots.extend((index == 0 || root(index) != root(index - 1)).then_some(index));
            barlines += u32::from(step.place.is_some_and(|place| place.into_bar < CLUSTER));
            for (places, count) in bars.iter_mut().zip([1.0, 2.0, 4.0]) {
                for (place, side) in places.iter_mut().zip([-1.0, 1.0]) {
                    let time = step.start + side * count * bar(step) - CLUSTER;
                    *place = near(&steps, *place as usize, time) as u32;
                }
            }
            around.push(Around { run: roots.len() - 1, bar: barlines, bars });
            for (height, voice) in heights.iter_mut().zip([step.top, step.bass]) {
                *height = voice.map_or(*height, |voice| f32::from(voice.pitch.midi()));
            }
            let own = [step.onsets[0].into(), step.onsets[1].into(), step.notes.into(), heights[0], heights[1]];
            sums.push(std::array::from_fn(|at| sums[index][at] + own[at]));
        }
        roots.push(steps.len());
        let fermatas = steps.iter().filter(|step| step.has_fermata).map(|step| step.start).collect();
        Self { roots, around, sums, echoes: echoes::find(&steps), fermatas, home: steps[steps.len() - 1].key, steps }
    }

    /// Whether a step has the root that the piece starts on, and no other has come yet.
    pub(crate) fn is_opening(&self, index: usize) -> bool {
        self.around[index].run == 0
    }

    /// The same steps as a piece of their own, from `first` to the end of the root that `last` has.
    pub(crate) fn excerpt(&self, first: usize, last: usize) -> Self {
        Self::new(self.steps[first..self.roots[self.around[last].run + 1]].to_vec())
    }

    pub(crate) fn fill(&self, range: Range<usize>, tape: &mut Tape) {
        tape.input.reset(range.len(), INPUTS);
        for (index, inputs) in range.clone().zip(tape.input.as_chunks_mut::<INPUTS>().0) {
            let row = &mut Row { inputs, next: 0 };
            let step = &self.steps[index];
            let near = self.fermatas.partition_point(|&time| time < step.start - FERMATA_REACH);
            let others = self.fermatas[near..].iter().take_while(|&&time| time < step.start + FERMATA_REACH);
            row.flags([step.has_fermata, others.take(2).count() > 1]);
            self.in_key(index, row);
            self.harmony(index, row);
            self.voices(index, row);
            self.rhythm(index, row);
            self.form(index, row);
        }
        let links = |dilation| {
            let within = |other: usize| range.contains(&other).then(|| (other - range.start) as u32);
            range.clone().map(|index| self.linked(index, dilation).map(|other| other.and_then(within))).collect()
        };
        tape.links = DILATIONS.map(links).into();
    }

    fn linked(&self, index: usize, dilation: Dilation) -> [Option<usize>; 2] {
        let Around { run, bars, .. } = self.around[index];
        match dilation {
            Dilation::Steps(count) => [index.checked_sub(count), Some(index + count)],
            Dilation::Bars(count) => {
                let [before, after] = bars[count.ilog2() as usize].map(|place| place as usize);
                let reach = f64::from(count) * bar(&self.steps[index]) - 1.0;
                [Some(before).filter(|&it| self.steps[index].start - self.steps[it].start >= reach), Some(after)]
            }
            Dilation::Root => {
                let before = if self.roots[run] == index { run.checked_sub(1) } else { Some(run) };
                [before.map(|run| self.roots[run]), Some(self.roots[run + 1])]
            }
            Dilation::Echo => self.echoes[0][index].map(|other| other.map(|place| place as usize)),
        }
    }

    /// The time at which a step starts, or the last ends.
    pub(crate) fn time(&self, index: usize) -> f64 {
        let last = &self.steps[self.steps.len() - 1];
        self.steps.get(index).map_or(last.start + last.length, |step| step.start)
    }

    fn in_key(&self, index: usize, row: &mut Row<'_>) {
        let (step, next) = (&self.steps[index], self.steps.get(self.roots[self.around[index].run + 1]));
        let key = step.key;
        row.interval(step.chord.map(Chord::root), Some(key.tonic()));
        row.interval(step.top.map(|top| top.pitch.class()), Some(key.tonic()));
        row.flags([key.mode() == Mode::Minor, key == self.home, key == self.home.relative()]);
        row.flags([key.tonic() == self.home.tonic() + Interval::FIFTH, next.is_some_and(|next| next.key != key)]);
        row.flags([self.steps[index.saturating_sub(1)].key != key]);
    }

    fn harmony(&self, index: usize, row: &mut Row<'_>) {
        let (step, run) = (&self.steps[index], self.around[index].run);
        let (first, after) = (self.roots[run], self.roots[run + 1]);
        let chord_at = |index: usize| self.steps.get(index).and_then(|step| step.chord);
        let (root, before) = (step.chord.map(Chord::root), chord_at(first.wrapping_sub(1)));
        let earlier = run.checked_sub(1).and_then(|run| chord_at(self.roots[run].wrapping_sub(1)));
        for chord in [step.chord, before] {
            row.one_of(7, chord.map(family));
            row.one_of(4, chord.map(|it| [0, 3, 3, 1, 1, 3, 2, 2, 2, 3, 3, 3][it.bass().above(it.root()).semitones()]));
        }
        row.interval(before.map(Chord::root), root);
        row.interval(chord_at(after).map(Chord::root), root);
        row.interval(earlier.map(Chord::bass), root);
        let is_six_four = earlier.is_some_and(|earlier| earlier.is_cadential_before(before));
        row.flags([
            index == first,
            chord_at(index.wrapping_sub(1)) != step.chord,
            is_six_four,
            after == self.steps.len(),
        ]);
        let length = |run: usize| self.time(self.roots[run + 1]) - self.time(self.roots[run]);
        let [since, until] = [step.start - self.time(first), self.time(after) - step.start];
        row.ratios([since, until, length(run.saturating_sub(1))], bar(step));
        row.ratios([length(run)], length(run.saturating_sub(1)));
        let foreign =
            step.chord.map_or(0, |it| step.classes.len() - step.classes.intersection(it.pitch_classes()).len());
        row.flags([foreign > 0, foreign > 1, step.classes.len() == 1, step.classes.len() == 2]);
    }

    fn voices(&self, index: usize, row: &mut Row<'_>) {
        let (step, before) = (&self.steps[index], self.steps[..index].iter().rev().take(4));
        let root = step.chord.map(Chord::root);
        row.interval(step.top.map(|top| top.pitch.class()), root);
        let over_root = |note: Option<PitchClass>| note.zip(root).map(|(note, root)| note.above(root).semitones());
        for note in [step.top.map(|top| top.last.class()), step.bass.map(|bass| bass.pitch.class())] {
            row.flags([0..1, 3..5, 7..8].map(|notes| over_root(note).is_some_and(|note| notes.contains(&note))));
        }
        let [first, after] = self.around[index].bars[1].map(|place| place as usize);
        let outer: [fn(&Step) -> Option<Voice>; 2] = [|step| step.top, |step| step.bass];
        for (voice, sum) in outer.into_iter().zip([3, 4]) {
            let (own, last) = (voice(step), before.clone().find_map(voice));
            let rise = own.zip(last).map(|(own, last)| i32::from(own.pitch.midi()) - i32::from(last.last.midi()));
            row.one_of(
                7,
                rise.map(|rise| [0, 1, 2, 3, 3, 4, 6, 4, 6, 6, 6, 6, 5][(rise.unsigned_abs() as usize).min(12)]),
            );
            row.flags([rise.is_some_and(|rise| rise > 0), own.is_some_and(|own| own.is_struck)]);
            let mean = (self.sums[after][sum] - self.sums[first][sum]) / (after - first).max(1) as f32;
            row.push(own.map_or(0.0, |own| ((f32::from(own.pitch.midi()) - mean) / 8.0).clamp(-2.0, 2.0)));
            row.push(own.map_or(0.0, |own| 2.0 * own.remaining));
        }
        let span = step.top.zip(step.bass).map_or(0, |(top, bass)| top.pitch.midi() - bass.pitch.midi());
        row.push(f32::from(span) / 24.0);
    }

    fn rhythm(&self, index: usize, row: &mut Row<'_>) {
        let step = &self.steps[index];
        row.ratios([step.notes, step.struck].map(f64::from), 3.0);
        row.ratios(step.onsets.map(f64::from), 2.0);
        row.flags([step.struck == 0, step.notes == 0, step.struck == step.notes]);
        row.push(1.0 - step.sound);
        row.ratios([step.length], 0.5);
        let later = || self.steps[index + 1..].iter().take(16);
        let waits = [0, 1].map(|kind| later().take_while(|it| it.onsets[kind] == 0).map(|it| it.length).sum::<f64>());
        row.ratios(waits.map(|wait| wait + step.length), bar(step) / 2.0);
        let [first, after] = self.around[index].bars[0].map(|place| place as usize);
        for [from, to] in [[first, index], [index + 1, after.max(index + 1)]] {
            let sums = [0, 1, 2].map(|sum| f64::from(self.sums[to][sum] - self.sums[from][sum]));
            row.ratios([sums[0], sums[1]], 2.0 * bar(step));
            row.ratios([sums[2]], 3.0 * (to - from) as f64);
        }
        let Some(place) = step.place else { return row.one_of(11, Some(0)) };
        let is_at = |time: f64| (place.into_bar - time).abs() < CLUSTER;
        let beats = (place.bar / place.beat).round();
        let opening = self.steps[0].place.map_or(0.0, |place| place.into_bar);
        row.flags([false, is_at(0.0), is_at(place.bar / 2.0), is_at(place.bar - place.beat), is_at(opening)]);
        row.flags([place.into_beat < CLUSTER, beats == 3.0, beats == 4.0, (place.beat * 4.0).round() % 3.0 == 0.0]);
        row.push((place.into_bar / place.bar) as f32);
        row.ratios([place.bar], 3.0);
    }

    fn form(&self, index: usize, row: &mut Row<'_>) {
        let (step, bar_count) = (&self.steps[index], self.around[index].bar);
        row.one_of(4, step.place.map(|_| bar_count as usize % 4));
        row.flags([bar_count % 8 == 0]);
        row.ratios([step.start - self.time(0), self.time(self.steps.len()) - step.start], 2.0 * bar(step));
        for echoes in &self.echoes {
            for other in echoes[index] {
                let bars = other.map(|other| (self.time(other as usize) - step.start).abs() / bar(step));
                row.one_of(3, bars.map(|bars| usize::from(bars > 2.5) + usize::from(bars > 8.5)));
            }
        }
    }
}

/// The first step that starts at or after `time`, looked for from `guess`.
fn near(steps: &[Step], mut guess: usize, time: f64) -> usize {
    guess += steps[guess..].iter().take_while(|step| step.start < time).count();
    guess - steps[..guess].iter().rev().take_while(|step| step.start >= time).count()
}

fn family(chord: Chord) -> usize {
    match (chord.triad(), chord.core().quality()) {
        _ if chord.is_augmented_sixth() => 0,
        (Some(Triad::Diminished), _) => 1,
        (_, Some(Quality::Major)) => 2,
        (_, Some(Quality::Minor)) => 3,
        (_, Some(Quality::DominantSeventh)) => 4,
        (None, _) => 5,
        _ => 6,
    }
}

/// One step's inputs, which start as zeros and are filled in order.
struct Row<'a> {
    inputs: &'a mut [f32; INPUTS],
    next: usize,
}

impl Row<'_> {
    fn push(&mut self, value: f32) {
        self.inputs[self.next] = value;
        self.next += 1;
    }

    fn flags<const N: usize>(&mut self, flags: [bool; N]) {
        flags.into_iter().for_each(|flag| self.push(flag.into()));
    }

    fn one_of(&mut self, count: usize, choice: Option<usize>) {
        choice.into_iter().for_each(|choice| self.inputs[self.next + choice] = 1.0);
        self.next += count;
    }

    fn interval(&mut self, note: Option<PitchClass>, lower: Option<PitchClass>) {
        self.one_of(12, note.zip(lower).map(|(note, lower)| note.above(lower).semitones()));
    }

    /// Each from 0 towards 2, and 1 where it equals `usual`.
    fn ratios<const N: usize>(&mut self, values: [f64; N], usual: f64) {
        values
            .into_iter()
            .for_each(|value| self.push((2.0 * value.max(0.0) / (value.max(0.0) + usual).max(1e-6)) as f32));
    }
}
