//! Judging grids and tracking beats, on pieces whose beats are known by construction.

use crate::common::midi::{self, Q, Track};
use crate::common::tune::{Tune, rubato};
use crate::common::{CHORALE, MINOR_CHORALE, PRELUDE, Scratch, clausula, columns, csv, json, score, seeded};
use clausula::analysis::Analyzer;
use clausula::metre::{BeatModel, MetreFinder};
use clausula::score::{Cut, Grid, Note, Score, TimeSignature};
use clausula::theory::Pitch;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

fn found(track: Track) -> Score {
    MetreFinder::auto().find(score(track.file()))
}

fn signature(score: &Score) -> String {
    score.time_signature().unwrap().to_string()
}

/// The F-measures of beats and downbeats. No two known beats are near enough to share one of ours.
fn measures(score: &Score, known: &[Vec<f64>; 2]) -> [f64; 2] {
    let beats = score.beats().unwrap();
    [false, true].map(|only| {
        let ours: Vec<f64> =
            beats.iter().filter(|beat| beat.is_downbeat() || !only).map(|beat| beat.seconds()).collect();
        let known = &known[usize::from(only)];
        let hits = known.iter().filter(|&time| ours.iter().any(|ours| (ours - time).abs() <= 0.07)).count();
        2.0 * hits as f64 / (known.len() + ours.len()) as f64
    })
}

#[track_caller]
fn assert_found(score: &Score, known: &[Vec<f64>; 2], least: f64) {
    let measures = measures(score, known);
    assert!(measures.iter().all(|&measure| measure >= least), "{measures:?} in {:?}", score.time_signature());
}

#[test]
fn a_right_grid_survives_syncopation_a_sarabande_and_any_tempo() {
    let tunes = [
        (Tune::default().waltz(32), (3, 4)),
        (Tune::default().sonatina(24), (4, 4)),
        (Tune::default().barcarolle(24), (6, 8)),
        (Tune::default().sarabande(24), (3, 4)),
        (Tune::default().syncopated(24), (4, 4)),
        (Tune::default().groove(24), (4, 4)),
    ];
    for model in [BeatModel::auto(), clausula::analysis::Models::open().beats] {
        for (index, (tune, (above, below))) in tunes.iter().enumerate() {
            for tempo in [20, 60, 120, 200, 400] {
                let file = tune.written(0.0).metre(0, *above, *below).tempo(0, tempo).file();
                let judged = MetreFinder::auto().with_model(model.clone()).find(score(file));
                assert_eq!(judged.grid(), Grid::Kept, "tune {index} at {tempo}");
                assert_found(&judged, &tune.times(|time| 60.0 * time / f64::from(tempo)), 0.97);
            }
        }
    }
    for example in [CHORALE, MINOR_CHORALE, PRELUDE] {
        assert_eq!(json(&["info", example])["pieces"][0]["grid"], "kept");
    }
}

#[test]
fn barlines_that_are_a_beat_out_or_a_constant_offset_are_shifted() {
    for (tune, beats) in [(Tune::default().waltz(32), 3), (Tune::default().sonatina(24), 4)] {
        for late in [1.0, f64::from(beats) - 1.0, 0.3, 0.5, 1.0 / 6.0, 1.875] {
            let judged = found(tune.written(late).metre(0, beats, 4));
            assert_eq!((judged.grid(), signature(&judged)), (Grid::Shifted, format!("{beats}/4")), "{late}");
            assert_found(&judged, &tune.times(|time| (time + late) / 2.0), 1.0);
            let first = judged.events(Cut::Tidy)[0];
            assert_eq!(
                (first.start().measure(), first.start().beat(), first.is_accented()),
                (Some(1), Some(1.0), true)
            );
            assert!((first.start().quarters().unwrap() - late).abs() < 1e-3, "quarters still count the file's ticks");
        }
    }
}

#[test]
fn a_default_signature_gives_way_to_a_waltz_or_to_six_eight() {
    for (tune, expected) in [(Tune::default().waltz(32), "3/4"), (Tune::default().barcarolle(32), "6/8")] {
        let judged = found(tune.written(0.0));
        assert_eq!(signature(&judged), expected);
        assert_found(&judged, &tune.times(|time| time / 2.0), 0.98);
    }
}

#[test]
fn a_grid_that_drifts_or_has_another_tempo_is_replaced() {
    let tune = Tune::default().sonatina(32);
    for stretch in [1.004, 0.99, 1.62, 1.789] {
        let judged = found(tune.track(|time| time * stretch * f64::from(Q)));
        assert_eq!(judged.grid(), Grid::Replaced, "{stretch}");
        assert_found(&judged, &tune.times(|time| time * stretch / 2.0), 0.95);
    }
}

#[test]
fn the_tracker_follows_rubato_and_a_change_of_metre() {
    let tunes = [
        (Tune::default().waltz(32), 0.45),
        (Tune::default().sonatina(24), 0.8),
        (Tune::default().barcarolle(24), 0.5),
        (Tune::default().waltz(24).sonatina(16).waltz(16), 0.48),
    ];
    for (tune, pace) in tunes {
        let judged = found(tune.played(pace));
        assert_eq!(judged.grid(), Grid::Replaced);
        assert_found(&judged, &tune.times(|time| rubato(time, pace)), 0.93);
    }
}

#[test]
fn the_drums_show_the_beat_where_the_notes_do_not() {
    let tune = Tune::default().groove(24);
    let [beats, _] =
        measures(&found(tune.track(|time| 517.0 * (time + 0.4))), &tune.times(|time| 517.0 * (time + 0.4) / 960.0));
    assert!(beats > 0.97, "{beats}");
}

#[test]
fn a_performance_gets_the_bars_accents_and_chords_of_its_score() {
    let tune = Tune::default().waltz(32);
    let scratch = Scratch::new();
    let written = scratch.file("written.mid", tune.written(0.0).metre(0, 3, 4).file());
    let played = scratch.file("played.mid", tune.played(0.45).file());
    for model in ["auto", "open"] {
        let chart =
            |file: &str| columns(&csv(&["analyze", file, "--model", model]), &["measure", "beat", "chord", "key"]);
        assert_eq!(chart(&played), chart(&written), "{model}");
    }
    let accents =
        |options: &[&str]| csv(&[&["events"], options].concat()).iter().filter(|row| row["accented"] == "true").count();
    assert!(accents(&[&played]) == accents(&[&written]) && accents(&[&written]) >= 96);
    assert!(accents(&[&played, "--meter", "file"]) < 72);
    assert_eq!(csv(&["analyze", &played, "--per", "bar"]).len(), csv(&["analyze", &written, "--per", "bar"]).len());
    assert!(
        clausula(&["analyze", &played]).ok().contains("C major (3/4, the file's grid is replaced by estimated beats)")
    );
}

#[test]
fn smpte_time_gets_bars_and_no_quarters() {
    let tune = Tune::default().waltz(24);
    let judged = MetreFinder::auto().find(score(midi::file(0, 0xe728, &[tune.track(|time| 450.0 * time)])));
    assert_found(&judged, &tune.times(|time| 0.45 * time), 0.98);
    assert!(judged.beats().unwrap().iter().all(|beat| beat.quarters().is_none()));
}

#[test]
fn a_long_pause_is_not_counted_through() {
    let tune = Tune::default().waltz(32);
    let seconds = |time: f64| rubato(time, 0.45) + if time > 47.99 { 600.0 } else { 0.0 };
    let judged =
        found(tune.track(|time| 960.0 * if (time - 48.0).abs() < 0.01 { seconds(time) } else { seconds(time - 0.02) }));
    assert_found(&judged, &tune.times(seconds), 0.95);
}

fn free(count: usize, seed: u64) -> Track {
    let (mut random, mut tick) = (rand_chacha::ChaCha8Rng::seed_from_u64(seed), 0);
    (0..count).fold(Track::new(), |track, _| {
        tick += random.random_range(90..1700);
        let root = random.random_range(48..66);
        track.notes(
            tick,
            tick + random.random_range(200..1500),
            &[root, root + 4, root + 7][..random.random_range(1..=3)],
        )
    })
}

#[test]
fn a_clip_that_is_too_short_or_too_free_has_seconds_and_no_bars() {
    // A few notes may fall near the grid by chance.
    for (count, slips) in [(5, 2), (9, 2), (20, 1), (40, 0), (100, 0), (400, 0)] {
        assert!(
            (0..12).filter(|&seed| found(free(count, seed)).grid() != Grid::None).count() <= slips,
            "{count} notes"
        );
    }
    let scratch = Scratch::new();
    for track in [free(60, 1), Tune::default().waltz(2).played(0.41)] {
        let file = scratch.file("clip.mid", track.file());
        let rows = csv(&["analyze", &file]);
        assert!(
            rows.iter().all(|row| row["measure"].is_empty() && row["beat"].is_empty() && !row["start_sec"].is_empty())
        );
        assert_eq!(clausula(&["beats", &file, "--format", "csv"]).ok(), "file,time_sec,is_downbeat,measure,beat\n");
        assert!(clausula(&["beats", &file]).ok().ends_with("clip.mid: no beats or bars\n"));
        let piece = &json(&["analyze", &file])["pieces"][0];
        assert!(piece["grid"] == "none" && piece["time_signature"].is_null());
        clausula(&["analyze", &file, "--per", "bar"]).fails(1, &["clip.mid", "no beats or bars"]);
        for meter in ["auto", "estimate"] {
            let run = clausula(&["analyze", &file, "--format", "chart", "--meter", meter]);
            assert!(run.status == 1 && run.err.contains("give its --tempo") && !run.err.contains("--meter"), "{run:?}");
        }
        assert!(clausula(&["beats", &file, "--time-signature", "3/4"]).err.contains("too short or too free"));
    }
    assert_eq!(found(Track::chords(4 * Q, &[&[60, 64, 67], &[55, 59, 62]])).grid(), Grid::Kept);
}

#[test]
fn the_options_overrule_the_judge() {
    let scratch = Scratch::new();
    let file = scratch.file("waltz.mid", Tune::default().waltz(32).written(1.0).file());
    let told = |options: &[&str]| {
        let piece = &json(&[&["beats", &file], options].concat())["pieces"][0];
        let beats = piece["beats"].as_array().unwrap().iter().filter(|beat| beat["is_downbeat"] == true);
        let downbeats: Vec<f64> = beats.take(2).map(|beat| beat["time_sec"].as_f64().unwrap()).collect();
        format!("{} {} {downbeats:?}", piece["grid"], piece["time_signature"]).replace('"', "")
    };
    assert_eq!(told(&[]), "shifted 3/4 [0.5, 2.0]");
    assert_eq!(told(&["--meter", "file"]), "kept 4/4 [2.0, 4.0]");
    assert_eq!(told(&["--meter", "estimate"]), "replaced 3/4 [0.5, 2.0]");
    assert_eq!(told(&["--meter", "none"]), "none null []");
    assert_eq!(told(&["--time-signature", "3/4"]), "shifted 3/4 [0.5, 2.0]");
    assert_eq!(told(&["--time-signature", "3/4", "--meter", "file"]), "shifted 3/4 [1.5, 3.0]");
    assert_eq!(told(&["--time-signature", "3/8", "--meter", "estimate"]), "replaced 3/8 [0.5, 2.0]");
    assert!(told(&["--time-signature", "4/4"]).contains("4/4"));
    clausula(&["beats", &file, "--time-signature", "3/4", "--meter", "none"]).fails(2, &["--time-signature"]);
    for wrong in ["3", "0/4", "3/5", "waltz"] {
        let run = clausula(&["beats", &file, "--time-signature", wrong]);
        assert!(run.status == 2 && run.err.contains("not a time signature"), "{run:?}");
    }
}

/// How many beats each bar has, but for the first and the last.
fn bar_lengths(score: &Score) -> Vec<usize> {
    let lengths: Vec<usize> = score.beats().unwrap().chunk_by(|_, next| !next.is_downbeat()).map(<[_]>::len).collect();
    lengths[1..lengths.len() - 1].into()
}

#[test]
fn a_given_signature_holds_in_every_bar_even_against_the_music() {
    let tune = Tune::default().waltz(11).sonatina(9).waltz(8);
    for (track, signature) in [tune.played(0.48), tune.written(0.0)]
        .into_iter()
        .flat_map(|track| ["2/4", "3/4", "5/4", "9/8"].map(|text| (track.clone(), text)))
    {
        let signature: TimeSignature = signature.parse().unwrap();
        let lengths = bar_lengths(&MetreFinder::auto().with_time_signature(signature).find(score(track.file())));
        assert!(
            lengths.len() > 5 && lengths.iter().all(|&beats| beats == usize::from(signature.beats())),
            "{signature}: {lengths:?}"
        );
    }
}

#[test]
fn five_four_is_found_under_a_default_signature_or_where_it_is_named() {
    let tune = Tune::default().quintuple(24);
    assert_eq!(signature(&found(tune.written(0.0))), "5/4");
    assert_found(&found(tune.written(0.0)), &tune.times(|time| time / 2.0), 0.97);
    let finder = MetreFinder::auto().with_time_signature("5/4".parse().unwrap()).with_tempo(130.0).unwrap();
    assert_found(&finder.find(score(tune.played(0.45).file())), &tune.times(|time| rubato(time, 0.45)), 0.9);
}

/// The second at which a band plays a time in quarter notes. Its tempo drifts by a twentieth.
fn drifting(time: f64, pace: f64) -> f64 {
    0.61 + pace * (time + (time / 20.0).sin())
}

#[test]
fn a_band_keeps_one_metre_in_swing_in_five_and_in_seven() {
    let tunes = [
        (Tune::default().swing(32), [0.33, 0.41, 0.52], 4),
        (Tune::default().quintuple_band(24), [0.38, 0.44, 0.53], 5),
        (Tune::default().septuple(32), [0.43, 0.47, 0.54], 7),
    ];
    for (tune, paces, beats) in tunes {
        for pace in paces {
            let judged = found(tune.track(|time| 960.0 * drifting(time, pace)));
            let lengths = bar_lengths(&judged);
            assert!(lengths.iter().all(|&length| length == beats), "{beats} beats at {pace}: {lengths:?}");
            assert_found(&judged, &tune.times(|time| drifting(time, pace)), 0.95);
            assert!(judged.free_passages().is_empty());
        }
    }
}

/// Random chords, and then a band at `pace` seconds a beat. Also returns the second at which the band starts.
fn with_introduction(seed: u64, pace: f64) -> (Track, f64) {
    let introduction = free(40, seed);
    let end = score(introduction.clone().file()).events(Cut::Tidy).last().unwrap().end().seconds();
    let start = 2.0 * (end / 2.0).ceil();
    (Track::merged(&[introduction, Tune::default().swing(48).track(|time| 960.0 * (start + pace * time))]), start)
}

#[test]
fn an_introduction_out_of_tempo_is_shown_as_free() {
    let scratch = Scratch::new();
    for seed in 0..3 {
        let (track, start) = with_introduction(seed, 0.5);
        let file = scratch.file("song.mid", track.file());
        let piece = &json(&["beats", &file])["pieces"][0];
        let passages: Vec<[f64; 2]> = serde_json::from_value(piece["free_passages"].clone()).unwrap();
        let is_most = |[from, to]: [f64; 2]| to - from > 0.6 * start && to < start + 2.1;
        assert!(matches!(passages[..], [only] if is_most(only)), "{passages:?} before {start}");
        assert!(clausula(&["analyze", &file]).ok().lines().next().unwrap().contains("; out of tempo in bars "));
        assert!(clausula(&["analyze", &file, "--format", "chart"]).ok().contains("\n[Free] out of tempo, bars "));
    }
}

#[test]
fn a_band_has_steady_bars_after_a_free_introduction_with_or_without_a_click() {
    for pace in [0.5, 0.43] {
        let (track, start) = with_introduction(3, pace);
        let beats = found(track).beats().unwrap();
        let later = beats.iter().filter(|beat| beat.is_downbeat() && beat.seconds() > start + 4.0);
        let bars = Vec::from_iter(later.map(|beat| (beat.seconds() - start) / pace / 4.0));
        assert!(bars.len() > 40 && bars.iter().all(|bars| (bars - bars.round()).abs() < 0.02), "{bars:?}");
    }
}

#[test]
fn no_bar_is_numbered_below_zero() {
    let count = (0..12).fold(Track::new(), |track, beat| track.on_channel(10, beat * Q, beat * Q + 40, &[37]));
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", Track::merged(&[count, Tune::default().swing(16).written(12.0)]).file());
    for meter in ["auto", "file", "estimate"] {
        let bars = Vec::from_iter(
            csv(&["beats", &file, "--meter", meter]).iter().map(|row| row["measure"].parse::<i64>().unwrap()),
        );
        assert!(bars.is_sorted() && bars[0] >= 0 && bars.contains(&16), "{meter}: {bars:?}");
    }
}

#[test]
fn a_given_tempo_chooses_the_level_of_the_beat() {
    let tune = Tune::default().sonatina(24);
    let scratch = Scratch::new();
    let file = scratch.file("a.mid", tune.played(0.5).file());
    for (tempo, step) in [("60", 2.0), ("125", 1.0), ("230", 0.5)] {
        let ours: Vec<f64> =
            csv(&["beats", &file, "--tempo", tempo]).iter().map(|row| row["time_sec"].parse().unwrap()).collect();
        let count = (96.0 / step) as usize;
        let hits = (0..count)
            .filter(|&beat| ours.iter().any(|ours| (ours - rubato(beat as f64 * step, 0.5)).abs() < 0.07))
            .count();
        assert!(20 * hits >= 19 * count.max(ours.len()), "{tempo}: {hits} of {count} and {}", ours.len());
    }
    clausula(&["beats", &file, "--tempo", "5"]).fails(2, &["from 20 to 400"]);
    clausula(&["beats", &file, "--tempo", "90", "--meter", "file"]).fails(2, &["--tempo"]);
}

#[test]
fn the_library_judges_a_grid_once_and_by_default() {
    let read = score(Tune::default().waltz(32).written(0.0).file());
    let second = |analyzer: Analyzer, score: &Score| analyzer.analyze(score).unwrap().stretches()[1].start().beat();
    assert_eq!(second(Analyzer::default(), &read), Some(1.0));
    assert_eq!(second(Analyzer::default().with_metre(MetreFinder::none()), &read), None);
    assert_eq!(second(Analyzer::default(), &MetreFinder::file().find(read.clone())), Some(4.0));
}

#[test]
fn the_beats_of_a_file_follow_its_signatures_and_tempi() {
    let track =
        Track::chords(Q / 2, &[&[60][..]; 16]).metre(0, 1, 4).metre(Q, 3, 4).metre(4 * Q, 6, 8).tempo(4 * Q, 60);
    let scratch = Scratch::new();
    let rows = csv(&["beats", &scratch.file("a.mid", track.file())]);
    let expected =
        ["0 false 0 3", "0.5 true 1 1", "1 false 1 2", "1.5 false 1 3", "2 true 2 1", "3.5 false 2 2", "5 true 3 1"];
    assert_eq!(columns(&rows, &["time_sec", "is_downbeat", "measure", "beat"]), expected);
}

#[test]
fn more_beats_than_the_limit_are_refused() {
    let sparse = |track: Track, note: u32| track.notes(note * 900 * 24, note * 900 * 24 + 1, &[60]);
    let track = (0..400).fold(Track::new().metre(0, 4, 64).tempo(0, 2000), sparse);
    let error = MetreFinder::auto().find(score(midi::file(0, 24, &[track]))).beats().unwrap_err();
    assert!(error.to_string().contains("the limit is 20000 beats, and 4 more for each note"), "{error}");

    // With notes enough for every beat.
    let notes = (0..1_300_000).map(|note| Note::new(Pitch::new(60).unwrap(), 4 * note, 4 * note + 4));
    let error = Score::from_notes(notes, 1, (4, 4)).unwrap().beats().unwrap_err();
    assert!(error.to_string().contains("limit of 5000000 beats"), "{error}");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn beats_count_on_and_every_time_lies_between_its_own(pace in 0.3..0.9, bars in 6..20_usize, shift in -12..12_i8) {
        let tune = Tune::default().waltz(bars).sonatina(bars / 2);
        let judged = found(tune.played(pace));
        let beats = judged.beats().unwrap();
        for pair in beats.windows(2) {
            let ([bar, next_bar], [beat, next_beat]) = ([pair[0].measure(), pair[1].measure()], [pair[0].beat(), pair[1].beat()]);
            prop_assert!(pair[0].seconds() < pair[1].seconds());
            prop_assert!((next_bar, next_beat) == (bar, beat.map(|beat| beat + 1.0)) || (next_bar, next_beat) == (bar.map(|bar| bar + 1), Some(1.0)));
        }
        for event in judged.events(Cut::Tidy) {
            let start = event.start();
            let Some(beat) = beats.iter().rfind(|beat| beat.seconds() <= start.seconds()) else { continue };
            prop_assert_eq!((start.measure(), start.beat().map(f64::floor)), (beat.measure(), beat.beat()));
            prop_assert_eq!(event.is_accented(), beat.seconds() == start.seconds());
        }
        let tuning = [(101, 0), (100, 2), (6, 64_u8.wrapping_add_signed(shift))];
        let moved = found(tuning.iter().fold(tune.played(pace), |track, &(number, value)| track.control(0, number, value)));
        prop_assert!(moved.beats().unwrap() == beats, "the key changes nothing");
    }
}
