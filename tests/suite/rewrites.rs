//! The chorales, stored in other ways that lose nothing, give the same events and chords.

use crate::common;
use crate::common::midi::{self, Q, Track, chunk, header};
use crate::common::piece::{Note, Piece, chorales, file};
use crate::common::xml;
use clausula::analysis::{Analyzer, Stretch};
use clausula::score::{Cut, Moment, Score};
use clausula::theory::{Key, PitchClass};
use rayon::prelude::*;

/// A name, the rewrite, and some words of the warning that it must draw.
type Rewrite = (&'static str, fn(&Piece) -> Vec<u8>, &'static str);
type Events = Vec<(Vec<u8>, Vec<u8>)>;

#[rustfmt::skip]
const CONTAINERS: &[Rewrite] = &[
    ("format 0", |piece| Track::merged(&piece.tracks()).file(), ""),
    ("one channel", |piece| piece.on_piano().file(), ""),
    ("tracks reversed", |piece| file(&piece.tracks().into_iter().rev().collect::<Vec<_>>()), ""),
    ("format 2", in_two_patterns, ""),
    ("RIFF", |piece| riff(&piece.file()), ""),
    ("karaoke", |piece| with_track(piece, (0..40).fold(Track::new().name("Words"), |track, n| track.event(n * Q, b"\xff\x01\x03F#m"))), ""),
    ("24 ticks a quarter", |piece| midi::file(1, 24, &rescaled(piece, |tick| tick / 20).tracks()), ""),
    ("19,200 ticks a quarter", |piece| midi::file(1, 19_200, &rescaled(piece, |tick| tick * 40).tracks()), ""),
    ("unknown chunks", |piece| between_tracks(piece, b"XFIH\0\0\0\x0cMTrk\0\0\0\0junk"), ""),
    ("a longer header", |piece| [b"MThd\0\0\0\x08", &piece.file()[8..14], b"\0\0", &piece.file()[14..]].concat(), ""),
    ("partwise MusicXML", |piece| xml::partwise(&notated(piece)).into(), ""),
    ("timewise MusicXML", |piece| xml::timewise(&notated(piece)).into(), ""),
    ("compressed MusicXML", |piece| xml::compressed(&xml::partwise(&notated(piece))), ""),
];

#[rustfmt::skip]
const DAMAGE: &[Rewrite] = &[
    ("too many tracks promised", |piece| patched(piece.file(), 11, &[40]), "of the 40 tracks"),
    ("too few tracks promised", |piece| patched(piece.file(), 11, &[2]), "promises 2 tracks"),
    ("tracks too short", |piece| with_lengths(piece, |length| length - 9), "length is wrong"),
    ("tracks too long", |piece| with_lengths(piece, |length| length + 30), "length is wrong"),
    ("tracks of no length", |piece| with_lengths(piece, |_| 0), "length is wrong"),
    ("tracks of 4 GB", |piece| with_lengths(piece, |_| u32::MAX), "length is wrong"),
    ("a track as long as the file", |piece| patched(piece.file(), 18, &(piece.file().len() as u32 - 22).to_be_bytes()), "length is wrong"),
    ("no end of track", |piece| edited(piece, |events| drop(events.pop())), "no end-of-track"),
    ("an early end of track", |piece| inserted(piece, &[0xff, 0x2f, 0]), "goes on after its end"),
    ("bytes before", |piece| [vec![7; 5000], piece.file()].concat(), "skipped 5000 bytes"),
    ("bytes after", |piece| [piece.file(), vec![0x1a; 77]].concat(), "skipped 77 bytes"),
    ("bytes between", |piece| between_tracks(piece, &[0; 3]), "skipped 3 bytes"),
    ("the last bytes cut off", |piece| piece.file()[..piece.file().len() - 3].into(), "cut off"),
    ("running status across meta events", |piece| running_across(piece, b"\xff\x06\x02hi"), ""),
    ("running status across exclusives", |piece| running_across(piece, b"\xf0\x02\x7d\xf7"), ""),
    ("velocities above 127", |piece| edited(piece, |events| events.iter_mut().filter(|(_, bytes)| bytes[0] >> 4 == 9).for_each(|(_, bytes)| bytes[2] = 128)), "above 127"),
    ("a controller above 127", |piece| inserted(piece, &[0xb0, 7, 200]), "above 127"),
    ("a timing clock", |piece| inserted(piece, &[0xf8]), "system message"),
    ("18 flats", |piece| inserted(piece, &[0xff, 0x59, 2, 0xee, 0]), "impossible key signature"),
    ("a short key signature", |piece| inserted(piece, &[0xff, 0x59, 1, 0]), "impossible key signature"),
    ("a tempo of zero", |piece| inserted(piece, &[0xff, 0x51, 3, 0, 0, 0]), "impossible tempo"),
    ("a bar of no beats", |piece| inserted(piece, &[0xff, 0x58, 4, 0, 2, 24, 8]), "impossible time signature"),
    ("an impossible SMPTE offset", |piece| inserted(piece, &[0xff, 0x54, 5, 255, 99, 99, 99, 200]), ""),
    ("text longer than its track", |piece| inserted(piece, b"\xff\x01\xff\xff\x7fSopran"), "claims too many bytes"),
    ("text that swallows notes", |piece| inserted(piece, b"\xff\x01\x40Sopran"), "claims too many bytes"),
    ("a key signature that swallows notes", |piece| inserted(piece, &[0xff, 0x59, 11, 0, 0]), "claims too many bytes"),
    ("a delta of five bytes", |piece| edited(piece, |events| events[0].0 = [&[0x80; 5][events[0].0.len()..], &events[0].0[..]].concat()), "more than four bytes"),
    ("an absurd delta at the end", |piece| in_soprano(piece, |events| events.last_mut().unwrap().0 = midi::number(0x0fff_ffff)), "cannot be meant"),
    ("an absurd delta before a note", |piece| in_soprano(piece, |events| events.insert(6, (midi::number(0x0fff_ffff), b"\xff\x06\0".into()))), "cannot be meant"),
    ("an absurd delta within a note", |piece| in_soprano(piece, |events| events[7].0 = midi::number(u32::MAX)), "cannot be meant"),
    ("names that are not UTF-8", |piece| file(&piece.tracks().into_iter().map(|track| track.name(b"Fl\xf6te \x92\xff\0\0")).collect::<Vec<_>>()), ""),
];

#[rustfmt::skip]
const NOTES: &[Rewrite] = &[
    ("velocity 0 as note-off", |piece| edited(piece, |events| events.iter_mut().filter(|(_, bytes)| bytes[0] >> 4 == 8).for_each(|(_, bytes)| bytes[0] += 0x10)), ""),
    ("note-offs after the next note-ons", |piece| piece.map_voices(|notes| notes.reverse()).file(), ""),
    ("every note twice", |piece| piece.map_voices(|notes| notes.extend(notes.clone())).file(), ""),
    ("note-offs in a track of their own", |piece| {
        let ons = piece.tracks_with(|track, channel, note| track.event(note.start, &[0x90 + channel, note.pitch, 80]));
        let offs = piece.tracks_with(|track, channel, note| track.event(note.end, &[0x80 + channel, note.pitch, 0]));
        file(&[ons, offs[1..].into()].concat())
    }, ""),
    ("last notes unended", |piece| edited(piece, |events| { let last = events.len() - 2; events[last].1 = b"\xff\x06\0".into() }), "no note-off"),
    ("all-notes-off for note-offs", |piece| file(&piece.tracks_with(|track, channel, note| {
        track.event(note.start, &[0x90 + channel, note.pitch, 80]).event(note.end, &[0xb0 + channel, 123, 0])
    })), ""),
    ("notes of no length", |piece| with_piano(piece, |track| track.notes(piece.start() + 7, piece.start() + 7, &[30, 61])), "of no length"),
    ("short notes under the sustain pedal", |piece| pedalled(piece, 64), ""),
    ("short notes under the sostenuto pedal", |piece| pedalled(piece, 66), ""),
    ("a pedal that is stuck", |piece| with_piano(piece, |track| track.control(0, 64, 127)), ""),
    ("bent up a tone", |piece| retuned(piece, 2, |track| track.event(0, &[0xe0, 127, 127])), ""),
    ("bent down a fifth", |piece| retuned(piece, -7, |track| track.control(0, 101, 0).control(0, 100, 0).control(0, 6, 14).event(0, &[0xe0, 0, 32])), ""),
    ("bent a little", |piece| retuned(piece, 0, |track| track.event(0, &[0xe0, 0, 76])), ""),
    ("coarse tuning", |piece| retuned(piece, 5, |track| track.control(0, 101, 0).control(0, 100, 2).control(0, 6, 69)), ""),
    ("a maker's own parameter", |piece| retuned(piece, 0, |track| track.control(0, 101, 0).control(0, 100, 2).control(0, 99, 1).control(0, 98, 8).control(0, 6, 69)), ""),
    ("master tuning", |piece| retuned(piece, -3, |track| track.exclusive(0, &[0x7f, 0x7f, 4, 4, 0, 61])), ""),
    ("GS key shift", |piece| retuned(piece, 1, |track| track.exclusive(0, &[0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x16, 65, 0x58])), ""),
    ("XG transposition", |piece| retuned(piece, 4, |track| track.exclusive(0, &[0x43, 0x10, 0x4c, 0, 0, 6, 68])), ""),
];

#[rustfmt::skip]
const PARTS: &[Rewrite] = &[
    ("drums on channel 10", |piece| with_track(piece, noise(piece, 10)), ""),
    ("GS drums", |piece| with_track(piece, noise(piece, 11).exclusive(0, &[0x41, 0x10, 0x42, 0x12, 0x40, 0x1a, 0x15, 2, 0x0f])), ""),
    ("XG drums by bank", |piece| with_track(piece, noise(piece, 11).exclusive(0, XG_ON).event(0, &[0xba, 0, 127]).event(0, &[0xca, 0])), ""),
    ("XG drums by part mode", |piece| with_track(piece, noise(piece, 11).exclusive(0, &[0x43, 0x10, 0x4c, 8, 10, 7, 2])), ""),
    ("GM2 drums", |piece| with_track(piece, noise(piece, 11).event(0, &[0xba, 0, 120]).event(0, &[0xca, 0])), ""),
    ("drums by name", |piece| with_track(piece, noise(piece, 11).name("LOOP DRUMS 2")), ""),
    ("drums by behaviour", |piece| with_track(piece, (0..piece.end() / Q * 2).fold(Track::new(), |track, n| {
        track.on_channel(11, n * Q / 2, n * Q / 2 + Q / 4, [&[36, 42][..], &[42], &[38, 42], &[42]][n as usize % 4])
    })), ""),
    ("a helicopter", |piece| with_track(piece, noise(piece, 11).event(0, &[0xca, 125])), ""),
    ("a helicopter on the soprano's channel", |piece| {
        let mut tracks = piece.tracks();
        tracks[1] = tracks[1].clone().event(0, &[0xc0, 52]);
        file(&[tracks, vec![noise(piece, 1).event(0, &[0xc0, 125])]].concat())
    }, ""),
    ("keyswitches", |piece| with_piano(piece, |track| (0..20).fold(track, |track, n| track.notes(n * Q + 9, n * Q + 400, &[[2, 13, 120][n as usize % 3]]))), ""),
    ("channel 10 made melodic by GS", |piece| on_channel_10(piece, Track::new().exclusive(0, &[0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0, 0x1b])), ""),
    ("channel 10 made melodic by XG", |piece| on_channel_10(piece, Track::new().exclusive(0, XG_ON).event(0, &[0xb9, 0, 0]).event(0, &[0xc9, 0])), ""),
];

const XG_ON: &[u8] = &[0x43, 0x10, 0x4c, 0, 0, 0x7e, 0];

fn patched(mut bytes: Vec<u8>, at: usize, patch: &[u8]) -> Vec<u8> {
    bytes[at..at + patch.len()].copy_from_slice(patch);
    bytes
}

fn riff(midi: &[u8]) -> Vec<u8> {
    let sized =
        |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat();
    sized(b"RIFF", &[b"RMID".to_vec(), sized(b"data", midi), sized(b"LIST", b"INFOINAM\x04\0\0\0Air\0")].concat())
}

fn rescaled(piece: &Piece, scale: impl Fn(u32) -> u32) -> Piece {
    let metas = piece.metas.iter().map(|(tick, bytes)| (scale(*tick), bytes.clone())).collect();
    Piece { metas, ..piece.map(|_, note| Note { start: scale(note.start), end: scale(note.end), ..note }) }
}

/// Divides it at the first time past the middle through which no note is held.
fn in_two_patterns(piece: &Piece) -> Vec<u8> {
    let is_seam = |&tick: &u32| {
        piece.notes().any(|note| note.end == tick) && piece.notes().all(|note| note.end <= tick || note.start >= tick)
    };
    let seam = (piece.end() / 2 / Q * Q..).step_by(Q as usize).find(is_seam).unwrap();
    let patterns = [0..seam, seam..u32::MAX].map(|span| {
        let mut pattern = piece.map_voices(|notes| notes.retain(|note| span.contains(&note.start)));
        pattern.metas.retain(|(tick, _)| span.contains(tick));
        Track::merged(&rescaled(&pattern, |tick| tick - span.start).tracks())
    });
    midi::file(2, Q as u16, &patterns)
}

/// Each voice as a part, in the file's own bars, with ties across the barlines.
fn notated(piece: &Piece) -> Vec<Vec<xml::Measure>> {
    let signature = &piece.metas.iter().find(|(_, bytes)| bytes[1] == 0x58).unwrap().1;
    let (beats, unit) = (u32::from(signature[3]), 1 << signature[4]);
    let (bar, divisions) = (beats * 4 * Q / unit, |ticks| ticks * xml::D / Q);
    let first_number = i64::from(piece.start().is_multiple_of(bar)) - i64::from(piece.start() / bar);
    let measure = |notes: &[Note], index: u32| {
        let (start, end) = (index * bar, (index + 1) * bar);
        let mut music = xml::time(beats, unit) + &xml::rest(divisions(bar)) + &xml::step("backup", divisions(bar));
        for note in notes.iter().filter(|note| note.start < end && note.end > start) {
            let name = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"][usize::from(note.pitch % 12)];
            let (from, to) = (note.start.max(start) - start, note.end.min(end) - start);
            let tie = if note.end > end { "<tie type=\"start\"/>" } else { "" };
            music += &xml::step("forward", divisions(from));
            music += &xml::note(&format!("{name}{}", note.pitch / 12 - 1), divisions(to - from), tie);
            music += &xml::step("backup", divisions(to));
        }
        ((first_number + i64::from(index)).to_string(), music)
    };
    piece
        .voices
        .iter()
        .map(|notes| (0..piece.end().div_ceil(bar)).map(|index| measure(notes, index)).collect())
        .collect()
}

fn with_track(piece: &Piece, track: Track) -> Vec<u8> {
    file(&[piece.tracks(), vec![track]].concat())
}

/// All the voices in one track, which `change` adds to.
fn with_piano(piece: &Piece, change: impl Fn(Track) -> Track) -> Vec<u8> {
    file(&[piece.conductor(), change(piece.on_piano().tracks().remove(1))])
}

/// Writes it too low by `semitones`, for `tune` to make up in the conductor's track.
fn retuned(piece: &Piece, semitones: i8, tune: impl Fn(Track) -> Track) -> Vec<u8> {
    let low = piece.on_piano().map(|_, note| Note { pitch: note.pitch.wrapping_add_signed(-semitones), ..note });
    file(&[tune(piece.conductor()), low.tracks().remove(1)])
}

/// Each key is let go after half its time, and a pedal holds the note for the rest.
fn pedalled(piece: &Piece, pedal: u8) -> Vec<u8> {
    file(&piece.tracks_with(|track, channel, note| {
        let track = track.on_channel(channel + 1, note.start, note.start.midpoint(note.end), &[note.pitch]);
        track.event(note.start + 5, &[0xb0 + channel, pedal, 127]).event(note.end, &[0xb0 + channel, pedal, 0])
    }))
}

/// Notes that would change any chord, and that nothing in themselves marks as drums.
fn noise(piece: &Piece, channel: u8) -> Track {
    (0..piece.end() / Q)
        .fold(Track::new(), |track, n| track.on_channel(channel, n * Q, (n + 1) * Q, &[30 + (n * 7 % 40) as u8]))
}

fn on_channel_10(piece: &Piece, setup: Track) -> Vec<u8> {
    file(&[
        piece.conductor(),
        setup,
        piece.notes().fold(Track::new(), |track, note| track.on_channel(10, note.start, note.end, &[note.pitch])),
    ])
}

fn assembled(chunks: Vec<Vec<u8>>) -> Vec<u8> {
    [header(1, chunks.len(), Q as u16), chunks.concat()].concat()
}

fn between_tracks(piece: &Piece, bytes: &[u8]) -> Vec<u8> {
    assembled(piece.tracks().iter().map(|track| [bytes, &track.chunk()].concat()).collect())
}

fn with_lengths(piece: &Piece, wrong: fn(u32) -> u32) -> Vec<u8> {
    let chunks = piece.tracks().into_iter().map(|track| track.chunk());
    assembled(chunks.map(|chunk| patched(chunk.clone(), 4, &wrong(chunk.len() as u32 - 8).to_be_bytes())).collect())
}

fn edited_where(piece: &Piece, is_edited: fn(usize) -> bool, edit: impl Fn(&mut Events)) -> Vec<u8> {
    let chunks = piece.tracks().into_iter().enumerate().map(|(index, track)| {
        let mut events = track.deltas();
        is_edited(index).then(|| edit(&mut events));
        chunk(&events)
    });
    assembled(chunks.collect())
}

/// Edits the events of every voice.
fn edited(piece: &Piece, edit: impl Fn(&mut Events)) -> Vec<u8> {
    edited_where(piece, |track| track > 0, edit)
}

fn in_soprano(piece: &Piece, edit: impl Fn(&mut Events)) -> Vec<u8> {
    edited_where(piece, |track| track == 1, edit)
}

fn inserted(piece: &Piece, bytes: &[u8]) -> Vec<u8> {
    edited(piece, |events| events.insert(4, (vec![0], bytes.into())))
}

/// Every note-off is a note-on without its status, after `interruption`.
fn running_across(piece: &Piece, interruption: &[u8]) -> Vec<u8> {
    edited(piece, |events| {
        for (_, bytes) in events.iter_mut().filter(|(_, bytes)| bytes[0] >> 4 == 8) {
            *bytes = [interruption, &[0, bytes[1], 0]].concat();
        }
    })
}

/// A fixed key keeps the order of simultaneous notes, which the key HMM depends on, out of the chords.
fn stretches(score: &Score, key: Key) -> Vec<Stretch> {
    Analyzer::default().with_key(key).analyze(score).unwrap().stretches().to_vec()
}

fn events_and_chords(score: &Score) -> Vec<String> {
    let place = |at: Moment| format!("{:?} {:?} {:?}", at.quarters(), at.measure(), at.beat());
    let events = score.events(Cut::Tidy).into_iter().map(|event| {
        let (notes, bass) = (event.pitch_classes(), event.bass());
        format!("{} to {:?}: {notes:?} {bass:?} {}", place(event.start()), event.end().quarters(), event.is_accented())
    });
    // A score's spelling can choose another root for a diminished seventh.
    let chords = stretches(score, "C".parse().unwrap()).into_iter().map(|stretch| {
        let chord = stretch.chord().map(|chord| {
            let is_symmetric = chord
                .pitch_classes()
                .iter()
                .all(|class| chord.pitch_classes().contains(PitchClass::new(class.index() as i32 + 3)));
            (chord.pitch_classes(), chord.bass(), (!is_symmetric).then_some(chord.root()))
        });
        format!("{}: {chord:?}", place(stretch.start()))
    });
    events.chain(chords).collect()
}

fn check(rewrites: &[Rewrite]) {
    let pieces = chorales();
    let plain: Vec<Vec<String>> = pieces.iter().map(|piece| events_and_chords(&common::score(piece.file()))).collect();
    let failure = |&(name, rewrite, words): &Rewrite| {
        pieces.iter().zip(&plain).find_map(|(piece, plain)| {
            let score = common::score(rewrite(piece));
            let (found, warning) = (events_and_chords(&score), common::warning(&score));
            let is_warned = warning.contains(words) && warning.is_empty() == words.is_empty();
            let difference = plain.iter().zip(&found).find(|(plain, found)| plain != found);
            (&found != plain || !is_warned)
                .then(|| format!("{name}, {}: {difference:?}; warning {warning:?}", piece.name))
        })
    };
    let failures: Vec<String> = rewrites.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_container_makes_no_difference() {
    check(CONTAINERS);
}

#[test]
fn damage_that_loses_no_note_draws_one_warning_and_makes_no_difference() {
    check(DAMAGE);
}

#[test]
fn the_way_that_notes_are_held_and_tuned_makes_no_difference() {
    check(NOTES);
}

#[test]
fn parts_that_are_not_harmony_make_no_difference() {
    check(PARTS);
}

#[test]
fn smpte_time_gives_the_same_notes_at_the_same_seconds() {
    let timed = |bytes| {
        let events = common::score(bytes).events(Cut::Tidy);
        events
            .iter()
            .map(|event| ((event.start().seconds() * 1e6).round(), event.pitch_classes(), event.bass()))
            .collect::<Vec<_>>()
    };
    for piece in chorales() {
        let piece = Piece { metas: Vec::new(), ..piece };
        // 24 frames of 40 ticks make a second, as two quarter notes do.
        assert_eq!(timed(midi::file(1, 0xe828, &piece.tracks())), timed(piece.file()), "{}", piece.name);
    }
}

#[test]
fn a_transposed_chorale_has_the_transposed_analysis() {
    let analysed = |piece: &Piece, by: i8| {
        let moved = piece.map(|_, note| Note { pitch: note.pitch.wrapping_add_signed(by), ..note });
        let analysis = Analyzer::default().analyze(&common::score(moved.file())).unwrap();
        let back = |class: PitchClass| PitchClass::new(class.index() as i32 - i32::from(by));
        let stretches = analysis.stretches().iter().map(|stretch| {
            let (chord, key) = (stretch.chord().map(|chord| [chord.root(), chord.bass()].map(back)), stretch.key());
            (stretch.start().quarters(), chord, back(key.tonic()), key.mode(), stretch.numeral().cloned())
        });
        stretches.collect::<Vec<_>>()
    };
    chorales().par_iter().for_each(|piece| {
        let plain = analysed(piece, 0);
        for by in -5..=6 {
            assert!(analysed(piece, by) == plain, "{} by {by}", piece.name);
        }
    });
}
