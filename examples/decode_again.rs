//! Analyses each file that is named, pins the runner-up of its middle chord, and decodes it again from the same
//! posteriors. It prints how long that takes beside the first analysis.

use std::io::{Write, stdout};
use std::time::{Duration, Instant};

use clausula::analysis::{Analyzer, Constraints};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (analyzer, mut times) = (Analyzer::default(), [Duration::ZERO; 2]);
    for path in std::env::args_os().skip(1) {
        let (score, mut constraints) = (clausula::read::from_path(path)?, Constraints::default());
        // The first use of a model also reads it.
        analyzer.analyze(&score)?;

        let start = Instant::now();
        let posteriors = analyzer.infer(&score)?;
        let first = posteriors.decode(&constraints)?.annotate();
        times[0] += start.elapsed();

        let middle = &first.stretches()[first.stretches().len() / 2];
        let chord = middle.runners_up().first().map_or(middle.chord(), |other| other.chord);
        let start = Instant::now();
        constraints.pins.set_chord(middle.start(), middle.end(), chord);
        constraints.pins.set_key(middle.start(), middle.end(), middle.key());
        std::hint::black_box(posteriors.decode(&constraints)?.annotate());
        times[1] += start.elapsed();
    }
    let [first, again] = times.map(|time| time.as_secs_f64());
    Ok(writeln!(stdout(), "first {first:.3} s, again {again:.3} s: {:.1}%", 100.0 * again / first)?)
}
