//! The mode classifier: a multilayer perceptron that tells major from minor, in chroma that is turned to its tonic.

use crate::chroma::Chroma;
use crate::neural::{Network, Ports, Tape};
use crate::theory::Mode;

pub(crate) const WIDTH: usize = 16;
/// The first output is the log-odds of minor.
pub(crate) const PORTS: Ports = Ports { ring: 1, inputs: WIDTH, outputs: WIDTH, spans: 1 };

#[derive(Debug, PartialEq)]
pub(crate) struct ModeNetwork(pub(crate) Network);

pub(crate) fn fill(sections: &[Chroma], tape: &mut Tape) {
    tape.input.reset(sections.len(), WIDTH);
    for (row, section) in tape.input.chunks_exact_mut(WIDTH).zip(sections) {
        row[..12].copy_from_slice(&section.standardised().0);
    }
    tape.links = vec![vec![[None; 2]; sections.len()]];
}

impl ModeNetwork {
    pub(crate) fn mode(&self, turned: Chroma) -> Mode {
        let mut tape = Tape::default();
        fill(&[turned], &mut tape);
        self.0.forward(&mut tape, false);
        if tape.output[0] > 0.0 { Mode::Minor } else { Mode::Major }
    }
}
