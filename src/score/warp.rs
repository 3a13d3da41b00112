//! A piecewise linear time warp, such as that between a performance's ticks and its beats.

/// It is straight between its knots, and goes on straight beyond the first and the last.
#[derive(Clone, Debug)]
pub(crate) struct Warp {
    /// Each is an uneven and a steady time. Both rise.
    knots: Vec<[f64; 2]>,
}

impl Warp {
    /// `None` if there are fewer than two knots.
    pub(crate) fn new(knots: Vec<[f64; 2]>) -> Option<Self> {
        (knots.len() > 1).then_some(Self { knots })
    }

    /// From the times of beats to their count, from 0.
    pub(crate) fn of_beats(times: impl IntoIterator<Item = f64>) -> Option<Self> {
        Self::new(times.into_iter().zip(0_u32..).map(|(time, count)| [time, count.into()]).collect())
    }

    pub(crate) fn steady(&self, tick: f64) -> f64 {
        self.interpolate(0, tick)
    }

    pub(crate) fn tick(&self, steady: f64) -> f64 {
        self.interpolate(1, steady)
    }

    /// The ticks that pass in a unit of steady time, at `tick`.
    pub(super) fn stretch(&self, tick: f64) -> f64 {
        let [from, to] = self.segment(0, tick);
        (to[0] - from[0]) / (to[1] - from[1])
    }

    fn segment(&self, axis: usize, time: f64) -> [[f64; 2]; 2] {
        let next = self.knots.partition_point(|knot| knot[axis] <= time).clamp(1, self.knots.len() - 1);
        [self.knots[next - 1], self.knots[next]]
    }

    fn interpolate(&self, axis: usize, time: f64) -> f64 {
        let ([from, to], other) = (self.segment(axis, time), 1 - axis);
        from[other] + (time - from[axis]) * (to[other] - from[other]) / (to[axis] - from[axis])
    }
}
