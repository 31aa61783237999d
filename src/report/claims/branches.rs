//! The claims about the Gelfand problem.

use super::claim::{Claim, Finding, Test, USUAL, error};
use crate::math::worst;
use crate::store::result::RunResult;
use crate::suite::source::built_in_curve;

/// Where the paper gives points on a curve, λ matches them up to this relative error.
const ON_THE_CURVE: f64 = 2e-2;
const ERROR_OF_LAMBDA: (&str, usize) = ("error of λ {}", 2);

/// The worst relative error of λ, also at a last point beyond the range that was asked for. NaN if that was not reached.
pub fn error_along(result: &RunResult) -> Option<f64> {
    let (checked, curve) = (error(result, "branch to max u")?, built_in_curve(&result.suite)?);
    let errors = result.branch.iter().map(|own| curve.relative_error(own.amplitude, own.lambda));
    Some(worst(errors.chain([checked])))
}

/// A branch is right if it has the baseline's λ throughout, and the baseline's folds, which are at least so many.
fn diagram(result: &RunResult, least_folds: usize) -> Option<Finding> {
    let has_folds = result.folds.len() >= least_folds && error(result, "folds: number")? == 0.0;
    let finding = Finding::within(error_along(result)?, ON_THE_CURVE);
    Some(finding.provided(has_folds, "miscounted the folds"))
}

fn moved_fold(runs: &[&RunResult]) -> Option<Finding> {
    let [holed, whole] =
        [runs[0], runs[1]].map(|run| run.folds.first().map_or(f64::NAN, |fold| fold.lambda));
    Some(Finding::met_if(holed > whole, holed - whole))
}

fn boundary(runs: &[&RunResult]) -> Option<Finding> {
    let at_most = || Some(error(runs[0], "largest |u|")?.powi(2));
    Some(Finding::within(error(runs[0], "mean square of u").or_else(at_most)?, 1e-6))
}

pub(super) const CLAIMS: &[Claim] = &[
    Claim {
        says: "The 3-D Gelfand branch has three folds up to max u = 14",
        figure: Some((5, "the 3-D ball")),
        asks: "each fold, and λ to a relative 0.02* at every point",
        measure: ERROR_OF_LAMBDA,
        suites: &["gelfand-3d"],
        judge: |runs| diagram(runs[0], 3),
        ..USUAL
    },
    Claim {
        says: "The network learns the radial symmetry",
        asks: "u to 0.05* of its maximum",
        measure: ("error {}", 2),
        ours: Test::None("our network is given the radius"),
        suites: &["gelfand-3d"],
        judge: |runs| Some(Finding::within(error(runs[0], "largest error of u")?, 5e-2)),
        ..USUAL
    },
    Claim {
        says: "In the 4-D ball, its solutions lie on the radial branch",
        figure: Some((6, "the 4-D ball")),
        asks: "as for Fig. 5",
        measure: ERROR_OF_LAMBDA,
        suites: &["gelfand-4d"],
        judge: |runs| diagram(runs[0], 1),
        ..USUAL
    },
    Claim {
        says: "With a hole, there are at least two folds",
        figure: Some((6, "one hole")),
        asks: "as for Fig. 5",
        measure: ERROR_OF_LAMBDA,
        suites: &["gelfand-4d-hole"],
        judge: |runs| diagram(runs[0], 2),
        ..USUAL
    },
    Claim {
        says: "The hole moves the first fold to the right",
        asks: "a larger λ",
        measure: ("by {}", 2),
        suites: &["gelfand-4d-hole", "gelfand-4d"],
        judge: moved_fold,
        ..USUAL
    },
    Claim {
        says: "On the boundary, u nearly vanishes",
        asks: "mean square 10⁻⁶, the paper's",
        measure: ("{}", 2),
        suites: &["gelfand-4d-hole"],
        judge: boundary,
        ..USUAL
    },
    Claim {
        says: "With two holes, it passes the first fold",
        figure: Some((7, "two holes")),
        asks: "as for Fig. 5, against an earlier run of ours",
        measure: ERROR_OF_LAMBDA,
        suites: &["gelfand-4d-two-holes"],
        judge: |runs| diagram(runs[0], 1),
        ..USUAL
    },
];
