//! The checks of eigenvalues and modes.

use super::{Check, Truth};
use crate::baseline::Spectral;
use crate::problem::Find;
use crate::solver::Evaluator;
use crate::suite::checks::expected_values;
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use crate::text::numbers::show_complex;
use num_complex::Complex64;

/// Points on which the L² error is measured.
const POINTS: usize = 1 << 16;

/// An eigenvalue's error, divided by `size`.
fn eigenvalue_over(
    size: f64,
    name: String,
    exact: Complex64,
    found: Option<Complex64>,
    tolerance: f64,
) -> Check {
    let shown = |value: Complex64| show_complex(value.re, value.im);
    Check::new(name, found.map_or(f64::NAN, |found| (found - exact).norm() / size), tolerance)
        .showing(shown(exact), found.map(shown))
}

fn eigenvalue(name: String, exact: Complex64, found: Option<Complex64>, tolerance: f64) -> Check {
    eigenvalue_over(1.0, name, exact, found, tolerance)
}

fn against_baseline(
    prepared: &Prepared,
    answer: &Spectral,
    eigenvalues: &[Complex64],
    errors: Option<&[f64]>,
) -> Vec<Check> {
    let (suite, mut checks) = (&prepared.suite, Vec::new());
    for (at, exact) in answer.eigenvalues.iter().enumerate() {
        let found = eigenvalues.get(at).copied();
        let index =
            if let Some(Find::Index(index)) = suite.problem.find() { Some(*index) } else { None };
        let name = format!("mode {}", index.unwrap_or(at + 1));
        if let Some(tolerance) = suite.tolerances.eigenvalue {
            checks.push(
                eigenvalue(format!("{name}: eigenvalue error"), *exact, found, tolerance)
                    .beside(&suite.published.eigenvalue_error),
            );
        }
        if let Some(tolerance) = suite.tolerances.relative_eigenvalue {
            let name = format!("{name}: relative eigenvalue error");
            checks.push(eigenvalue_over(answer.size(*exact), name, *exact, found, tolerance));
        }
        if let Some((tolerance, errors)) = suite.tolerances.l2.zip(errors) {
            let error = errors.get(at).copied().unwrap_or(f64::NAN);
            checks.push(
                Check::new(format!("{name}: relative L2 error"), error, tolerance)
                    .beside(&suite.published.l2_error),
            );
        }
        if let Some((tolerance, aim)) = suite.tolerances.from_aim.zip(suite.recipe.aim.as_ref()) {
            let name = format!("{name}: distance of its level from the aim");
            checks.push(eigenvalue(name, *exact, aim.first().map(|aim| (*aim).into()), tolerance));
        } else if let Some(index) = index {
            // Of a repeated eigenvalue, any copy is the right one.
            let is_copy = |value: f64| answer.same_level(*exact, value.into());
            let place = found.and_then(|found| answer.nearest_index(found.re));
            let place = place
                .map_or(0, |place| if is_copy(answer.spectrum[place - 1]) { index } else { place });
            checks.push(Check::count(format!("{name}: index in the exact spectrum"), index, place));
        }
    }
    checks
}

/// The L² error of each mode, where the suite checks that.
pub fn l2_errors(prepared: &Prepared, modes: &Evaluator, seed: u64) -> Result<Vec<f64>, Error> {
    Ok(match prepared.shaped_modes().filter(|_| prepared.suite.checks_modes()) {
        Some(answer) => Truth::new(answer, &prepared.task, seed, POINTS)?.errors(modes)?,
        None => Vec::new(),
    })
}

/// `errors` are those of the modes in L². Without them, the eigenvalues alone are judged.
pub fn judge(
    prepared: &Prepared,
    eigenvalues: &[Complex64],
    errors: Option<&[f64]>,
) -> Result<Vec<Check>, Error> {
    let mut checks = match prepared.modes() {
        Some(answer) => against_baseline(prepared, answer, eigenvalues, errors),
        _ => Vec::new(),
    };
    let suite = &prepared.suite;
    let Some(expect) = &suite.expect else { return Ok(checks) };
    let tolerance = expect.tolerance_for(&suite.problem);
    for (at, exact) in expected_values(suite)?.into_iter().enumerate() {
        let mut values = eigenvalues.iter().copied();
        // What `Explore` finds comes in no order that could be known beforehand.
        let found = match suite.problem.find() {
            Some(Find::Explore { .. }) => {
                values.min_by(|a, b| (a - exact).norm().total_cmp(&(b - exact).norm()))
            }
            _ => values.nth(at),
        };
        checks.push(eigenvalue(
            format!("expected eigenvalue {}: error", at + 1),
            exact,
            found,
            tolerance * exact.norm().max(1.0),
        ));
    }
    Ok(checks)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passes(levels: &[f64], at: usize, found: f64) -> bool {
        let eigenvalues: Vec<Complex64> = levels.iter().map(Complex64::from).collect();
        let exact = eigenvalues[at];
        let size = Spectral { eigenvalues, ..Spectral::default() }.size(exact);
        eigenvalue_over(size, String::new(), exact, Some(found.into()), 1e-3).passed
    }

    #[test]
    fn a_relative_error_of_zero_can_pass_and_fail() {
        let rates = [1e-15, 0.2, 50.0];
        assert_eq!(
            [1e-4, 3e-4, f64::NAN].map(|found| passes(&rates, 0, found)),
            [true, false, false]
        );
        assert_eq!([50.04, 50.06].map(|found| passes(&rates, 2, found)), [true, false]);
        assert_eq!([9e-4, 2e-3].map(|found| passes(&[0.0], 0, found)), [true, false]);
    }
}
