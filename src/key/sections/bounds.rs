//! Where sections start: by the music's own novelty, or by a file.

use std::ops::Range;
use std::path::Path;

use crate::chroma::{Chroma, STEP};
use crate::error::{Error, Result, Warning, quoted};
use crate::read::table::{self, Row};

/// Novelty is worked out for blocks of this many steps.
const BLOCK: usize = 5;
/// It compares this many blocks before a time with as many after, and no section has fewer than this many.
const REACH: usize = 40;
const SHORTEST: usize = 20;
/// The least novelty that starts a section.
const LEAST_NOVELTY: f32 = 0.2;
/// Sections that are given may go on for this many seconds after the music without a warning.
const SLACK: f64 = 5.0;

/// The times at which the sections of a piece start and end.
#[derive(Clone, Debug, PartialEq)]
pub struct Sections(Vec<f64>);

impl Sections {
    /// From times in seconds, in any order. The piece's own start and end count as well.
    pub fn new(seconds: impl IntoIterator<Item = f64>) -> Self {
        let mut times = Vec::from_iter(seconds.into_iter().filter(|&time| time > 0.0));
        times.sort_by(f64::total_cmp);
        Self(times)
    }

    /// Reads a table or a `.lab` file. A row has a start, like `83.5` or `1:23.5`, and perhaps an end and a name.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        times(&table::spaced(&table::text(path)?)).map(Self::new).map_err(|error| error.in_file(path))
    }

    /// They cover `count` steps.
    pub(crate) fn spans(&self, count: usize) -> Vec<Range<usize>> {
        // An end that is all but the piece's own starts nothing.
        let starts =
            self.0.iter().map(|time| (time / STEP).round() as usize).filter(|&step| step < count.saturating_sub(BLOCK));
        between(starts, count)
    }

    /// Tells if they go on well past `count` steps, as those of another piece or in another unit would.
    pub(crate) fn overrun(&self, count: usize) -> Option<Warning> {
        let end = count as f64 * STEP;
        let last = self.0.last().filter(|&&last| last > end + SLACK)?;
        Some(Warning::new(format!("the music ends at {end:.1} s, but its sections go on to {last:.1} s")))
    }
}

fn times(rows: &[Row]) -> Result<Vec<f64>> {
    let (mut columns, mut times) = (None, Vec::new());
    let is_time = |cell: &String| table::seconds(cell).is_some();
    for row in rows.iter().filter(|row| !row.is_comment()) {
        if let Some(start) = row.column(table::STARTS).filter(|_| !row.cells.iter().any(is_time)) {
            columns = Some((start, row.column(table::ENDS)));
        } else if row.column(&["bar", "measure", "start_quarter"]).is_some() && times.is_empty() {
            return Err(row.error("sections are given in seconds, under the heading start_sec"));
        } else if columns.is_some() || !times.is_empty() || row.cells.iter().any(is_time) {
            // A name may be a number too, but not one that could be the end.
            let first = row.cells.iter().position(is_time).filter(|&first| first <= 1).unwrap_or(0);
            let [own, next] = [first, first + 1].map(|column| table::seconds(row.cell(column)));
            let is_end = next.is_some() && (row.cells.len() > first + 2 || next > own);
            let (start, end) = columns.unwrap_or((first, is_end.then_some(first + 1)));
            for column in [start].into_iter().chain(end.filter(|&end| !row.cell(end).is_empty())) {
                let time = table::seconds(row.cell(column)).filter(|&time| time >= 0.0);
                times.push(time.ok_or_else(|| row.error(format!("{} is not a time", quoted(row.cell(column)))))?);
            }
        }
    }
    let advice = "no sections; a row is a start in seconds, like 12.5,verse";
    if times.is_empty() { Err(Error::malformed(advice)) } else { Ok(times) }
}

fn between(starts: impl Iterator<Item = usize>, count: usize) -> Vec<Range<usize>> {
    let mut edges: Vec<usize> = [0].into_iter().chain(starts).chain([count]).collect();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Sections start at the peaks of Foote's novelty. His tapered checkerboard comes to a comparison of the mean chroma
/// before a time with that after it, which takes no matrix. The novelty is one less their correlation.
pub(crate) fn found(steps: &[Chroma]) -> Vec<Range<usize>> {
    let blocks: Vec<Chroma> = steps.chunks(BLOCK).map(|steps| steps.iter().copied().sum::<Chroma>().unit()).collect();
    let taper: [f32; REACH] = std::array::from_fn(|gap| (-(gap as f32 / REACH as f32).powi(2)).exp());
    let mean = |side: &mut dyn Iterator<Item = &Chroma>| {
        side.zip(taper).map(|(&block, weight)| block * weight).sum::<Chroma>().standardised()
    };
    let allowed = SHORTEST..blocks.len().saturating_sub(SHORTEST - 1);
    let novelty = |at: usize| {
        let [before, after] = [mean(&mut blocks[..at].iter().rev()), mean(&mut blocks[at..].iter())];
        if !allowed.contains(&at) || before.is_silent() || after.is_silent() { 0.0 } else { 1.0 - before.dot(after) }
    };
    let novelties: Vec<f32> = (0..blocks.len()).map(novelty).collect();
    let is_peak = |&at: &usize| {
        novelties[at] >= LEAST_NOVELTY
            && novelties[at - SHORTEST..at].iter().all(|&other| other < novelties[at])
            && novelties[at..at + SHORTEST].iter().all(|&other| other <= novelties[at])
    };
    between(allowed.clone().filter(is_peak).map(|at| at * BLOCK), steps.len())
}
