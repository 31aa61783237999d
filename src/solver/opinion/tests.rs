//! The tests are given right and wrong claims, with no solver behind them.

use super::{Claim, Finding, consult};
use crate::Suite;
use crate::problem::Operator;
use num_complex::Complex64;

/// With places on a lattice in [−2, 2]².
fn finding(problem: &str, levels: &[f64], mode: fn(&[f64]) -> f64) -> Finding {
    let task = Suite::parse(&format!(r#"(name: "t", problem: {problem})"#)).unwrap().task();
    let along = |at: usize| at as f64 / 5.0 - 2.0;
    let claim = Claim {
        eigenvalues: levels.iter().map(|level| (Complex64::from(level), 1e-5)).collect(),
        accuracy: 1e-3,
        first_square: 1.0,
        places: (0..21 * 21).map(|at| vec![along(at / 21), along(at % 21)]).collect(),
        first_mode: &|points| points.iter().map(|point| mode(point)).collect(),
    };
    consult(&Operator::new(&task, 1.0).unwrap(), &task.find().unwrap(), &claim).evidence[0].finding
}

/// The frequencies are 1 and 2, along the diagonals.
fn of_well(find: &str, levels: &[f64]) -> Finding {
    let well = r#"domain: Space(dim: 2), diffusion: 0.5, potential: "(x + y)^2/4 + (x - y)^2""#;
    finding(&format!("Schrodinger({well}, find: {find})"), levels, |_| 0.0)
}

#[test]
fn levels_are_confirmed_unless_one_is_skipped_or_off() {
    assert_eq!(of_well("Lowest(2)", &[1.5, 2.5]), Finding::Confirms);
    assert_eq!(of_well("Lowest(2)", &[1.5, 3.5]), Finding::Refutes);
    assert_eq!(of_well("Lowest(1)", &[1.55]), Finding::Refutes);
    assert_ne!(of_well("Lowest(1)", &[f64::NAN]), Finding::Confirms);
}

#[test]
fn an_eigenvalue_that_is_not_the_nearest_is_refuted() {
    assert_eq!(of_well("Near([(re: 2.2)])", &[2.5]), Finding::Confirms);
    assert_eq!(of_well("Near([(re: 2.2)])", &[1.5]), Finding::Refutes);
    let shear = r#"Kolmogorov(domain: Space(dim: 2), diffusion: 0.5, drift: ["-x + y", "-1.4*y"], find: Near([(re: -1.3)]))"#;
    assert_eq!(finding(shear, &[-1.4], |_| 0.0), Finding::Confirms);
    assert_eq!(finding(shear, &[-1.0], |_| 0.0), Finding::Refutes);
}

#[test]
fn a_well_that_the_answer_never_saw_is_found() {
    let wells = r#"Schrodinger(domain: Space(dim: 2), diffusion: 0.5, potential: "min(r^2/2, ((x - 40)^2 + (y + 25)^2)/2 - 0.3)", find: Lowest(1))"#;
    assert_eq!(finding(wells, &[1.0], |_| 0.0), Finding::Refutes);
}

#[test]
fn a_density_that_lacks_a_basin_is_refuted() {
    fn density(point: &[f64]) -> f64 {
        (-4.0 * (point[0].powi(2) - 1.0).powi(2) - 2.0 * point[1].powi(2)).exp()
    }
    let wells = r#"FokkerPlanck(domain: Space(dim: 2), diffusion: 0.25, drift: ["4*x - 4*x^3", "-y"], find: Stationary)"#;
    assert_eq!(finding(wells, &[0.0], density), Finding::Confirms);
    assert_eq!(finding(wells, &[0.0], |at| density(at) * f64::from(at[0] > 0.0)), Finding::Refutes);
    assert_ne!(finding(wells, &[0.0], |_| f64::NAN), Finding::Confirms);
}
