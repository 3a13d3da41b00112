//! A beat among the frames.

use super::frames::Frame;

/// A beat, in seconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrackedBeat {
    pub(crate) time: f64,
    /// The last frame at or before it, or else the first.
    pub(crate) frame: usize,
    /// Whether that frame is on it.
    pub(crate) is_struck: bool,
    pub(crate) follows_pause: bool,
}

impl TrackedBeat {
    /// It is struck if a frame is within `reach` seconds.
    pub(crate) fn at(time: f64, frames: &[Frame], reach: f64) -> Self {
        let next = frames.partition_point(|frame| frame.time < time);
        let miss = |frame: &usize| (frames[*frame].time - time).abs();
        let nearest = (next.saturating_sub(1)..frames.len().min(next + 1)).min_by(|a, b| miss(a).total_cmp(&miss(b)));
        let struck = nearest.filter(|frame| miss(frame) <= reach);
        let frame = struck.unwrap_or(next.saturating_sub(1));
        Self { time, frame, is_struck: struck.is_some(), follows_pause: false }
    }
}
