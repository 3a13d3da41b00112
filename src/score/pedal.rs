//! The sustain and sostenuto pedals of one instrument.

/// Each list is in order, and its spans do not overlap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pedals {
    pub(crate) sustain: Vec<Span>,
    pub(crate) sostenuto: Vec<Span>,
}

/// The ticks at which a pedal goes down and comes up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) down: u64,
    pub(crate) up: u64,
}

impl Pedals {
    /// When a key that is down between these ticks is damped, if a pedal makes that later.
    ///
    /// A pedal that goes down just as a key is let go does not catch it: exports change pedal and chord at one tick.
    pub(super) fn release(&self, start: u64, end: u64) -> Option<u64> {
        let around = |spans: &[Span], tick: u64| {
            spans[..spans.partition_point(|span| span.down < tick)].last().copied().filter(|span| span.up > tick)
        };
        let caught = around(&self.sostenuto, end).filter(|span| span.down >= start).map(|span| span.up);
        around(&self.sustain, caught.unwrap_or(end)).map(|span| span.up).or(caught)
    }
}
