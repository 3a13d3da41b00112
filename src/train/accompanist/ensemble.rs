//! Who plays: the parts of each style, with their General MIDI programs.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::bass::{self, Line};
use super::comping::Comping;
use super::drums::Groove;
use super::tune::{Tune, echo, second_voice};
use super::voicing::Voicing;
use super::{Choices, Played, Progression, Unit, colour, drums, figuration, reharmonise};
use crate::harmony::passage::{Passage, Tone};
use crate::harmony::shapes::POWER_CHORD;
use crate::theory::{Chord, IntervalSet, Quality};
use crate::train::augment::{Piece, QUARTER};

pub(super) const PIANO: u8 = 1;
const ORGAN: u8 = 17;
const GUITAR: u8 = 26;
const DISTORTED_GUITAR: u8 = 31;
const DOUBLE_BASS: u8 = 33;
const BASS_GUITAR: u8 = 34;
const STRINGS: u8 = 49;
const SAXOPHONE: u8 = 66;
const FLUTE: u8 = 74;
const SYNTH_BASS: u8 = 39;
const SYNTH_LEAD: u8 = 81;
/// How many bars are played in one way, before the players may change theirs.
const SECTIONS: [usize; 4] = [8, 16, 32, 512];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    /// Held or repeated chords over their bass.
    Blocks,
    Broken,
    /// A first piano book: triads in the left hand, and a tune in the right.
    Primer,
    /// A bass, and a chord after it: a waltz, a march or a stride.
    Vamp,
    Pianist,
    Guitarist,
    /// A guitar in power chords, or in a shuffle, and perhaps a bass.
    Punk,
    Shuffle,
    Band,
    Jazz,
    /// A tune, a bass line, or both, as in a folk song or an old video game.
    Lines,
}

type Part = (u8, Vec<Played>);

/// `progression` must have some chords. The piece's labels say what was played.
pub(crate) fn play(mut progression: Progression, style: Style, rng: &mut Rng) -> Piece {
    if style == Style::Jazz {
        if rng.random_bool(0.15) {
            reharmonise::tritone_substitutes(&mut progression.chords, rng);
        }
        colour::jazz(&mut progression.chords, rng.one_of(&[0.0, 0.0, 0.4, 0.8, 1.0]), rng);
    }
    let (mut parts, length) = (Vec::<Part>::new(), rng.one_of(&SECTIONS));
    let is_bluesy =
        progression.chords.iter().any(|it| it.is_tonic() && it.chord.quality() == Some(Quality::DominantSeventh));
    for first in (0..progression.bar_count()).step_by(length) {
        let section = progression.bars(first..first + length);
        for (program, notes) in
            if section.chords.is_empty() { Vec::new() } else { style.parts(&section, is_bluesy, rng) }
        {
            match parts.iter_mut().find(|part| part.0 == program) {
                Some(part) => part.1.extend(notes),
                None => parts.push((program, notes)),
            }
        }
    }
    let swung = match style {
        Style::Jazz | Style::Shuffle => 0.7,
        Style::Band | Style::Guitarist | Style::Pianist => 0.1,
        _ => 0.0,
    };
    let is_swung = progression.unit == Unit::Quarter && rng.random_bool(swung);
    let swing = if is_swung { rng.one_of(&[0.6, 2.0 / 3.0, 2.0 / 3.0, 0.7]) } else { drums::STRAIGHT };
    for note in parts.iter_mut().flat_map(|part| &mut part.1) {
        (note.start, note.end) = (drums::swung(note.start, swing), drums::swung(note.end, swing));
    }
    as_heard(&mut progression, &parts, matches!(style, Style::Blocks | Style::Guitarist | Style::Punk | Style::Band));
    let mut piece = recorded(&progression, parts);
    if matches!(style, Style::Band | Style::Jazz) && !piece.notes.is_empty() {
        let grooves: &[Groove] = match (style, is_swung) {
            (Style::Jazz, true) => &[Groove::Ride, Groove::Ride, Groove::Brushes],
            (Style::Jazz, false) => &[Groove::Latin, Groove::Latin, Groove::Backbeat, Groove::Ride, Groove::Brushes],
            (_, true) => &[Groove::Backbeat, Groove::Backbeat, Groove::Ride],
            (_, false) => &[Groove::Backbeat, Groove::Backbeat, Groove::Backbeat, Groove::Backbeat, Groove::Latin],
        };
        let groove = if rng.random_bool(0.25) { Groove::Figures } else { rng.one_of(grooves) };
        drums::play(&mut piece, groove, swing, rng);
    }
    piece
}

/// A label loses the added notes that nobody played. One whose only notes were root and fifth is a power chord in a
/// style that `has_power_chords`. In any other, nothing is known of its third.
fn as_heard(progression: &mut Progression, parts: &[Part], has_power_chords: bool) {
    let mut heard = vec![Vec::new(); progression.chords.len()];
    for note in parts.iter().flat_map(|part| &part.1) {
        let first = progression.chords.partition_point(|harmony| harmony.end <= note.start + 0.01);
        let under = progression.chords[first..].iter().take_while(|harmony| harmony.start < note.end - 0.01);
        heard[first..first + under.count()].iter_mut().for_each(|classes| classes.push(note.pitch.class()));
    }
    for (harmony, heard) in progression.chords.iter_mut().zip(heard) {
        let (chord, root) = (harmony.chord, harmony.chord.root());
        if chord.shape() == POWER_CHORD && !has_power_chords {
            harmony.chord = Chord::new(root, IntervalSet::EMPTY).over(chord.bass());
        }
        let Some(quality) = chord.quality().filter(|quality| !quality.is_augmented_sixth()) else { continue };
        let played = chord.shape().iter().filter(|&note| heard.contains(&(root + note)));
        let shape = match played.clone().collect() {
            POWER_CHORD if has_power_chords && chord.bass() == root => POWER_CHORD,
            _ => chord.shape().iter().filter(|&note| quality.shape().contains(note)).chain(played).collect(),
        };
        harmony.chord = Chord::new(root, shape).over(chord.bass());
    }
}

/// The parts' notes under the progression's labels, with the roles that their programs would give them in a file.
pub(super) fn recorded(progression: &Progression, parts: Vec<Part>) -> Piece {
    let (programs, quarters) = (Vec::from_iter(parts.iter().map(|part| Some(part.0))), progression.period() / QUARTER);
    let tones = parts.into_iter().zip(0..).flat_map(|((_, notes), part)| {
        let tone = move |Played { pitch, start, end }| Tone {
            pitch,
            start: quarters * start,
            end: quarters * end,
            part,
            role: None,
        };
        notes.into_iter().map(tone)
    });
    let mut passage = Passage { tones: tones.collect(), pulses: Vec::new() };
    passage.cast(&programs);
    Piece { notes: Piece::from(passage).notes, ..progression.piece() }
}

impl Style {
    fn parts(self, chords: &Progression, is_bluesy: bool, rng: &mut Rng) -> Vec<Part> {
        let (low, middle, high) = (rng.random_range(34..48), rng.random_range(52..64), rng.random_range(68..80));
        let song =
            if is_bluesy && rng.random() { Tune::Blues } else { rng.one_of(&[Tune::Song, Tune::Song, Tune::Simple]) };
        let upper = rng.one_of(&[Voicing::Close, Voicing::Close, Voicing::Upper, Voicing::Open]);
        let (mut parts, tunefulness, tune) = match self {
            Self::Blocks => (vec![(PIANO, blocks(chords, [low + 3, middle], upper, rng))], 0.25, Tune::Simple),
            Self::Broken => {
                let (low, is_prelude) = (low + rng.one_of(&[3, 8, 15]), rng.random_bool(0.35));
                let mut notes = figuration::play(chords, [low, middle - rng.one_of(&[0, 20])], is_prelude, rng);
                if rng.random_bool(0.3) {
                    notes.extend(bass::play(Line::Held, chords, low - 12, rng));
                }
                (vec![(PIANO, notes)], 0.25, song)
            }
            Self::Primer => {
                let left =
                    match rng.one_of(&[Some(Comping::Held), Some(Comping::Repeated), Some(Comping::Repeated), None]) {
                        Some(comping) => comping.play(chords, Voicing::Stacked, low + 7, rng),
                        None => figuration::play(chords, [low + 7, 0], false, rng),
                    };
                (vec![(PIANO, left)], 1.0, rng.one_of(&[Tune::Simple, Tune::Simple, Tune::Simple, Tune::Running, song]))
            }
            Self::Vamp => {
                let oom = bass::play(rng.one_of(&[Line::Oom, Line::Alternating]), chords, low - 2, rng);
                let pah = Comping::Pah.play(chords, upper, middle - 3, rng);
                (vec![(PIANO, [oom, pah].concat())], 0.75, rng.one_of(&[Tune::Simple, Tune::Running, song]))
            }
            Self::Pianist => {
                let lines =
                    [Line::Held, Line::Held, Line::Pulsing, Line::Spread, Line::Spread, Line::Alternating, Line::Riff];
                let left = bass::play(
                    if is_bluesy && rng.random() { Line::Boogie } else { rng.one_of(&lines) },
                    chords,
                    low - 2,
                    rng,
                );
                let right =
                    match rng.one_of(&[Comping::Held, Comping::Repeated, Comping::Syncopated, Comping::Syncopated]) {
                        _ if rng.random_bool(0.2) => figuration::play(chords, [middle, 0], false, rng),
                        comping => comping.play(chords, upper, middle, rng),
                    };
                (vec![(PIANO, [left, right].concat())], 0.55, song)
            }
            Self::Guitarist => (vec![guitar(chords, rng)], 0.6, song),
            Self::Punk | Self::Shuffle => {
                let mut parts = vec![match self {
                    Self::Punk => power_chords(chords, rng),
                    _ => (GUITAR, bass::shuffle(chords, low + 2, rng)),
                }];
                parts.extend(rng.random_bool(0.35).then(|| (BASS_GUITAR, bass::play(Line::Pulsing, chords, 28, rng))));
                (parts, if self == Self::Punk { 0.15 } else { 0.4 }, song)
            }
            Self::Band => (band(chords, [low - 7, middle], is_bluesy, rng), 0.5, song),
            Self::Jazz => {
                (rhythm_section(chords, [low - 6, middle - 3], rng), 0.55, rng.one_of(&[Tune::Solo, Tune::Solo, song]))
            }
            Self::Lines => {
                let lines = if chords.is_jazz() || is_bluesy {
                    [Line::Walking, Line::Walking, Line::Boogie]
                } else {
                    [Line::Riff, Line::Pulsing, Line::Spread]
                };
                let bass = (rng.one_of(&[PIANO, SYNTH_BASS]), bass::play(rng.one_of(&lines), chords, low - 4, rng));
                let tune = rng.one_of(&[Tune::Simple, Tune::Running, song]);
                if rng.random_bool(0.35) { (Vec::new(), 1.0, tune) } else { (vec![bass], 0.55, tune) }
            }
        };
        if rng.random_bool(tunefulness) {
            let program = if self == Self::Jazz { SAXOPHONE } else { FLUTE };
            let mut notes = tune.play(chords, high - if rng.random_bool(0.25) { 7 } else { 0 }, rng);
            match rng.random_range(0..20) {
                _ if matches!(self, Self::Blocks | Self::Broken | Self::Primer | Self::Jazz) => {}
                0..4 => notes.extend(second_voice(&notes, chords, rng)),
                4..6 => parts.push((SYNTH_LEAD, echo(&notes, rng))),
                _ => {}
            }
            parts.push((program, notes));
        }
        parts
    }
}

fn blocks(chords: &Progression, [low, middle]: [u8; 2], upper: Voicing, rng: &mut Rng) -> Vec<Played> {
    let comping = rng.by_weight(&[(6.0, Comping::Held), (3.0, Comping::Repeated), (0.4, Comping::Pad)]);
    if rng.random_bool(0.25) {
        return comping.play(chords, Voicing::Stacked, middle - 4, rng);
    }
    let mut notes = comping.play(chords, upper, middle.max(low + 11), rng);
    if rng.random_bool(0.35) {
        return [notes, bass::play(Line::Held, chords, low, rng)].concat();
    }
    // The bass is struck with each chord.
    let under = |stroke: &[Played]| {
        let harmony = chords.at(stroke[0].start)?;
        let end = stroke[0].end.min(harmony.end);
        Some(Played { pitch: super::voicing::from(low, harmony.bass()), start: stroke[0].start, end })
    };
    let basses = match comping {
        Comping::Pad => bass::play(Line::Held, chords, low, rng),
        _ => notes.chunk_by(|a, b| a.start == b.start).filter_map(under).collect(),
    };
    notes.extend(basses);
    notes
}

/// Strummed, picked, or in power chords.
fn guitar(chords: &Progression, rng: &mut Rng) -> Part {
    let fret = rng.random_range(0..4);
    match rng.random_range(0..10) {
        0..6 => (GUITAR, Comping::Strummed.play(chords, Voicing::Guitar, fret, rng)),
        6..9 => (GUITAR, figuration::play(chords, [40 + fret, 54], false, rng)),
        _ => power_chords(chords, rng),
    }
}

fn power_chords(chords: &Progression, rng: &mut Rng) -> Part {
    let comping = rng.one_of(&[Comping::Held, Comping::Repeated, Comping::Repeated, Comping::Syncopated]);
    (DISTORTED_GUITAR, comping.play(chords, Voicing::Power, rng.random_range(0..4), rng))
}

fn band(chords: &Progression, [low, middle]: [u8; 2], is_bluesy: bool, rng: &mut Rng) -> Vec<Part> {
    #[rustfmt::skip]
    const LINES: [(f64, Line); 7] = [
        (1.0, Line::Held), (2.0, Line::Pulsing), (3.0, Line::Alternating), (4.0, Line::Riff), (1.5, Line::Walking), (0.7, Line::Boogie),
        (1.2, Line::Wandering),
    ];
    let line = if is_bluesy && rng.random_bool(0.4) { Line::Boogie } else { rng.by_weight(&LINES) };
    let mut parts = vec![(BASS_GUITAR, bass::play(line, chords, low, rng))];
    for player in 0..rng.one_of(&[1, 2, 2, 3]) {
        let (floor, voicing) = (
            middle + rng.random_range(0..14) - 5,
            rng.one_of(&[Voicing::Close, Voicing::Close, Voicing::Open, Voicing::Stacked]),
        );
        let comping = rng.one_of(&[Comping::Repeated, Comping::Pah, Comping::Syncopated, Comping::Syncopated]);
        parts.push(match rng.random_range(0..if player == 0 { 9 } else { 11 }) {
            0 if is_bluesy => (GUITAR, bass::shuffle(chords, 40, rng)),
            0..3 => guitar(chords, rng),
            3..6 => (PIANO, comping.play(chords, voicing, floor, rng)),
            6..8 => (STRINGS, rng.one_of(&[Comping::Held, Comping::Pad]).play(chords, voicing, floor, rng)),
            8 => (SYNTH_LEAD, figuration::play(chords, [floor - 5, 0], false, rng)),
            _ => (ORGAN, rng.one_of(&[Tune::Descant, Tune::Running]).play(chords, floor + 10, rng)),
        });
    }
    parts
}

/// A trio, perhaps with a guitar, or a pianist who is their own bass player.
fn rhythm_section(chords: &Progression, [low, middle]: [u8; 2], rng: &mut Rng) -> Vec<Part> {
    let (bassist, lines) = match rng.random_bool(0.7) {
        true => (
            DOUBLE_BASS,
            [Line::Walking, Line::Walking, Line::Wandering, Line::Alternating, Line::Alternating, Line::Riff],
        ),
        false => (PIANO, [Line::Walking, Line::Alternating, Line::Alternating, Line::Held, Line::Held, Line::Oom]),
    };
    let comping = rng.one_of(&[
        Comping::Free,
        Comping::Free,
        Comping::Syncopated,
        Comping::Syncopated,
        Comping::Held,
        Comping::Pah,
    ]);
    let voicing =
        rng.by_weight(&[(4.0, Voicing::Rootless), (3.0, Voicing::Close), (1.0, Voicing::Open), (1.5, Voicing::Shell)]);
    let mut parts = vec![
        (bassist, bass::play(rng.one_of(&lines), chords, low, rng)),
        (PIANO, comping.play(chords, voicing, middle, rng)),
    ];
    match rng.random_range(0..10) {
        0..2 => parts.push((GUITAR, Comping::Repeated.play(chords, Voicing::Close, middle - 3, rng))),
        2 => parts.push((ORGAN, Comping::Pad.play(chords, Voicing::Close, middle + 7, rng))),
        3 => parts.push((GUITAR, figuration::play(chords, [middle, 0], false, rng))),
        _ => {}
    }
    parts
}
