//! The network's input features: for each frame, a row for each pitch class.
//!
//! They are chroma and bass chroma over windows from a beat to the whole piece, note durations, voice leading and
//! metrical position. None depends on a note's name or absolute height, nor on the tempo if there is a grid.

use std::ops::Range;

use super::frames::{self, CLUSTER, CUES, Cue, Frame};
use super::passage::Passage;
use super::timeline::Timeline;
use crate::neural::{Tape, greatest};
use crate::theory::Pitch;

/// It changes if an input's meaning does, which would make stored weights wrong.
pub(crate) const VERSION: u32 = 1;
pub(crate) const INPUTS: usize = 64;
/// The inputs that all the rows of a frame share.
const SHARED: usize = 24;
/// The inputs that tell of the music far around and of the whole piece.
pub(crate) const FAR: Range<usize> = INPUTS - SHARED - 11..INPUTS - SHARED;
/// How many bars each way are asked whether their harmony changes at this place in the bar.
const BARS_COMPARED: i32 = 8;

/// The dilations of the temporal convolutions, which follow the metre.
#[derive(Clone, Copy)]
pub(crate) enum Dilation {
    Frame,
    Quarter,
    Bar,
}

pub(crate) const DILATIONS: [Dilation; 3] = [Dilation::Frame, Dilation::Quarter, Dilation::Bar];

type Chroma = [f32; 12];

/// A passage's frames, with the sums that let any of them look far around itself.
pub(crate) struct Features {
    pub(crate) frames: Vec<Frame>,
    starts: Timeline,
    /// Each frame's lowest note as a MIDI number, or more than any if it has none.
    basses: Vec<u8>,
    /// Before each frame and after the last, how long each pitch class has sounded, and been the bass.
    sums: Vec<[[f64; 12]; 2]>,
    /// The same for onsets, and for those on a beat or halfway.
    onsets: Vec<[u32; 2]>,
    /// For each frame, how new its harmony is, and whether it starts a low note.
    accents: Vec<[f32; 2]>,
    mean_bass: f32,
    is_band: bool,
    /// What every frame is told of the whole piece.
    whole: [Chroma; 7],
}

impl Features {
    pub(crate) fn new(passage: &Passage) -> Self {
        let frames = frames::cut(passage);
        let (mut sums, mut onsets, mut heights) = (vec![[[0.0; 12]; 2]], vec![[0; 2]], [0.0, 1e-9]);
        for frame in &frames {
            let (mut next, [all, on_grid]) = (sums[sums.len() - 1], onsets[onsets.len() - 1]);
            (0..12).for_each(|class| next[0][class] += frame.weight() * f64::from(frame.cue(class, Cue::Share)));
            if let Some(bass) = frame.lowest() {
                next[1][bass.class().index()] += frame.weight();
                heights = [heights[0] + frame.weight() * f64::from(bass.midi()), heights[1] + frame.weight()];
            }
            let is_on_grid =
                frame.place.is_some_and(|at| (at.into_beat + 0.03) % at.beat.min(0.5) < 0.06 && at.into_beat > -0.03);
            sums.push(next);
            onsets.push([all + u32::from(frame.struck != 0), on_grid + u32::from(frame.struck != 0 && is_on_grid)]);
        }
        let mut features = Self {
            starts: Timeline::new(frames.iter().map(|frame| frame.start).collect()),
            basses: frames.iter().map(|frame| frame.lowest().map_or(u8::MAX, Pitch::midi)).collect(),
            frames,
            sums,
            onsets,
            accents: Vec::new(),
            mean_bass: (heights[0] / heights[1]) as f32,
            is_band: passage.tones.iter().any(|tone| tone.role.is_some()),
            whole: [[0.0; 12]; 7],
        };
        if !features.frames.is_empty() {
            features.accents = (0..features.frames.len()).map(|index| features.accent(index)).collect();
            features.whole = features.whole_piece();
        }
        features
    }

    /// The frames that start between two times.
    fn between(&self, from: f64, to: f64) -> Range<usize> {
        let [first, after] = [from, to].map(|time| self.starts.before(time - CLUSTER));
        first..after.max(first)
    }

    /// The frames that start this far from a frame, and the frame itself if the span reaches it.
    fn around(&self, index: usize, from: f64, to: f64) -> Range<usize> {
        let found = self.between(self.starts[index] + from, self.starts[index] + to);
        if to > 0.0 {
            found.start.min(index)..found.end.max(index + 1)
        } else {
            found.start.min(index.saturating_sub(1))..index
        }
    }

    /// How much each pitch class sounds (`kind` 0) or is the bass (1), against the one that does most.
    fn chroma(&self, kind: usize, frames: Range<usize>) -> Chroma {
        let (before, after) = (&self.sums[frames.start][kind], &self.sums[frames.end][kind]);
        let sums: Chroma = std::array::from_fn(|class| (after[class] - before[class]) as f32);
        let most = greatest(&sums, 1e-6);
        sums.map(|sum| sum / most)
    }

    fn lowest(&self, frames: Range<usize>) -> Option<Pitch> {
        Pitch::new(self.basses[frames].iter().copied().fold(u8::MAX, u8::min))
    }

    fn accent(&self, index: usize) -> [f32; 2] {
        let [before, after] = [(-2.0, 0.0), (0.0, 2.0)].map(|(from, to)| self.chroma(0, self.around(index, from, to)));
        let dot = |a: Chroma, b: Chroma| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let novelty = 1.0 - dot(before, after) / (dot(before, before) * dot(after, after)).sqrt().max(1e-6);
        let frame = &self.frames[index];
        let bass = frame.lowest().filter(|bass| frame.struck >> bass.midi() & 1 == 1);
        [novelty, f32::from(bass.is_some() && bass == self.lowest(self.around(index, -0.6, 1.5)))]
    }

    fn whole_piece(&self) -> [Chroma; 7] {
        let (all, first) = (0..self.frames.len(), self.starts[0]);
        let last = self.frames.iter().rfind(|frame| frame.struck != 0).map_or(first, |frame| frame.start);
        let ending = self.between(last - 2.0, f64::MAX);
        [
            self.chroma(0, all.clone()),
            self.chroma(1, all),
            self.chroma(0, self.between(first, first + 8.0)),
            self.chroma(0, self.between(last - 6.0, f64::MAX)),
            only(self.lowest(self.between(first, first + 2.0))),
            only(self.lowest(self.between(last - 1.0, f64::MAX))),
            only(self.frames[ending].iter().rev().find_map(Frame::highest)),
        ]
    }

    /// Fills the tape's input and links for these frames.
    pub(crate) fn fill(&self, frames: Range<usize>, tape: &mut Tape) {
        tape.input.reshape(12 * frames.len(), INPUTS);
        for (index, rows) in frames.clone().zip(tape.input.as_chunks_mut::<INPUTS>().0.chunks_exact_mut(12)) {
            let (shared, context) = (self.shared(index), self.context(index));
            for (class, row) in rows.iter_mut().enumerate() {
                let (cues, rest) = row.split_at_mut(CUES);
                cues.iter_mut()
                    .zip(&self.frames[index].cues[class])
                    .for_each(|(input, &cue)| *input = f32::from(cue) / 255.0);
                rest.iter_mut().zip(&context).for_each(|(input, chroma)| *input = chroma[class]);
                rest[context.len()..].iter_mut().zip(&self.whole).for_each(|(input, chroma)| *input = chroma[class]);
                row[INPUTS - SHARED..].copy_from_slice(&shared);
            }
        }
        let links = |span| {
            let within = |other: usize| frames.contains(&other).then(|| (other - frames.start) as u32);
            let both_ways = |index| [-1.0, 1.0].map(|side| self.linked(index, span, side).and_then(within));
            frames.clone().map(both_ways).collect()
        };
        tape.links = DILATIONS.map(links).into();
    }

    fn linked(&self, index: usize, span: Dilation, side: f64) -> Option<usize> {
        let neighbour = index.checked_add_signed(side as isize)?;
        let quarters = match span {
            Dilation::Frame => return Some(neighbour),
            Dilation::Quarter => 1.0,
            Dilation::Bar => self.frames[index].place.map_or(4.0, |place| place.bar),
        };
        let holding = self.holding(self.starts[index] + side * quarters)?;
        Some(if holding == index { neighbour } else { holding })
    }

    fn holding(&self, time: f64) -> Option<usize> {
        self.starts.up_to(time + CLUSTER).checked_sub(1)
    }

    /// Each pitch class's part in the music around a frame.
    fn context(&self, index: usize) -> [Chroma; INPUTS - SHARED - CUES - 7] {
        let frame = &self.frames[index];
        let around = |from: f64, to: f64| self.around(index, from.max(-8.0), to.clamp(1e-3, 8.0));
        let [beat, bar] = frame.place.map_or([around(-0.5, 0.5), around(-2.0, 2.0)], |place| {
            [
                around(-place.into_beat, place.beat - place.into_beat),
                around(-place.into_bar, place.bar - place.into_bar),
            ]
        });
        let mut depths = [0.0; 12];
        for pitch in Pitch::upward(frame.pitches) {
            let depth = 1.0 - (f32::from(pitch.midi()) - self.mean_bass) / 24.0;
            depths[pitch.class().index()] = depth.clamp(0.0, 2.0).max(depths[pitch.class().index()]);
        }
        [
            depths,
            only(frame.lowest()),
            only(frame.highest()),
            only(self.lowest(beat.clone())),
            only(self.lowest(bar.clone())),
            only(self.lowest(around(-1.0, 0.0))),
            only(self.lowest(around(-2.5, 0.0))),
            only(self.lowest(around(0.0, 1.0))),
            self.chroma(0, beat),
            self.chroma(0, bar),
            self.chroma(0, around(0.0, 1.0)),
            self.chroma(0, around(0.0, 3.0)),
            self.chroma(0, self.around(index, -2.0, 0.0)),
            self.chroma(0, self.around(index, -12.0, 0.0)),
            self.chroma(0, self.around(index, 0.0, 12.0)),
            self.chroma(0, self.around(index, -40.0, 40.0)),
            self.chroma(1, self.around(index, -40.0, 40.0)),
            self.chroma(0, self.around(index, -128.0, 0.0)),
            self.chroma(0, self.around(index, 0.0, 128.0)),
        ]
    }

    fn shared(&self, index: usize) -> [f32; SHARED] {
        let (frame, last) = (&self.frames[index], &self.frames[self.frames.len() - 1]);
        let log = |quarters: f64| (quarters.clamp(0.03, 16.0) as f32).log2() / 3.0;
        let nearness = |quarters: f64| (4.0 / (4.0 + quarters)) as f32;
        let near = self.around(index, -16.0, 16.0);
        let [onsets, on_grid] = [0, 1].map(|kind| (self.onsets[near.end][kind] - self.onsets[near.start][kind]) as f32);
        let height =
            |pitch: Option<Pitch>| pitch.map_or(0.0, |pitch| (f32::from(pitch.midi()) - self.mean_bass) / 18.0);
        let mut shared = [0.0; SHARED];
        shared[..14].copy_from_slice(&[
            log(frame.length),
            frame.length.min(2.0) as f32,
            log(self.frames[index.saturating_sub(1)].length),
            height(frame.lowest()),
            0.5 * height(frame.highest()),
            frame.struck.count_ones().min(8) as f32 / 4.0,
            frame.classes().len() as f32 / 4.0,
            f32::from(frame.pitches == 0),
            nearness(frame.start - self.starts[0]),
            nearness(last.start - frame.start),
            log(f64::from(onsets) / (self.frames[near.end - 1].end() - self.starts[near.start])),
            f32::from(self.is_band),
            self.accents[index][0],
            self.accents[index][1],
        ]);
        if let Some(place) = frame.place {
            let is_at = |time: f64, place: f64| f32::from((time - place).abs() <= CLUSTER);
            let [novelty, bass] = self.usual_accent(frame.start, place.bar);
            shared[14..].copy_from_slice(&[
                1.0,
                on_grid / onsets.max(1.0),
                is_at(place.into_bar, 0.0),
                is_at(place.into_bar, place.bar / 2.0),
                is_at(place.into_beat, 0.0) + 0.5 * is_at((place.into_beat + CLUSTER) % 0.5, CLUSTER),
                (place.into_bar / place.bar) as f32,
                log(place.beat),
                log(place.bar),
                2.0 * novelty,
                bass,
            ]);
        }
        shared
    }

    /// The mean accent at this place in the bars around. It finds the true downbeat where the barlines are wrong.
    fn usual_accent(&self, time: f64, bar: f64) -> [f32; 2] {
        let (mut sums, mut count) = ([0.0; 2], 0.0_f32);
        let times = (-BARS_COMPARED..=BARS_COMPARED).map(|bars| time + f64::from(bars) * bar);
        for time in times.filter(|&time| time <= self.starts[self.starts.len() - 1] + CLUSTER) {
            let Some(other) = self.holding(time) else { continue };
            count += 1.0;
            if time - self.starts[other] <= CLUSTER {
                sums = [0, 1].map(|kind| sums[kind] + self.accents[other][kind]);
            }
        }
        sums.map(|sum| sum / count.max(1.0))
    }
}

fn only(pitch: Option<Pitch>) -> Chroma {
    let mut chroma = [0.0; 12];
    pitch.into_iter().for_each(|pitch| chroma[pitch.class().index()] = 1.0);
    chroma
}
