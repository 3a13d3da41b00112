//! What is cut from a progression to be played: a whole song or a section, a loop, or a short phrase.

use rand::RngExt;
use rand_chacha::ChaCha8Rng as Rng;

use super::{Choices, Harmony, Progression};
use crate::theory::{Chord, Interval, Key, Mode, PitchClass, Quality};

/// How often a start is drawn before the search for a fitting one is given up.
const TRIES: usize = 12;

/// The first bar of a phrase, or else one of every four.
fn opening(whole: &Progression, rng: &mut Rng) -> usize {
    match &whole.phrases[..] {
        [] => rng.random_range(0..whole.bar_count()) / 4 * 4,
        phrases => rng.one_of(phrases).min(whole.bar_count() - 1),
    }
}

fn with_closing_tonic(mut progression: Progression, rng: &mut Rng) -> Progression {
    let last = progression.chords.last().copied();
    let tonic = progression.chords.iter().rfind(|it| it.is_tonic() && Some(it.key) == last.map(|last| last.key));
    if let Some(&tonic) = tonic {
        let (beats, chord) = (progression.beats_in(progression.bar_count() - 1), tonic.chord.over(tonic.chord.root()));
        let close = Progression::in_turn([(tonic.with(chord), beats * rng.one_of(&[1.0, 1.0, 2.0]))], beats, None);
        progression.append(&close, Interval::UNISON);
    }
    progression
}

/// All of it, perhaps in several choruses if it is short, or 12 to 64 bars from the start of a phrase.
pub(crate) fn song(whole: &Progression, rng: &mut Rng) -> Progression {
    if whole.bar_count() > 48 && rng.random_bool(0.5) {
        let first = if rng.random() { 0 } else { opening(whole, rng).min(whole.bar_count() - 12) };
        return whole.bars(first..first + 4 * rng.random_range(3..=16));
    }
    let mut song = whole.clone();
    for _ in 1..if whole.bar_count() > 40 { 1 } else { rng.one_of(&[1, 1, 2, 3]) } {
        song.append(whole, Interval::UNISON);
    }
    if rng.random_bool(0.2) { with_closing_tonic(song, rng) } else { song }.joined()
}

/// Two, four or eight bars in one key that hold its tonic chord, as a loop.
pub(crate) fn repeated(whole: &Progression, rng: &mut Rng) -> Option<Progression> {
    let mut turns = (0..TRIES).map(|_| {
        let first = opening(whole, rng);
        whole.bars(first..first + rng.one_of(&[2, 4, 4, 4, 4, 8]))
    });
    let mut turn = turns.find(|turn| turn.home.is_some() && turn.chords.iter().any(Harmony::is_tonic))?;
    if (2..=4).contains(&turn.chords.len()) && rng.random_bool(0.25) {
        let length = rng.one_of(&[2.0, 4.0, 4.0]);
        let last = turn.chords.last().copied().filter(|_| turn.chords.len() == 3);
        turn = Progression::in_turn(turn.chords.iter().copied().chain(last).map(|it| (it, length)), 4.0, turn.home);
    }
    Some(in_rounds(&turn, rng))
}

/// Several times. Some end on the tonic, and some go on a step higher.
fn in_rounds(turn: &Progression, rng: &mut Rng) -> Progression {
    let (mut looped, times) = (turn.clone(), rng.one_of(&[1, 2, 2, 2, 3, 4, 4]));
    (1..times).for_each(|_| looped.append(turn, Interval::UNISON));
    if times > 1 && rng.random_bool(0.15) {
        let lift = Interval::new(rng.one_of(&[1, 2]));
        (0..rng.random_range(2..=times)).for_each(|_| looped.append(turn, lift));
    }
    if rng.random_bool(0.2) { with_closing_tonic(looped, rng) } else { looped }.joined()
}

/// Three to fifteen chords in one key, from its tonic to its tonic or, now and then, to its dominant.
pub(crate) fn phrase(whole: &Progression, rng: &mut Rng) -> Option<Vec<Harmony>> {
    let is_home = |it: &Harmony| it.is_tonic() && it.bass() == it.chord.root() && it.chord.shape().len() == 3;
    let is_half = |it: &Harmony| it.key.is_some_and(|key| it.chord == Quality::Major.on(key.dominant().tonic()));
    (0..TRIES).find_map(|_| {
        let later = &whole.chords[rng.random_range(0..whole.chords.len())..];
        let later = &later[later.iter().position(is_home)?..];
        let mut chords = Vec::from_iter(later.iter().take(24).take_while(|it| it.key == later[0].key).copied());
        chords.dedup_by_key(|harmony| (harmony.chord, harmony.pedal));
        let closes: &dyn Fn(&Harmony) -> bool = if rng.random_bool(0.1) { &is_half } else { &is_home };
        let least = rng.one_of(&[2, 3, 3, 3, 3, 4, 4, 5, 6, 7, 9]);
        chords.truncate(least + 1 + chords.iter().take(15).skip(least).position(closes)?);
        Some(chords)
    })
}

/// The start of one phrase, and the cadence of another in a new key, from a pivot chord on. The first chord is never
/// merely one of the new key's, as in `ii V I`.
pub(crate) fn modulation(mut first: Vec<Harmony>, second: &[Harmony], rng: &mut Rng) -> Option<Progression> {
    let cadence = &second[second.len().saturating_sub(rng.random_range(3..=5))..];
    let [.., dominant, tonic] = cadence else { return None };
    let (old, pivot) = (first[0].key?, cadence[0].chord);
    first.truncate(rng.one_of(&[1, 1, 1, 2, 3, 3, 4, 6]));
    let is_within = |chord: Chord, key: Key| {
        let is_own = |note: PitchClass| key.scale().chain([key.tonic() - Interval::MINOR_SECOND]).any(|it| it == note);
        chord.pitch_classes().iter().all(is_own)
    };
    let is_remote = rng.random_bool(0.25);
    let fits = |&by: &Interval| {
        let (new, pivot) = (tonic.key.unwrap_or(old).transposed(by), pivot.transposed(by));
        let is_established = first.len() > 2 && first[1..].iter().any(Harmony::is_tonic);
        new.tonic() != old.tonic()
            && (is_remote || is_within(pivot, old))
            && (is_established || !is_within(first[0].chord, new))
    };
    let moves = Vec::from_iter((0..12).map(Interval::new).filter(fits));
    if moves.is_empty() || dominant.degree() != Some(7) || !tonic.is_tonic() {
        return None;
    }
    let by = rng.one_of(&moves);
    first.extend(cadence.iter().map(|harmony| harmony.transposed(by)));
    Some(Progression { home: None, ..exercise(first, rng) })
}

/// Sections of whole phrases: in one key, in another, and mostly in the first again. The second key has nine chords or
/// more, with a cadence, so it is not merely tonicised.
pub(crate) fn sections(first: &[Harmony], second: &[Harmony], rng: &mut Rng) -> Option<Progression> {
    let (old, new) = (first[0].key?, second[0].key?);
    let tonics = match (old.mode(), new.mode()) {
        (Mode::Major, Mode::Major) => [7, 7, 7, 5, 5, 1, 2, 3, 4, 8],
        (Mode::Major, Mode::Minor) => [9, 9, 9, 9, 9, 0, 0, 2, 4, 4],
        (Mode::Minor, Mode::Major) => [3, 3, 3, 3, 3, 0, 0, 8, 8, 10],
        (Mode::Minor, Mode::Minor) => [7, 7, 7, 7, 5, 5, 5, 1, 2, 3],
    };
    let by = (old.tonic() + Interval::new(rng.one_of(&tonics))).above(new.tonic());
    let away = Vec::from_iter(second.iter().map(|harmony| harmony.transposed(by)));
    let [opening, middle, closing] = [[1, 2, 3], [2, 2, 3], [0, 1, 3]].map(|times| rng.one_of(&times));
    let middle = if away.len() > 8 { middle - 1 } else { middle.max(9_usize.div_ceil(away.len())) };
    let has_cadence = second.windows(2).any(|pair| pair[0].degree() == Some(7) && pair[1].is_tonic());
    let chords = [first.repeat(opening), away.repeat(middle), first.repeat(closing)].concat();
    has_cadence.then(|| Progression { home: (closing > 0).then_some(old), ..exercise(chords, rng) }.joined())
}

/// One chord to a beat, a half bar or a bar, as in an exercise. Some are in three, and some end on a longer chord.
pub(crate) fn exercise(chords: Vec<Harmony>, rng: &mut Rng) -> Progression {
    let (length, beats) = rng.by_weight(&[(2.0, (1.0, 4.0)), (3.0, (2.0, 4.0)), (5.0, (4.0, 4.0)), (1.0, (3.0, 3.0))]);
    let (home, count, is_longer) = (chords.first().and_then(|first| first.key), chords.len(), rng.random_bool(0.3));
    let lengths = (1..).map(|number| if is_longer && number == count { 2.0 * length } else { length });
    Progression::in_turn(chords.into_iter().zip(lengths), beats, home)
}

/// A phrase from tonic to tonic as a loop, which may start anywhere, and mostly ends or starts on the tonic.
pub(crate) fn cycle(mut chords: Vec<Harmony>, rng: &mut Rng) -> Progression {
    chords.pop();
    let (anywhere, home) = (rng.random_range(0..chords.len()), chords[0].key);
    chords.rotate_left(rng.one_of(&[0, 1, 1, anywhere, anywhere]));
    let length = rng.one_of(&[2.0, 4.0, 4.0]);
    let last = if chords.len() % 2 == 1 { 2.0 * length } else { length };
    let lengths = (1..=chords.len()).map(|number| if number == chords.len() { last } else { length });
    in_rounds(&Progression::in_turn(chords.iter().copied().zip(lengths), 4.0, home), rng)
}

/// `ii V I` in sevenths, perhaps after one or two more falling fifths, in a key on the root of `any`.
pub(crate) fn falling_fifths(any: Harmony, rng: &mut Rng) -> Progression {
    use Quality::{DominantSeventh, HalfDiminishedSeventh, Major, MajorSeventh, Minor, MinorSeventh};
    let key = Key::new(any.chord.root(), if rng.random_bool(0.7) { Mode::Major } else { Mode::Minor });
    let mut applied = || rng.one_of(&[MinorSeventh, MinorSeventh, DominantSeventh]);
    let (approach, tonics) = match key.mode() {
        Mode::Major => ([(4, applied()), (9, applied()), (2, MinorSeventh)], [MajorSeventh, MajorSeventh, Major]),
        Mode::Minor => {
            ([(3, MajorSeventh), (8, MajorSeventh), (2, HalfDiminishedSeventh)], [MinorSeventh, Minor, Minor])
        }
    };
    let degrees =
        [&approach[rng.one_of(&[0, 1, 2, 2, 2, 2])..], &[(7, DominantSeventh), (0, rng.one_of(&tonics))]].concat();
    let harmony = |(degree, quality): (i32, Quality)| Harmony {
        key: Some(key),
        ..any.with(quality.on(key.tonic() + Interval::new(degree)))
    };
    let turn = exercise(degrees.into_iter().map(harmony).collect(), rng);
    if rng.random() { turn } else { in_rounds(&turn, rng) }
}

/// A twelve-bar blues, with or without the quick change and the turnaround, in the key of `any`.
pub(crate) fn blues(any: Harmony, rng: &mut Rng) -> Progression {
    let key = Key::new(any.chord.root(), if rng.random_bool(0.85) { Mode::Major } else { Mode::Minor });
    let [quick, tenth, last] = [[0, 5], [5, 7], [0, 7]].map(|degrees| rng.one_of(&degrees));
    let sevenths = rng.one_of(&[[true; 2], [true; 2], [true; 2], [false, true], [false; 2]]);
    let harmony = |degree: i32| {
        let quality = match (key.mode() == Mode::Major || degree == 7, sevenths[usize::from(degree > 0)]) {
            (true, true) => Quality::DominantSeventh,
            (true, false) => Quality::Major,
            (false, true) => Quality::MinorSeventh,
            (false, false) => Quality::Minor,
        };
        (Harmony { key: Some(key), ..any.with(quality.on(key.tonic() + Interval::new(degree))) }, 4.0)
    };
    let chorus = [0, quick, 0, 0, 5, 5, 0, 0, 7, tenth, 0, last].map(harmony);
    Progression::in_turn(chorus.repeat(rng.random_range(1..=3)), 4.0, Some(key)).joined()
}
