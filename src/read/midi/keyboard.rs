//! Note-ons paired with their note-offs.
//!
//! A note-off ends the oldest note of its key, so that a repeated note may overlap the one before. One missing
//! note-off would then pass each later note's end to the note before it, so the notes that lack one are found first.

use std::collections::VecDeque;

use super::channel::Channel;

/// A note-on or note-off.
#[derive(Clone, Copy)]
pub(super) struct Keystroke {
    pub(super) tick: u64,
    pub(super) channel: u8,
    pub(super) key: u8,
    pub(super) is_down: bool,
    pub(super) velocity: u8,
}

#[derive(Clone, Copy)]
pub(super) enum End {
    At(u64),
    /// Nothing in its track ends it. Its key may be struck again.
    Missing {
        struck_again: Option<u64>,
    },
}

/// What one track plays.
pub(super) struct Played {
    /// The note-ons, in the track's order.
    pub(super) notes: Vec<(Keystroke, End)>,
    /// The note-offs that end nothing in this track.
    pub(super) strays: Vec<Keystroke>,
}

/// What a key has done so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum KeyState {
    Up,
    /// With its note's place.
    Down(u32),
    /// Something other than going down and up in turn.
    Tangled,
}

impl Keystroke {
    const KEYS: usize = 16 * 128;

    fn place(self) -> usize {
        usize::from(self.channel) * 128 + usize::from(self.key)
    }
}

pub(super) fn play<'a>(strokes: &[Keystroke], channel: impl Fn(u8) -> Option<&'a Channel>) -> Played {
    let mut played = Played { notes: Vec::with_capacity(strokes.len() / 2), strays: Vec::new() };
    if strokes.is_empty() {
        return played;
    }
    let channels: [_; 16] = std::array::from_fn(|number| channel(number as u8));
    let is_silenced = |on: Keystroke, off: u64| {
        channels[usize::from(on.channel)].and_then(|own| own.silence_after(on.tick)).is_some_and(|tick| tick < off)
    };
    let (mut keys, mut ended) = ([KeyState::Up; Keystroke::KEYS], 0);
    for &stroke in strokes {
        let key = &mut keys[stroke.place()];
        *key = match (*key, stroke.is_down) {
            (KeyState::Up, true) => KeyState::Down(played.notes.len() as u32),
            (KeyState::Down(note), false) if !is_silenced(played.notes[note as usize].0, stroke.tick) => {
                (played.notes[note as usize].1, ended) = (End::At(stroke.tick), ended + 1);
                KeyState::Up
            }
            _ => KeyState::Tangled,
        };
        if stroke.is_down {
            played.notes.push((stroke, End::Missing { struck_again: None }));
        }
    }
    if 2 * ended == strokes.len() {
        return played;
    }

    // Each stroke of the other keys, with the place in `notes` that a note-on has.
    let (mut by_key, mut note) = (Vec::new(), 0);
    for &stroke in strokes {
        if keys[stroke.place()] != KeyState::Up {
            by_key.push((stroke, note));
        }
        note += usize::from(stroke.is_down);
    }
    by_key.sort_by_key(|(stroke, _)| stroke.place());
    for key in by_key.chunk_by(|(a, _), (b, _)| a.place() == b.place()) {
        played.pair(key, channels[usize::from(key[0].0.channel)]);
    }
    played
}

impl Played {
    /// `strokes` are those of one key, in order.
    fn pair(&mut self, strokes: &[(Keystroke, usize)], channel: Option<&Channel>) {
        let silence_after = |index: usize| channel?.silence_after(strokes[index].0.tick);
        let tick = |index: usize| strokes[index].0.tick;
        // Matched from the newest back, the notes that are left over are those without a note-off.
        let mut held: VecDeque<usize> = VecDeque::new();
        let (mut ended, mut offs, mut left_over) = (Vec::new(), Vec::new(), Vec::new());
        for (index, &(stroke, _)) in strokes.iter().enumerate() {
            while held.front().and_then(|&oldest| silence_after(oldest)).is_some_and(|silence| silence < stroke.tick) {
                left_over.extend(held.pop_front());
            }
            if stroke.is_down {
                held.push_back(index);
                continue;
            }
            // A note-off may come just after the note-on that repeats its note.
            let is_repeat = held.len() > 1 && held.back().is_some_and(|&newest| tick(newest) == stroke.tick);
            match held.len().checked_sub(1 + usize::from(is_repeat)).and_then(|place| held.remove(place)) {
                Some(note) => {
                    ended.push(note);
                    offs.push(stroke.tick);
                }
                None => self.strays.push(stroke),
            }
        }
        ended.sort_unstable();
        for (note, off) in ended.into_iter().zip(offs) {
            self.notes[strokes[note].1].1 = End::At(off);
        }

        for note in left_over.into_iter().chain(held) {
            let next = strokes.get(strokes.partition_point(|(stroke, _)| stroke.tick <= tick(note))).map(|next| next.0);
            let silence = silence_after(note).filter(|&silence| next.is_none_or(|next| silence <= next.tick));
            // One note-off serves a note that was sent twice.
            let end = silence.or(next.filter(|next| !next.is_down).map(|next| next.tick));
            let missing = End::Missing { struck_again: next.map(|next| next.tick) };
            self.notes[strokes[note].1].1 = end.map_or(missing, End::At);
        }
    }
}
