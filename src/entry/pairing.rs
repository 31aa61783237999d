//! Which of an entry's eigenvalues, given in any order, answers which question.

use num_complex::Complex64;

/// The nearest pairs first.
fn greedy(exact: &[Complex64], found: &[Complex64]) -> Vec<usize> {
    let mut pairs: Vec<(f64, usize, usize)> = (0..exact.len())
        .flat_map(|i| (0..found.len()).map(move |j| ((exact[i] - found[j]).norm(), i, j)))
        .collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut order, mut is_taken) = (vec![None; exact.len()], vec![false; found.len()]);
    for (_, i, j) in pairs {
        if order[i].is_none() && !is_taken[j] {
            (order[i], is_taken[j]) = (Some(j), true);
        }
    }
    order.into_iter().flatten().collect()
}

/// For each exact value, the place of its own found one. There must be at least as many found.
///
/// Exchanges then lower the sum of the squared errors, which puts real levels in their order even where the
/// errors are larger than the gaps.
pub fn pair(exact: &[Complex64], found: &[Complex64]) -> Vec<usize> {
    let mut order = greedy(exact, found);
    let cost = |i: usize, j: usize| (exact[i] - found[j]).norm_sqr();
    for _ in 0..order.len() {
        let before = order.clone();
        for (a, b) in (0..order.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if cost(a, order[b]) + cost(b, order[a]) < cost(a, order[a]) + cost(b, order[b]) {
                order.swap(a, b);
            }
        }
        if order == before {
            break;
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn close_levels_keep_their_order_and_a_turned_ring_is_turned_back() {
        let real = |values: &[f64]| values.iter().map(Complex64::from).collect::<Vec<_>>();
        assert_eq!(pair(&real(&[0.0, 1.0, 2.0]), &real(&[2.6, 0.6, 1.6])), [1, 2, 0]);
        let ring = |turn: usize| {
            (0..8).map(|k| Complex64::cis(0.785 * ((k + turn) % 8) as f64)).collect::<Vec<_>>()
        };
        assert_eq!(pair(&ring(1), &ring(0)), [1, 2, 3, 4, 5, 6, 7, 0]);
    }
}
