//! Finds the folds and crossings of a branch whose λ is noisy. They are marked on its nearest points.

use crate::solver::branch::point::{BranchPoint, Role};

/// λ must fall back from an extreme by this share before that counts as a fold. It is half of the least that is to
/// be seen: in 4-D, the exact λ comes back by just under 1 % between the second fold and max u = 6.5.
const RETREAT: f64 = 0.005;

/// The places of the extremes, a maximum first.
pub fn folds(lambdas: &[f64]) -> Vec<usize> {
    let (mut folds, mut extreme, mut sign) = (Vec::new(), 0, 1.0);
    for (at, lambda) in lambdas.iter().enumerate() {
        let gain = sign * (lambda - lambdas[extreme]);
        if gain < -RETREAT * lambdas[extreme].abs() {
            folds.push(extreme);
            (extreme, sign) = (at, -sign);
        } else if gain > 0.0 {
            extreme = at;
        }
    }
    folds
}

pub fn mark(branch: &mut [BranchPoint], wanted: &[f64]) {
    let lambdas: Vec<f64> = branch.iter().map(|point| point.lambda).collect();
    folds(&lambdas).into_iter().for_each(|at| branch[at].role = Role::Fold);
    for wanted in wanted {
        let miss = |at: &usize| lambdas[*at] - wanted;
        for after in (1..branch.len()).filter(|at| (miss(&(at - 1)) > 0.0) != (miss(at) > 0.0)) {
            let free = (after - 1..=after).filter(|at| branch[*at].role == Role::Step);
            if let Some(at) = free.min_by(|a, b| miss(a).abs().total_cmp(&miss(b).abs())) {
                branch[at].role = Role::Crossing;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_wobble_is_no_fold() {
        assert_eq!(super::folds(&[1.0, 3.0, 2.99, 3.3, 2.0, 1.6, 1.605, 1.59, 2.1, 2.09]), [3, 7]);
    }
}
