//! An ordered parallel map with a bounded queue, so that only a few results are in memory.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;

/// Gives `take` what `work` makes of each item, until it fails. Each thread may be `ahead` by so many items.
pub(super) fn in_order<I: Send, T: Send, E>(
    items: &mut dyn Iterator<Item = I>,
    ahead: usize,
    work: &(dyn Fn(I) -> T + Sync),
    take: &mut dyn FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let first = Vec::from_iter(items.take(2));
    let is_alone = first.len() < 2 || rayon::current_num_threads() == 1;
    let mut items = first.into_iter().chain(items);
    if is_alone {
        return items.try_for_each(|item| take(work(item)));
    }
    let is_over = &AtomicBool::new(false);
    rayon::in_place_scope_fifo(|scope| {
        let mut waiting = VecDeque::new();
        loop {
            for item in items.by_ref().take(ahead * rayon::current_num_threads() - waiting.len()) {
                let (sender, receiver) = mpsc::sync_channel(1);
                waiting.push_back(receiver);
                scope.spawn_fifo(move |_| _ = (!is_over.load(Ordering::Relaxed)).then(|| sender.send(work(item))));
            }
            // If the work has panicked, the scope passes that on.
            let Some(Ok(result)) = waiting.pop_front().map(|receiver| receiver.recv()) else { return Ok(()) };
            take(result).inspect_err(|_| is_over.store(true, Ordering::Relaxed))?;
        }
    })
}
