//! Choosing a tempo, instruments and drums at random. Nothing here looks at the keys.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

use crate::piece::{Piece, Tone};

/// General MIDI's programs, from 0.
const KEYBOARDS: &[i32] = &[0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 6, 7, 11, 16, 19, 19, 20, 21, 24, 25, 46];
const ENSEMBLES: &[i32] = &[40, 41, 42, 44, 45, 48, 48, 49, 52, 53, 60, 61, 68, 70, 71, 73, 74];
const BACKINGS: &[i32] = &[0, 1, 4, 5, 16, 17, 18, 24, 25, 25, 26, 27, 27, 29, 30, 48, 50, 62, 81, 88, 89, 90, 95];
const LEADS: &[i32] = &[22, 26, 29, 30, 40, 40, 52, 53, 53, 54, 54, 56, 64, 65, 66, 68, 71, 73, 75, 80, 81, 85];
const BASSES: &[i32] = &[32, 33, 33, 34, 35, 36, 38, 39, 87];
/// Keys of the drum kit, which between them have toms, bells and hand drums too.
const KITS: [&[i32]; 4] = [
    &[35, 36],
    &[37, 38, 39, 40],
    &[42, 44, 46, 51, 54, 69, 70],
    &[41, 45, 48, 49, 53, 56, 60, 62, 63, 64, 67, 76, 81],
];
const LEAD: i32 = 1;
const BASS: i32 = 2;
const DRUMS: i32 = 9;
const POP_SECONDS: f64 = 150.0;

/// A time in seconds, and a MIDI message: channel, status and data.
pub(crate) type Message = (f64, [i32; 4]);

#[derive(Default)]
struct Take(Vec<Message>);

impl Take {
    fn note(&mut self, channel: i32, tone: Tone, velocity: i32) {
        self.0.push((tone.start, [channel, 0x90, tone.pitch, velocity.clamp(1, 127)]));
        self.0.push((tone.end.max(tone.start + 0.03), [channel, 0x80, tone.pitch, 0]));
    }

    /// The wheel reaches two semitones each way.
    fn bend(&mut self, channel: i32, time: f64, cents: f64) {
        let wheel = (8192.0 * (1.0 + cents / 200.0)).clamp(0.0, 16383.0) as i32;
        self.0.push((time, [channel, 0xE0, wheel & 127, wheel >> 7]));
    }

    /// One bar of sixteenths, over and over.
    fn drums(&mut self, [start, end]: [f64; 2], rng: &mut Rng) {
        let (sixteenth, level) = (rng.random_range(0.1..0.2), rng.random_range(60..120));
        for (kit, density) in KITS.into_iter().zip([0.25, 0.2, 0.6, 0.1]) {
            let (pitch, bar) = (pick(kit, rng), [(); 16].map(|()| rng.random_bool(density)));
            for step in (0..((end - start) / sixteenth) as usize).filter(|step| bar[step % 16]) {
                let start = start + step as f64 * sixteenth;
                self.note(DRUMS, Tone { start, end: start + 0.1, pitch }, level + rng.random_range(-12..12));
            }
        }
    }
}

fn pick(choices: &[i32], rng: &mut Rng) -> i32 {
    choices.choose(rng).copied().unwrap_or_default()
}

/// The piece as takes of half a minute or so, each with other instruments. Its times are changed to theirs.
pub(crate) fn arrange(piece: &mut Piece, is_pop: bool, rng: &mut Rng) -> Vec<Vec<Message>> {
    let onsets = piece.tones.chunk_by(|a, b| b.start - a.start < 0.03).count();
    // Most scores state no tempo, so dense ones are slowed.
    let pace = if is_pop { 1.0 } else { (onsets as f64 / piece.end() / 4.5).sqrt() };
    let (stretch, most) = (pace * rng.random_range(0.8..1.25), if is_pop { POP_SECONDS } else { f64::MAX });
    let intro = if rng.random_bool(0.1) { rng.random_range(5.0..20.0) } else { 0.0 };
    piece.retime(|time| intro + (time * stretch).min(most));
    let mut takes = Vec::new();
    if intro > 0.0 {
        piece.keys.insert(0, (0.0, intro, None));
        let mut take = Take::default();
        take.drums([0.0, intro], rng);
        takes.push(take.0);
    }
    let (tuning, mut left) = (rng.random_range(-35.0..35.0), &piece.tones[..]);
    while let Some(first) = left.first() {
        let end = first.start + rng.random_range(20.0..60.0);
        let tones;
        (tones, left) = left.split_at(left.partition_point(|tone| tone.start < end));
        takes.push(take(tones, tuning, rng.random_bool(if is_pop { 0.75 } else { 0.08 }), rng).0);
    }
    takes
}

fn take(tones: &[Tone], tuning: f64, is_band: bool, rng: &mut Rng) -> Take {
    let (mut take, start) = (Take::default(), tones[0].start);
    let body = pick(
        if is_band {
            BACKINGS
        } else if rng.random_bool(0.65) {
            KEYBOARDS
        } else {
            ENSEMBLES
        },
        rng,
    );
    let has_lead = is_band || rng.random_bool(0.3);
    let programs =
        [body, if has_lead { pick(LEADS, rng) } else { body }, if is_band { pick(BASSES, rng) } else { body }];
    let (room, lead_tuning) = (rng.random_range(0..127), tuning + rng.random_range(-12.0..12.0));
    for (channel, program) in (0..).zip(programs) {
        let vibrato = if channel == LEAD && has_lead { rng.random_range(0..127) } else { 0 };
        let volume = if has_lead { rng.random_range(75..127) } else { 100 };
        let settings = [[0xC0, program, 0], [0xB0, 91, room], [0xB0, 1, vibrato], [0xB0, 7, volume]];
        take.0.extend(settings.map(|[status, first, second]| (start, [channel, status, first, second])));
        take.bend(channel, start, tuning + rng.random_range(-4.0..4.0));
    }
    // The pedal of a keyboard changes at steady times, whatever the harmony does.
    let pedal = (body < 6 && rng.random_bool(0.5)).then(|| rng.random_range(0.3..1.5));
    let (level, touch, scoops) = (rng.random_range(45..105), rng.random_range(0.6..1.1), has_lead && rng.random());
    for (index, tone) in tones.iter().enumerate() {
        let near = &tones[index.saturating_sub(24)..tones.len().min(index + 12)];
        let others = || near.iter().filter(|other| other.start < tone.start + 0.03 && other.end > tone.start + 0.03);
        let is_top = tone.pitch >= 58 && others().all(|other| other.pitch <= tone.pitch);
        let is_bass = tone.pitch < 56 && others().all(|other| other.pitch >= tone.pitch);
        let start = tone.start + rng.random_range(0.0..0.02);
        let played = Tone { start, end: start + touch * (tone.end - tone.start), ..*tone };
        let velocity = level + (12.0 * (start / 3.0).sin()) as i32 + rng.random_range(-10..10);
        if is_top && has_lead {
            let scoop = if scoops { rng.random_range(-120.0..30.0) } else { 0.0 };
            let aim = lead_tuning + if scoops { rng.random_range(-20.0..20.0) } else { 0.0 };
            for step in (0..=4).map(f64::from) {
                take.bend(LEAD, start + 0.025 * step, aim + scoop * (1.0 - step / 4.0));
            }
            take.note(LEAD, played, velocity + 10);
        } else if is_bass && is_band {
            take.note(BASS, Tone { pitch: 28 + (tone.pitch - 28).rem_euclid(12), ..played }, velocity + 15);
        } else {
            let end = pedal.map_or(played.end, |span: f64| (played.end / span).ceil() * span);
            take.note(0, Tone { end, ..played }, velocity + if is_top { 10 } else { 0 });
        }
    }
    if is_band {
        take.drums([start, tones[tones.len() - 1].start], rng);
    }
    take
}
