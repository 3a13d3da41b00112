//! Chords are spelt for their key. A file's own spelling only chooses between a key's two names.

use crate::common::midi::{Q, Track};
use crate::common::score;
use crate::common::xml::{D, chord, solo, time};
use clausula::analysis::Analyzer;
use clausula::theory::Chord;

const SHARPS: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const FLATS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"];
const FAR: [&str; 12] = ["Dbb", "Db", "C##", "D#", "Fb", "E#", "Gb", "F##", "G#", "Bbb", "A#", "B"];
/// I, IV, ii6, V7 and I in C major, and the like in C minor.
const MAJOR: [[u8; 4]; 5] = [[48, 55, 64, 72], [53, 57, 65, 72], [53, 57, 62, 74], [43, 62, 65, 71], [48, 55, 64, 72]];
const MINOR: [[u8; 4]; 5] = [[48, 55, 63, 72], [53, 56, 65, 72], [53, 56, 62, 74], [43, 62, 65, 71], [48, 55, 63, 72]];

/// The key, and then the symbols and numerals.
fn spelt(file: impl AsRef<[u8]>) -> String {
    let analysis = Analyzer::default().analyze(&score(file)).unwrap();
    let rows = analysis.stretches().iter().map(|row| format!(" {} {}", row.symbol(), row.numeral().unwrap()));
    format!("{}:{}", analysis.key(), String::from_iter(rows))
}

fn as_midi(chords: [[u8; 4]; 5], up: u8, sharps: Option<i8>) -> Vec<u8> {
    let chords = chords.map(|chord| chord.map(|key| key + up));
    let track = Track::chords(4 * Q, &chords.each_ref().map(|chord| &chord[..]));
    sharps.into_iter().fold(track, |track, sharps| track.event(0, &[0xff, 0x59, 2, sharps.cast_unsigned(), 0])).file()
}

fn as_score(chords: [[u8; 4]; 5], up: u8, names: [&str; 12], sharps: i8) -> String {
    let name = |key: u8| format!("{}{}", names[usize::from(key % 12)], key / 12 - 1);
    let signature = format!("<attributes><key><fifths>{sharps}</fifths></key></attributes>");
    solo(&chords.map(|keys| time(4, 4) + &signature + &chord(&keys.map(|key| name(key + up)).join(" "), 4 * D)))
}

#[test]
fn a_sloppy_score_is_spelt_as_its_midi_is() {
    // These keys have one name each, or one that is far plainer.
    for (chords, keys) in [(MAJOR, &[0, 2, 3, 4, 5, 7, 8, 9, 10, 11][..]), (MINOR, &[0, 1, 2, 4, 5, 6, 7, 9, 10, 11])] {
        for (&up, names) in keys.iter().flat_map(|up| [SHARPS, FLATS, FAR].map(|names| (up, names))) {
            assert_eq!(spelt(as_score(chords, up, names, 0)), spelt(as_midi(chords, up, None)), "{up} {names:?}");
        }
    }
    assert_eq!(spelt(as_score(MAJOR, 8, SHARPS, 0)), "Ab major: Ab I Db IV Bbm/Db ii6 Eb7 V7 Ab I");
    assert_eq!(spelt(as_score(MAJOR, 3, SHARPS, 0)), "Eb major: Eb I Ab IV Fm/Ab ii6 Bb7 V7 Eb I");
    assert_eq!(spelt(as_score(MAJOR, 7, FAR, 1)), "G major: G I C IV Am/C ii6 D7 V7 G I");
}

#[test]
fn a_signature_or_the_notes_choose_between_two_names() {
    let (flat, sharp) = ("Gb major: Gb I Cb IV Abm/Cb ii6 Db7 V7 Gb I", "F# major: F# I B IV G#m/B ii6 C#7 V7 F# I");
    assert_eq!([-6, 6].map(|sharps| spelt(as_midi(MAJOR, 6, Some(sharps)))), [flat, sharp]);
    assert_eq!([FLATS, SHARPS].map(|names| spelt(as_score(MAJOR, 6, names, 0))), [flat, sharp]);
    assert_eq!(spelt(as_score(MAJOR, 6, SHARPS, -6)), flat);
    assert!(spelt(as_midi(MAJOR, 1, Some(7))).starts_with("C# major: C# I F# IV"));
    assert!(spelt(as_midi(MINOR, 8, Some(-7))).starts_with("Ab minor: Abm i Dbm iv"));
}

#[test]
fn a_chromatic_chord_has_no_remote_name_unless_it_leads_or_its_key_owns_it() {
    let names = [
        ("Db major", "A:maj7", "Amaj7"),
        ("Db major", "D:7/3", "D7/F#"),
        ("Eb major", "E:7", "E7"),
        ("Eb major", "B:maj", "Cb"),
        ("F# major", "C:9", "C9"),
        ("F# major", "F:maj7", "Fmaj7"),
        ("F# major", "F:dim", "E#dim"),
        ("E major", "C:dim7", "B#dim7"),
        ("B major", "G:dim7", "Gdim7"),
        ("G# minor", "G:dim7", "F##dim7"),
        ("Ab minor", "E:maj", "Fb"),
    ];
    for (key, chord, symbol) in names {
        assert_eq!(chord.parse::<Chord>().unwrap().symbol(key.parse().unwrap()), symbol, "{key}");
    }
}

#[test]
fn a_signature_decides_nothing_else() {
    for (chords, up) in [(MAJOR, 0), (MAJOR, 3), (MAJOR, 8), (MINOR, 9), (MINOR, 1)] {
        for sharps in -7..=7 {
            assert_eq!(spelt(as_midi(chords, up, Some(sharps))), spelt(as_midi(chords, up, None)), "{up} {sharps}");
        }
    }
}

#[test]
fn a_piece_is_named_by_its_own_signature_though_it_goes_on_under_another() {
    let chords = MAJOR.map(|chord| chord.map(|key| key + 1));
    let track = Track::chords(4 * Q, &chords.each_ref().map(|chord| &chord[..]).repeat(2));
    let signed = track.event(0, &[0xff, 0x59, 2, (-5_i8).cast_unsigned(), 0]).event(8 * Q, &[0xff, 0x59, 2, 4, 0]);
    assert!(spelt(signed.file()).starts_with("Db major:"));
}

#[test]
fn the_neighbours_of_c_flat_major_are_spelt_for_b_major() {
    let keys = [[(MAJOR, 11); 3], [(MAJOR, 6); 3], [(MAJOR, 11); 3], [(MAJOR, 11); 3]].concat().into_iter();
    let chords = Vec::from_iter(keys.flat_map(|(chords, up)| chords.map(|chord| chord.map(|key| key + up))));
    let track = Track::chords(Q, &Vec::from_iter(chords.iter().map(|chord| &chord[..])));
    let found = spelt(track.event(0, &[0xff, 0x59, 2, (-7_i8).cast_unsigned(), 0]).file());
    assert!(found.starts_with("B major:") && found.contains("C#7 V7 F# I"), "{found}");
}
