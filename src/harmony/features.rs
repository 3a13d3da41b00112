//! The network's input features: for each frame, a row for each pitch class.
//!
//! They are chroma and bass chroma over windows from a beat to the whole piece, note durations, voice leading and
//! metrical position. None depends on a note's name or absolute height, nor on the tempo if there is a grid.

use std::collections::BTreeSet;
use std::ops::Range;

use super::chroma::{Chroma, ChromaSums, Layer, only};
use super::frames::{self, CLUSTER, CUES, Frame};
use super::passage::Passage;
use super::whole_piece::{self, WHOLE};
use crate::neural::Tape;
use crate::theory::Pitch;

/// It changes if an input's meaning does, which would make stored weights wrong.
pub(crate) const VERSION: u32 = 1;
pub(crate) const INPUTS: usize = 80;
/// After a row's cues come its context, its part in the whole piece, what all the rows of a frame share, and then the
/// same again for the layers of the texture.
const CONTEXT: usize = 19;
const SHARED: Range<usize> = 40..64;
const LAYERS: usize = 9;
/// The inputs that tell of the music far around and of the whole piece.
pub(crate) const FAR: [Range<usize>; 2] = [SHARED.start - WHOLE - 4..SHARED.start, INPUTS - WHOLE - 2..INPUTS];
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

/// A passage's frames, with the sums that let any of them look far around itself.
pub(crate) struct Features {
    pub(crate) frames: Vec<Frame>,
    sums: ChromaSums,
    /// Before each frame and after the last, the number of onsets, and of those on a beat or halfway.
    onsets: Vec<[u32; 2]>,
    /// For each frame, how new its harmony is, and whether it starts a low note.
    accents: Vec<[f32; 2]>,
    mean_bass: f32,
    /// The number of parts that have a role.
    pub(super) band_size: usize,
    /// What every frame is told of the whole piece.
    whole: [[Chroma; WHOLE]; 2],
}

impl Features {
    pub(crate) fn new(passage: &Passage) -> Self {
        let frames = frames::cut(passage);
        let (mut onsets, mut heights) = (vec![[0; 2]], [0.0, 1e-9]);
        for frame in &frames {
            let [all, on_grid] = onsets[onsets.len() - 1];
            if let Some(bass) = frame.lowest() {
                heights = [heights[0] + frame.weight() * f64::from(bass.midi()), heights[1] + frame.weight()];
            }
            let is_on_grid =
                frame.place.is_some_and(|at| (at.into_beat + 0.03) % at.beat.min(0.5) < 0.06 && at.into_beat > -0.03);
            onsets.push([all + u32::from(frame.struck != 0), on_grid + u32::from(frame.struck != 0 && is_on_grid)]);
        }
        let mut features = Self {
            sums: ChromaSums::new(&frames),
            frames,
            onsets,
            accents: Vec::new(),
            mean_bass: (heights[0] / heights[1]) as f32,
            band_size: passage
                .tones
                .iter()
                .filter_map(|tone| tone.role.and(Some(tone.part)))
                .collect::<BTreeSet<_>>()
                .len(),
            whole: [[[0.0; 12]; WHOLE]; 2],
        };
        if !features.frames.is_empty() {
            features.accents = (0..features.frames.len()).map(|index| features.accent(index)).collect();
            features.whole = whole_piece::inputs(&features.frames, &features.sums);
        }
        features
    }

    fn accent(&self, index: usize) -> [f32; 2] {
        let sums = &self.sums;
        let [before, after] =
            [(-2.0, 0.0), (0.0, 2.0)].map(|(from, to)| sums.chroma(Layer::All, sums.around(index, from, to)));
        let dot = |a: Chroma, b: Chroma| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let novelty = 1.0 - dot(before, after) / (dot(before, before) * dot(after, after)).sqrt().max(1e-6);
        let frame = &self.frames[index];
        let bass = frame.lowest().filter(|bass| frame.struck >> bass.midi() & 1 == 1);
        [novelty, f32::from(bass.is_some() && bass == sums.lowest(sums.around(index, -0.6, 1.5)))]
    }

    /// Fills the tape's input and links for these frames.
    pub(crate) fn fill(&self, frames: Range<usize>, tape: &mut Tape) {
        tape.input.reshape(12 * frames.len(), INPUTS);
        for (index, rows) in frames.clone().zip(tape.input.as_chunks_mut::<INPUTS>().0.chunks_exact_mut(12)) {
            let (shared, context, layers) = (self.shared(index), self.context(index), self.layers(index));
            for (class, row) in rows.iter_mut().enumerate() {
                let (cues, rest) = row.split_at_mut(CUES);
                cues.iter_mut()
                    .zip(&self.frames[index].cues[class])
                    .for_each(|(input, &cue)| *input = f32::from(cue) / 255.0);
                let copy = |inputs: &mut [f32], chromas: &[Chroma]| {
                    inputs.iter_mut().zip(chromas).for_each(|(input, chroma)| *input = chroma[class]);
                };
                copy(rest, &context);
                copy(&mut rest[CONTEXT..], &self.whole[0]);
                row[SHARED].copy_from_slice(&shared);
                copy(&mut row[SHARED.end..], &layers);
                copy(&mut row[SHARED.end + LAYERS..], &self.whole[1]);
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
        let sums = &self.sums;
        let neighbour = index.checked_add_signed(side as isize)?;
        let quarters = match span {
            Dilation::Frame => return Some(neighbour),
            Dilation::Quarter => 1.0,
            Dilation::Bar => self.frames[index].place.map_or(4.0, |place| place.bar),
        };
        let holding = self.holding(sums.starts[index] + side * quarters)?;
        Some(if holding == index { neighbour } else { holding })
    }

    fn holding(&self, time: f64) -> Option<usize> {
        self.sums.starts.up_to(time + CLUSTER).checked_sub(1)
    }

    /// Each pitch class's part in the music around a frame.
    fn context(&self, index: usize) -> [Chroma; CONTEXT] {
        let sums = &self.sums;
        let frame = &self.frames[index];
        let around = |from: f64, to: f64| sums.around(index, from.max(-8.0), to.clamp(1e-3, 8.0));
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
            only(sums.lowest(beat.clone())),
            only(sums.lowest(bar.clone())),
            only(sums.lowest(around(-1.0, 0.0))),
            only(sums.lowest(around(-2.5, 0.0))),
            only(sums.lowest(around(0.0, 1.0))),
            sums.chroma(Layer::All, beat),
            sums.chroma(Layer::All, bar),
            sums.chroma(Layer::All, around(0.0, 1.0)),
            sums.chroma(Layer::All, around(0.0, 3.0)),
            sums.chroma(Layer::All, sums.around(index, -2.0, 0.0)),
            sums.chroma(Layer::All, sums.around(index, -12.0, 0.0)),
            sums.chroma(Layer::All, sums.around(index, 0.0, 12.0)),
            sums.chroma(Layer::All, sums.around(index, -40.0, 40.0)),
            sums.chroma(Layer::Bass, sums.around(index, -40.0, 40.0)),
            sums.chroma(Layer::All, sums.around(index, -128.0, 0.0)),
            sums.chroma(Layer::All, sums.around(index, 0.0, 128.0)),
        ]
    }

    /// Each pitch class's part in the bass line, the accompaniment and the tune. Without bars, they start at the frame.
    fn layers(&self, index: usize) -> [Chroma; LAYERS] {
        let sums = &self.sums;
        let place = self.frames[index].place;
        let [into_bar, bar, into_beat, beat] =
            place.map_or([0.0, 4.0, 0.0, 1.0], |place| [place.into_bar, place.bar, place.into_beat, place.beat]);
        let half = if ((bar / beat).round() as u32).is_multiple_of(2) { bar / 2.0 } else { bar };
        let into_half = (into_bar + CLUSTER) % half - CLUSTER;
        let span = |into: f64, length: f64| {
            let start = sums.starts[index] - into.min(8.0);
            let first = self.holding(start).unwrap_or(0);
            first..sums.starts.before(start + length.min(8.0) - CLUSTER).max(first + 1)
        };
        [
            only(sums.lowest(span(into_bar, beat))),
            only(sums.lowest(span(into_half, beat))),
            sums.chroma(Layer::Bass, span(into_bar, bar)),
            sums.chroma(Layer::All, span(into_half, half)),
            sums.chroma(Layer::Under, span(into_beat, beat)),
            sums.chroma(Layer::Under, span(into_half, half)),
            sums.chroma(Layer::Under, span(into_bar, bar)),
            sums.chroma(Layer::Top, sums.around(index, -40.0, 40.0)),
            sums.chroma(Layer::Downbeat, sums.around(index, -40.0, 40.0)),
        ]
    }

    fn shared(&self, index: usize) -> [f32; SHARED.end - SHARED.start] {
        let sums = &self.sums;
        let (frame, last) = (&self.frames[index], &self.frames[self.frames.len() - 1]);
        let log = |quarters: f64| (quarters.clamp(0.03, 16.0) as f32).log2() / 3.0;
        let nearness = |quarters: f64| (4.0 / (4.0 + quarters)) as f32;
        let near = sums.around(index, -16.0, 16.0);
        let [onsets, on_grid] = [0, 1].map(|kind| (self.onsets[near.end][kind] - self.onsets[near.start][kind]) as f32);
        let height =
            |pitch: Option<Pitch>| pitch.map_or(0.0, |pitch| (f32::from(pitch.midi()) - self.mean_bass) / 18.0);
        let mut shared = [0.0; SHARED.end - SHARED.start];
        shared[..14].copy_from_slice(&[
            log(frame.length),
            frame.length.min(2.0) as f32,
            log(self.frames[index.saturating_sub(1)].length),
            height(frame.lowest()),
            0.5 * height(frame.highest()),
            frame.struck.count_ones().min(8) as f32 / 4.0,
            frame.classes().len() as f32 / 4.0,
            f32::from(frame.pitches == 0),
            nearness(frame.start - sums.starts[0]),
            nearness(last.start - frame.start),
            log(f64::from(onsets) / (self.frames[near.end - 1].end() - sums.starts[near.start])),
            f32::from(self.band_size > 0),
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
        let (starts, mut sums, mut count) = (&self.sums.starts, [0.0; 2], 0.0_f32);
        let times = (-BARS_COMPARED..=BARS_COMPARED).map(|bars| time + f64::from(bars) * bar);
        for time in times.filter(|&time| time <= starts[starts.len() - 1] + CLUSTER) {
            let Some(other) = self.holding(time) else { continue };
            count += 1.0;
            if time - starts[other] <= CLUSTER {
                sums = [0, 1].map(|kind| sums[kind] + self.accents[other][kind]);
            }
        }
        sums.map(|sum| sum / count.max(1.0))
    }
}
