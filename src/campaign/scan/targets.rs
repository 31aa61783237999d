//! The targets of `Near` move with the eigenvalues, so that a scan stays with the ones that it began with.

use super::ScanPoint;
use crate::problem::Find;
use crate::suite::file::Suite;
use num_complex::Complex64;

/// Where eigenvalue number `at` is expected at `value`: on the line through the last two that converged.
fn expected(earlier: &[ScanPoint], at: usize, value: f64) -> Option<Complex64> {
    let mut known = earlier.iter().rev().filter(|point| point.converged()).filter_map(|point| {
        let found = point.outcome.result.eigenvalues.get(at)?;
        Some((point.value, Complex64::new(found.re, found.im)))
    });
    let last = known.next()?;
    let slope = known.next().map(|before| (last.1 - before.1) / (last.0 - before.0));
    Some(last.1 + slope.filter(|slope| slope.is_finite()).unwrap_or_default() * (value - last.0))
}

pub fn move_on(suite: &mut Suite, earlier: &[ScanPoint], value: f64) {
    if let Some(Find::Near(targets)) = suite.problem.find_mut() {
        for (at, target) in targets.iter_mut().enumerate() {
            *target = expected(earlier, at, value).map_or(*target, Into::into);
        }
    }
}
