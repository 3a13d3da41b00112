//! Sliding-window sums, in linear time.

/// For each of `count` steps: the sums of the `values` of the steps within `reach` of it, and how many have any.
pub(crate) fn sliding<const N: usize>(
    count: usize,
    reach: usize,
    values: impl Fn(usize) -> Option<[f64; N]>,
) -> impl Iterator<Item = ([f64; N], usize)> {
    let (mut sums, mut held, mut next) = ([0.0; N], 0_usize, 0);
    (0..count).map(move |step| {
        let entering = std::mem::replace(&mut next, count.min(step + reach + 1))..next;
        for (sign, step) in entering.map(|step| (1, step)).chain(step.checked_sub(reach + 1).map(|step| (-1, step))) {
            let Some(values) = values(step) else { continue };
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += sign as f64 * value);
            held = held.saturating_add_signed(sign);
        }
        (sums, held)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_window_is_centred_and_stops_at_the_ends() {
        let values = [Some(1.0), Some(10.0), None, None, None, Some(100.0)];
        let windows = super::sliding(6, 1, |step| values[step].map(|value| [value]));
        let expected = [(11.0, 2), (11.0, 2), (10.0, 1), (0.0, 0), (100.0, 1), (100.0, 1)];
        assert_eq!(Vec::from_iter(windows.map(|([sum], held)| (sum, held))), expected);
    }
}
