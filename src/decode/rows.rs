//! Sums and maxima over a layer's scores, in a form that becomes vector instructions. No score is NaN.

const LANES: usize = 8;

/// Unlike [`f64::max`], this is one instruction.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The two are equally long. Each group is read whole before it is written, or the compiler would fear an overlap.
#[inline(always)]
pub(crate) fn add(sums: &mut [f64], scores: &[f64]) {
    let ((groups, rest), (others, last)) = (sums.as_chunks_mut::<LANES>(), scores.as_chunks::<LANES>());
    for (group, &other) in groups.iter_mut().zip(others) {
        let mut own = *group;
        for lane in 0..LANES {
            own[lane] += other[lane];
        }
        *group = own;
    }
    rest.iter_mut().zip(last).for_each(|(sum, score)| *sum += score);
}

/// Raises each of `best` to `offset` more than its score, if that is higher.
#[inline(always)]
pub(crate) fn raise(best: &mut [f64], scores: &[f64], offset: f64) {
    best.iter_mut().zip(scores).for_each(|(best, score)| *best = greater(*best, offset + score));
}

#[inline(always)]
pub(crate) fn greatest(scores: &[f64]) -> f64 {
    let ((groups, rest), mut most) = (scores.as_chunks::<LANES>(), [f64::NEG_INFINITY; LANES]);
    for group in groups {
        for lane in 0..LANES {
            most[lane] = greater(most[lane], group[lane]);
        }
    }
    for half in [4, 2, 1] {
        for lane in 0..half {
            most[lane] = greater(most[lane], most[lane + half]);
        }
    }
    rest.iter().copied().fold(most[0], greater)
}

/// The lowest state that has the greatest score, and that score.
#[inline(always)]
pub(crate) fn leader(scores: &[f64]) -> (usize, f64) {
    let most = greatest(scores);
    (scores.iter().position(|&score| score == most).unwrap_or(0), most)
}
