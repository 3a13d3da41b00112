//! The result of `beats`: each beat's time, bar and number.

use serde::Serialize;

use super::piece::{GridRecord, data, grid_in_words, heading};
use crate::error::Result;
use crate::score::{Moment, Score};
use crate::write::{Cell, Format, Sheet, counted, rounded, texts};

const BEATS_IN_A_LINE: usize = 12;

#[derive(Default, Serialize)]
pub(super) struct BeatRow {
    time_sec: f64,
    is_downbeat: bool,
    measure: Option<i64>,
    beat: Option<i64>,
}

/// What JSON says of the whole piece.
#[derive(Serialize)]
struct BeatsRecord {
    #[serde(flatten)]
    grid: GridRecord,
    /// The seconds at which each passage out of tempo starts and ends.
    free_passages: Vec<[f64; 2]>,
}

/// One piece's beats and downbeats. The table has a line for each bar, with each beat's seconds.
pub fn beats(format: Format, file: &str, score: &Score) -> Result<String> {
    let beats = score.beats()?;
    if format != Format::Table {
        let rows = beats.iter().map(|at| {
            let beat = at.beat().map(|number| number as i64);
            BeatRow { time_sec: rounded(at.seconds(), 6), is_downbeat: at.is_downbeat(), measure: at.measure(), beat }
        });
        let free = score.free_passages().into_iter().map(|passage| passage.map(|at| rounded(at.seconds(), 6)));
        let record = BeatsRecord { grid: score.into(), free_passages: free.collect() };
        return data(format, file, (record, score.warnings()), Some("beats"), rows);
    }
    let column = |beat: &Moment| (beat.beat().unwrap_or(1.0) as usize - 1) % BEATS_IN_A_LINE;
    let width = beats.iter().map(column).max().map_or(0, |last| last + 1);
    let lines = beats.chunk_by(|a, b| column(a) < column(b) && a.measure() == b.measure()).map(|beats| {
        let mut cells = vec![Cell::Empty; 1 + width];
        cells[0] = beats[0].measure().into();
        beats.iter().for_each(|beat| cells[1 + column(beat)] = Cell::Fixed(beat.seconds(), 2));
        cells
    });
    let table = Sheet::new([texts(["bar"]), texts(1..=width)].concat(), lines);
    let tempo = tempo(&beats).map(|tempo| format!("; {}, about {tempo:.0} a minute", counted(beats.len(), "beat")));
    Ok(heading(file, &(grid_in_words(score) + &tempo.unwrap_or_default()), None) + &table.to_string())
}

/// Beats a minute, by the median inter-beat interval.
fn tempo(beats: &[Moment]) -> Option<f64> {
    let mut lengths: Vec<f64> = beats.windows(2).map(|pair| pair[1].seconds() - pair[0].seconds()).collect();
    lengths.sort_by(f64::total_cmp);
    lengths.get(lengths.len() / 2).map(|length| 60.0 / length).filter(|tempo| tempo.is_finite())
}
