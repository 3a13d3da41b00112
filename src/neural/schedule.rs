//! How long a network trains, and when it is scored.

/// A network's habits in training.
pub(crate) struct Pace {
    /// Unless told otherwise, it goes through the corpus this often, in no fewer and no more steps than these.
    pub(crate) epochs: f64,
    pub(crate) steps: [usize; 2],
    /// How often the validation pieces are scored.
    pub(crate) checks: usize,
}

impl Pace {
    /// `epochs` are those that are asked for, if any are.
    pub(crate) fn schedule(&self, steps_an_epoch: f64, epochs: Option<u32>) -> Schedule {
        let steps_for = |epochs: f64| (epochs * steps_an_epoch).ceil() as usize;
        let usual = steps_for(self.epochs).clamp(self.steps[0], self.steps[1]);
        let steps = epochs.map_or(usual, |epochs| steps_for(f64::from(epochs)));
        Schedule { steps, epochs: (steps as f64 / steps_an_epoch).round() as u32, checks: self.checks }
    }
}

/// The plan of one training.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub(crate) steps: usize,
    /// What those come to. One step may go through a small corpus several times.
    pub(crate) epochs: u32,
    checks: usize,
}

impl Schedule {
    /// Each count of steps done, and whether the weights are scored then. Those that are trained already are also
    /// scored after none, so that they are kept if nothing beats them.
    pub(crate) fn stages(self, is_trained: bool) -> impl Iterator<Item = (usize, bool)> {
        let checks_by = move |done: usize| done * self.checks / self.steps;
        (usize::from(!is_trained)..=self.steps)
            .map(move |done| (done, done == 0 || checks_by(done) > checks_by(done - 1)))
    }
}
