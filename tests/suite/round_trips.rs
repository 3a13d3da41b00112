//! Whatever we write reads back as what it was written from.

use crate::common;
use crate::common::midi::{Q, Track};
use crate::common::xml::{self, D};
use crate::common::{Row, Scratch, clausula, columns, csv};
use clausula::score::Score;
use clausula::theory::{Chord, PitchClassSet};
use proptest::prelude::*;
use proptest::sample::select;

const SHAPES: &[&[u8]] = &[
    &[0, 4, 7],
    &[0, 3, 7],
    &[0, 3, 6],
    &[0, 4, 8],
    &[0, 7],
    &[0, 5, 7],
    &[0, 2, 7],
    &[0, 4, 7, 10],
    &[0, 4, 7, 11],
    &[0, 3, 7, 10],
    &[0, 3, 6, 10],
    &[0, 3, 6, 9],
    &[0, 4, 7, 9],
    &[0, 3, 7, 9],
    &[0, 4, 6, 10],
    &[0, 5, 7, 10],
    &[0, 2, 4, 7],
    &[0, 2, 4, 7, 10],
    &[0, 1, 4, 7, 10],
    &[],
];
const METRES: &[(u8, u8)] = &[(4, 4), (3, 4), (2, 2), (3, 8), (6, 8), (9, 8), (5, 4), (7, 8), (3, 2)];
const NAMES: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];

/// A file in any metre, with one or two chords or rests in each bar, over their own notes or any other.
fn music() -> impl Strategy<Value = Vec<u8>> {
    let chord = (0..12_u8, select(SHAPES), 0..6_usize, 0..12_u8).prop_map(|(root, shape, inversion, foreign)| {
        let bass = if inversion == 5 { foreign } else { root + shape.get(inversion).unwrap_or(&0) };
        let upper = shape.iter().map(|interval| 60 + root + interval);
        Vec::from_iter(shape.first().map(|_| 36 + bass % 12).into_iter().chain(upper))
    });
    let bars = prop::collection::vec((chord.clone(), chord, 0..6_u8), 2..7);
    (select(METRES), bars, any::<bool>()).prop_map(|((count, unit), bars, is_score)| {
        let mut bars = Vec::from_iter(bars.into_iter().map(|(first, second, cut)| {
            let cut = if cut < count { cut } else { 0 };
            Vec::from_iter([(first, cut), (second, count - cut)].into_iter().filter(|&(_, length)| length > 0))
        }));
        bars.push(vec![(vec![48, 64, 67], count)]);
        let length = |units: u8, quarter: u32| u32::from(units) * 4 * quarter / u32::from(unit);
        if is_score {
            let written = |(keys, units): &(Vec<u8>, u8)| {
                let names =
                    Vec::from_iter(keys.iter().map(|key| format!("{}{}", NAMES[usize::from(key % 12)], key / 12 - 1)));
                if keys.is_empty() {
                    xml::rest(length(*units, D))
                } else {
                    xml::chord(&names.join(" "), length(*units, D))
                }
            };
            let bar = |bar: &Vec<_>| xml::time(count, unit.into()) + &String::from_iter(bar.iter().map(written));
            return xml::solo(&Vec::from_iter(bars.iter().map(bar))).into_bytes();
        }
        let add = |(track, start): (Track, u32), (keys, units): &(Vec<u8>, u8)| {
            (track.notes(start, start + length(*units, Q), keys), start + length(*units, Q))
        };
        bars.iter().flatten().fold((Track::new().metre(0, count, unit), 0), add).0.file()
    })
}

fn notes(score: &Score) -> Vec<String> {
    let quarters = |tick| score.moment(tick).quarters().unwrap();
    let notes = score.notes().map(|note| (quarters(note.start()), quarters(note.end()), note.pitch().midi()));
    let mut notes = Vec::from_iter(notes.map(|note| format!("{note:.3?}")));
    notes.sort();
    notes
}

proptest! {
    #![proptest_config(common::seeded(60))]

    #[test]
    fn labels_are_the_same_in_compare(music in music(), model in select(&["auto", "auto", "breve-plus"][..])) {
        let scratch = Scratch::new();
        let path = scratch.file("music.mid", music);
        let with_options = |args: &[&str]| clausula(&[args, &["--meter", "file", "--model", model]].concat());
        let labelled = common::rows(&with_options(&["analyze", &path, "--format", "csv"]).ok());
        let mut chords = columns(&labelled, &["chord"]);
        chords.dedup();
        chords.retain(|chord| chord != "N");
        for name in ["a.csv", "a.json", "a.lab", "a.jams", "a.rntxt", "a.tsv"] {
            let labels = scratch.path(name);
            with_options(&["analyze", &path, "-o", &labels]).ok();
            let run = with_options(&["compare", &path, &labels, "--format", "csv"]);
            // How well a model's labels fit random chords is no matter of their format.
            prop_assert!(run.err.lines().all(|line| line.contains("belong to their chords")), "{}{}", run.err, common::read(&labels));
            let places = common::rows(&run.ok());
            // DCML has no figure for a major seventh under a diminished triad, and so gives it another root.
            let is_rerooted = |place: &Row| name == "a.tsv" && place["chord"].ends_with(":dim/7") && place["verdict"] == "equivalent";
            let other = places.iter().find(|place| place["verdict"] != "same" && !is_rerooted(place));
            prop_assert!(other.is_none() && places.len() >= chords.len(), "{:?}\n{}", other, common::read(&labels));
        }
    }

    #[test]
    fn music_keeps_its_notes(music in music()) {
        let (scratch, is_score) = (Scratch::new(), music.starts_with(b"<"));
        let path = scratch.file("music.mid", &music);
        for (name, option) in [("a.mid", "--quiet"), ("b.mid", "--chord-track"), ("a.musicxml", "--quiet"), ("a.mxl", "--quiet")] {
            clausula(&["analyze", &path, "--meter", "file", option, "-o", &scratch.path(name)]).ok();
            let again = clausula::read::from_path(scratch.path(name)).unwrap();
            prop_assert_eq!(common::warning(&again), "");
            if is_score || name.ends_with(".mid") {
                prop_assert_eq!(notes(&again), notes(&common::score(&music)), "{}", name);
                continue;
            }
            // A reduction has the labels' notes. It starts with their first bar.
            let rows = csv(&["analyze", &path, "--meter", "file"]);
            let quarters = |tick| again.moment(tick).quarters().unwrap();
            let end = quarters(again.notes().map(|note| note.end()).max().unwrap());
            let skipped = rows.last().unwrap()["end_quarter"].parse::<f64>().unwrap() - end;
            for row in rows.iter().filter(|row| row["chord"] != "N") {
                let time = row["start_quarter"].parse::<f64>().unwrap() - skipped + 1e-3;
                let sounding = again.notes().filter(|note| (quarters(note.start())..quarters(note.end())).contains(&time));
                let classes = PitchClassSet::from_iter(sounding.map(|note| note.pitch().class()));
                prop_assert_eq!(classes, row["chord"].parse::<Chord>().unwrap().pitch_classes());
            }
        }
    }
}
