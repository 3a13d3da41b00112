//! Small pieces whose beats are known, to be stored on a grid, off it, or as played.

use super::midi::{Q, Track};

/// Its start and its length in quarter notes, its pitches, and its channel.
type Stroke = (f64, f64, Vec<u8>, u8);

#[derive(Clone, Default)]
pub struct Tune {
    strokes: Vec<Stroke>,
    /// Each beat in quarter notes, and whether it is a downbeat.
    pub beats: Vec<(f64, bool)>,
    end: f64,
}

/// I, IV, V7, I, vi, ii, V and I in C major: the bass, and three notes above it.
const CHORDS: [(u8, [u8; 3]); 8] = [
    (36, [55, 60, 64]),
    (41, [57, 60, 65]),
    (43, [55, 59, 65]),
    (36, [55, 60, 64]),
    (45, [57, 60, 64]),
    (38, [57, 62, 65]),
    (43, [55, 59, 62]),
    (36, [55, 60, 64]),
];

impl Tune {
    /// Adds `count` bars of `beats` beats, each `beat` quarter notes long. `fill` is given the bar's number and chord.
    fn bars(
        mut self,
        count: usize,
        (beats, beat): (u8, f64),
        fill: impl Fn(usize, u8, [u8; 3]) -> Vec<Stroke>,
    ) -> Self {
        for bar in 0..count {
            let ((bass, chord), start) = (CHORDS[bar % CHORDS.len()], self.end);
            let strokes = fill(bar, bass, chord).into_iter();
            self.strokes
                .extend(strokes.map(|(time, length, pitches, channel)| (start + time, length, pitches, channel)));
            self.beats.extend((0..beats).map(|place| (start + f64::from(place) * beat, place == 0)));
            self.end += f64::from(beats) * beat;
        }
        self
    }

    pub fn waltz(self, count: usize) -> Self {
        self.bars(count, (3, 1.0), |bar, bass, chord| {
            let tune = |time, length, voice: usize| (time, length, vec![chord[(voice + bar) % 3] + 12], 1);
            let melody =
                if bar % 4 == 3 { vec![tune(0.0, 3.0, 1)] } else { vec![tune(0.0, 2.0, 2), tune(2.0, 1.0, 1)] };
            [vec![(0.0, 1.0, vec![bass], 1), (1.0, 0.8, chord.into(), 1), (2.0, 0.8, chord.into(), 1)], melody].concat()
        })
    }

    /// In 4/4, over Alberti's bass.
    pub fn sonatina(self, count: usize) -> Self {
        self.bars(count, (4, 1.0), |bar, bass, chord| {
            let broken = (0..8)
                .map(|step| (0.5 * step as f64, 0.5, vec![[bass + 12, chord[2], chord[1], chord[2]][step % 4]], 1));
            let rhythm: &[(f64, f64)] =
                if bar % 2 == 0 { &[(0.0, 2.0), (2.0, 1.0), (3.0, 1.0)] } else { &[(0.0, 3.0), (3.0, 1.0)] };
            let melody =
                rhythm.iter().zip(bar..).map(|(&(time, length), voice)| (time, length, vec![chord[voice % 3] + 24], 1));
            broken.chain(melody).collect()
        })
    }

    /// In 5/4.
    pub fn quintuple(self, count: usize) -> Self {
        self.bars(count, (5, 1.0), |_, bass, chord| {
            let chords = (1..5).map(|beat| (f64::from(beat), 0.8, chord.into(), 1));
            chords.chain([(0.0, 4.0, vec![bass, chord[2] + 12], 1)]).collect()
        })
    }

    /// In 5/4, as three and two, with drums.
    pub fn quintuple_band(self, count: usize) -> Self {
        self.bars(count, (5, 1.0), |_, bass, chord| {
            let ride = (0..5).map(|beat| (f64::from(beat), 0.1, vec![51], 10));
            let drums = [(0.0, 36), (1.67, 38), (3.0, 36), (4.0, 38)].map(|(time, key)| (time, 0.1, vec![key], 10));
            let chords = [0.67, 2.0, 4.0].map(|time| (time, 0.6, chord.into(), 1));
            ride.chain(drums).chain(chords).chain([(0.0, 2.9, vec![bass], 2), (3.0, 1.9, vec![bass + 7], 2)]).collect()
        })
    }

    /// In 7/8, as two, two and three, with drums.
    pub fn septuple(self, count: usize) -> Self {
        self.bars(count, (7, 0.5), |_, bass, chord| {
            let hats = (0..7).map(|step| (0.5 * f64::from(step), 0.1, vec![42], 10));
            let drums = [(0.0, 36), (1.0, 38), (2.0, 36), (3.0, 38)].map(|(time, key)| (time, 0.1, vec![key], 10));
            let chords = [(0.0, 0.9), (1.0, 0.9), (2.0, 1.4)].map(|(time, length)| (time, length, chord.into(), 1));
            hats.chain(drums).chain(chords).chain([(0.0, 3.4, vec![bass], 2)]).collect()
        })
    }

    /// In 4/4, swung: a ride cymbal, a walking bass, and chords that are never on the first beat.
    pub fn swing(self, count: usize) -> Self {
        self.bars(count, (4, 1.0), |bar, bass, chord| {
            let (next_bass, next) = CHORDS[(bar + 1) % CHORDS.len()];
            let steps = [bass, 36 + chord[1] % 12, bass + 7, next_bass - 1].into_iter().zip(0..);
            let walk = steps.map(|(pitch, beat)| (f64::from(beat), 0.9, vec![pitch], 2));
            let ride = [0.0, 1.0, 1.67, 2.0, 3.0, 3.67].map(|time| (time, 0.1, vec![51], 10));
            let pedal = [1.0, 3.0].map(|time| (time, 0.1, vec![44], 10));
            let comping = [(if bar % 2 == 0 { 1.67 } else { 1.0 }, chord), (3.67, next)];
            walk.chain(ride).chain(pedal).chain(comping.map(|(time, it)| (time, 0.6, it.into(), 1))).collect()
        })
    }

    /// In 6/8.
    pub fn barcarolle(self, count: usize) -> Self {
        self.bars(count, (2, 1.5), |bar, bass, chord| {
            let figure = [bass, chord[0], chord[1], bass + 12, chord[0], chord[1]];
            let broken = (0..6).map(|step| (0.5 * step as f64, 0.5, vec![figure[step]], 1));
            let rhythm = [(0.0, 1.5), (1.5, 1.0), (2.5, 0.5)].into_iter().zip(bar..);
            broken.chain(rhythm.map(|((time, length), voice)| (time, length, vec![chord[voice % 3] + 12], 1))).collect()
        })
    }

    /// In 3/4, with its long chords on the second beat.
    pub fn sarabande(self, count: usize) -> Self {
        self.bars(count, (3, 1.0), |_, bass, chord| {
            let last = (2.5, 0.5, vec![chord[2] + 2], 1);
            vec![
                (0.0, 1.0, [&[bass + 12], &chord[..]].concat(), 1),
                (1.0, 1.5, [&[bass], &chord[..]].concat(), 1),
                last,
            ]
        })
    }

    /// In 4/4. Every chord comes half a beat early, and only the bass is on the beat.
    pub fn syncopated(self, count: usize) -> Self {
        self.bars(count, (4, 1.0), |bar, bass, chord| {
            let next = CHORDS[(bar + 1) % CHORDS.len()].1;
            let chords = [(0.5, chord), (1.5, chord), (2.5, chord), (3.5, next)]
                .map(|(time, chord)| (time, 1.0, chord.into(), 1));
            [&[(0.0, 2.0, vec![bass], 1), (2.0, 2.0, vec![bass + 7], 1)], &chords[..]].concat()
        })
    }

    /// In 4/4: one chord that never changes, over drums.
    pub fn groove(self, count: usize) -> Self {
        self.bars(count, (4, 1.0), |bar, _, _| {
            let hats = (0..8).flat_map(|step| {
                [(vec![42], 10), (vec![48, 55, 64], 1)]
                    .map(|(keys, channel)| (0.5 * f64::from(step), 0.4, keys, channel))
            });
            let others = [(0.0, 36), (1.0, 38), (2.0, 36), (2.5, 36), (3.0, 38)]
                .into_iter()
                .chain((bar % 4 == 0).then_some((0.0, 49)));
            hats.chain(others.map(|(time, key)| (time, 0.1, vec![key], 10))).collect()
        })
    }

    /// `tick` gives the place of a time in quarter notes.
    pub fn track(&self, mut tick: impl FnMut(f64) -> f64) -> Track {
        let mut tick = |time: f64| tick(time).round() as u32;
        self.strokes.iter().fold(Track::new(), |track, (start, length, pitches, channel)| {
            track.on_channel(*channel, tick(*start), tick(start + length), pitches)
        })
    }

    /// On the grid, `late` quarter notes after tick 0.
    pub fn written(&self, late: f64) -> Track {
        self.track(|time| (time + late) * f64::from(Q))
    }

    /// With [`rubato`] and uneven hands, under a recorder's default tempo and signature.
    pub fn played(&self, pace: f64) -> Track {
        let mut count = 0.0_f64;
        self.track(|time| {
            count += 1.0;
            2.0 * f64::from(Q) * (rubato(time, pace) + 0.008 * (count * count).sin())
        })
    }

    /// Its beats and its downbeats, at the times that `seconds` gives.
    pub fn times(&self, seconds: impl Fn(f64) -> f64) -> [Vec<f64>; 2] {
        [false, true].map(|only| self.beats.iter().filter(|beat| beat.1 || !only).map(|beat| seconds(beat.0)).collect())
    }
}

/// The second at which a time in quarter notes is played. A quarter lasts `pace` seconds, give or take a quarter of that.
pub fn rubato(time: f64, pace: f64) -> f64 {
    0.83 + pace * (time + 0.9 * (time / 6.0).sin() + 0.15 * (time / 1.7).sin())
}
