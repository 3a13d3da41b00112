//! What `beats` says of each piece, and what all commands say of its grid.

use clausula::score::{Grid, Moment, Score};

use super::piece::Report;
use super::{Cell, Sheet, counted};

/// Where a score's bars come from, for people.
pub(crate) fn grid(score: &Score) -> String {
    let signatures: Vec<String> = score.time_signatures().iter().map(ToString::to_string).collect();
    let signatures = match signatures.split_last() {
        None => return "no beats or bars".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    };
    let how = if score.grid() == Grid::Replaced { " by estimated beats" } else { "" };
    format!("{signatures}, the file's grid is {}{how}", score.grid())
}

pub(crate) struct Beats {
    beats: Vec<Moment>,
    grid: String,
}

impl Beats {
    pub(crate) fn new(score: &Score) -> clausula::Result<Self> {
        Ok(Self { beats: score.beats()?, grid: grid(score) })
    }

    /// Beats a minute, by the median of their lengths.
    fn tempo(&self) -> Option<f64> {
        let mut lengths: Vec<f64> = self.beats.windows(2).map(|pair| pair[1].seconds() - pair[0].seconds()).collect();
        lengths.sort_by(f64::total_cmp);
        lengths.get(lengths.len() / 2).map(|length| 60.0 / length).filter(|tempo| tempo.is_finite())
    }
}

impl Report for Beats {
    const FORMAT: &str = "beats";
    const ROWS: Option<&str> = Some("beats");

    fn columns() -> Vec<&'static str> {
        vec!["time_sec", "is_downbeat", "measure", "beat"]
    }

    fn rows(&self) -> Vec<Vec<Cell>> {
        let row = |beat: &Moment| {
            let number = beat.beat().map(|number| number as i64);
            vec![beat.seconds().into(), Cell::Flag(beat.is_downbeat()), beat.measure().into(), number.into()]
        };
        self.beats.iter().map(row).collect()
    }

    /// A line for each bar, with each beat's seconds.
    fn text(&self) -> (String, Option<Sheet>) {
        const BEATS_IN_A_LINE: usize = 12;
        let column = |beat: &Moment| (beat.beat().unwrap_or(1.0) as usize - 1) % BEATS_IN_A_LINE;
        let width = self.beats.iter().map(column).max().map_or(0, |last| last + 1);
        let line = |beats: &[Moment]| {
            let mut cells = vec![Cell::Empty; 1 + width];
            cells[0] = beats[0].measure().into();
            beats.iter().for_each(|beat| cells[1 + column(beat)] = Cell::Figure(format!("{:.2}", beat.seconds())));
            cells
        };
        let columns: Vec<String> = ["bar".into()].into_iter().chain((1..=width).map(|beat| beat.to_string())).collect();
        let lines = self.beats.chunk_by(|a, b| column(a) < column(b) && a.measure() == b.measure()).map(line);
        let tempo =
            self.tempo().map(|tempo| format!("; {}, about {tempo:.0} a minute", counted(self.beats.len(), "beat")));
        (self.grid.clone() + &tempo.unwrap_or_default(), Some(Sheet::new(&columns, lines)))
    }

    fn tells_of_grid(&self) -> bool {
        true
    }
}
