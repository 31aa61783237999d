//! The tests are given right and wrong claims, with no solver behind them.

use super::points::stream;
use super::{Claim, Evidence, Finding, consult, examine_branch};
use crate::Suite;
use crate::math::dot;
use crate::problem::{Nonlinearity, Operator, Task};
use num_complex::Complex64;

fn task(problem: &str) -> Task {
    Suite::parse(&format!(r#"(name: "t", problem: {problem})"#)).unwrap().task()
}

/// The last test's, with standard normal places. The mode's square has the integral of exp(−r²).
fn evidence(problem: &str, levels: &[f64], mode: fn(&[f64]) -> f64) -> Evidence {
    let (task, mut random) = (task(problem), stream(0));
    let operator = Operator::new(&task, 1.0).unwrap();
    let dim = operator.region.dim();
    let claim = Claim {
        eigenvalues: levels.iter().map(|level| (Complex64::from(level), 1e-5)).collect(),
        accuracy: 1e-3,
        first_square: std::f64::consts::PI.powf(0.5 * dim as f64),
        places: (0..1024).map(|_| (0..dim).map(|_| random.normal()).collect()).collect(),
        first_mode: &|points| points.iter().map(|point| mode(point)).collect(),
    };
    consult(&operator, &task.find().unwrap(), &claim).evidence.pop().unwrap()
}

fn finding(problem: &str, levels: &[f64], mode: fn(&[f64]) -> f64) -> Finding {
    evidence(problem, levels, mode).finding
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

/// The test and its finding, for an answer whose first mode is the round oscillator's ground state.
fn in_space(dim: usize, potential: &str, levels: &[f64]) -> (String, Finding) {
    let problem = format!(
        r#"Schrodinger(domain: Space(dim: {dim}), diffusion: 0.5, potential: "{potential}", find: Lowest({}))"#,
        levels.len()
    );
    let own = evidence(&problem, levels, |point| (-0.5 * dot(point, point)).exp());
    (own.test, own.finding)
}

/// The frequencies are 1, 1, 1 and 2.
#[test]
fn polynomials_count_the_levels_of_many_coupled_axes() {
    let of = |levels: &[f64]| in_space(4, "r^2/2 + 3*(x1 + x2 + x3 + x4)^2/8", levels);
    assert_eq!(of(&[2.5, 3.5, 3.5, 3.5]), ("polynomials".into(), Finding::Confirms));
    assert_eq!(of(&[2.5, 3.5, 3.5, 4.5]), ("polynomials".into(), Finding::Refutes));
    assert_ne!(of(&[f64::NAN]).1, Finding::Confirms);
}

/// The narrow well has the level 4 × 30/2 − 70.
#[test]
fn polynomials_find_a_narrow_well_far_from_the_answer() {
    let wells = "min(r^2/2, 450*((x1 - 7)^2 + (x2 + 5)^2 + x3^2 + x4^2) - 70)";
    assert_eq!(in_space(4, wells, &[2.0]), ("polynomials".into(), Finding::Refutes));
}

/// The wells lie along the diagonal. A linear function there has a rate of about 0.7, and the rate between them is
/// far lower. Across the diagonal all rates are ½.
#[test]
fn polynomials_find_a_rate_between_wells_that_is_not_the_slowest_linear_one() {
    let along = "((x1 + x2 + x3 + x4 + x5 + x6)^2/6)";
    let problem = format!(
        r#"Langevin(domain: Space(dim: 6), potential: "5*({along}/1.5 - 1)^2 + (r^2 - {along})/4", temperature: 1, find: Lowest(2))"#
    );
    assert_eq!(finding(&problem, &[0.0, 0.5], |_| 1.0), Finding::Refutes);
}

#[test]
fn a_central_potential_has_each_level_as_often_as_its_harmonics() {
    let of = |levels: &[f64]| in_space(5, "r^2/2 + 1e-9*r^4", levels);
    assert_eq!(of(&[2.5, 3.5, 3.5, 3.5, 3.5, 3.5, 4.5]), ("radial".into(), Finding::Confirms));
    assert_eq!(of(&[2.5, 3.5, 3.5, 3.5, 3.5, 4.5]), ("radial".into(), Finding::Refutes));
    assert_ne!(of(&[f64::NAN]).1, Finding::Confirms);
    let shell = "min(r^2/2, (r - 30)^2/2 - 1)";
    assert_eq!(in_space(4, shell, &[2.0]), ("radial".into(), Finding::Refutes));
    assert_ne!(in_space(4, "r^2/2 + 1e-9*r^4 + 1e-3*x1*x2", &[2.0]).0, "radial");
}

/// A hard core of radius a raises the level by about 2a².
#[test]
fn a_core_in_four_dimensions_refutes_a_mode_that_ignores_it_unless_it_is_too_small_to_matter() {
    let with = |radius: f64| {
        let core = format!("r^2/2 + if((x1 - 0.5)^2 + x2^2 + x3^2 + x4^2 < {radius}^2, 1e7, 0)");
        in_space(4, &core, &[2.0])
    };
    assert_eq!(with(0.06), ("cores".into(), Finding::Refutes));
    assert_eq!(with(0.01).1, Finding::Confirms);
}

/// On a disc, eᵘ has the solutions with max u = 2 ln(1 + b) at λ = 8b/((1 + b)R)².
#[test]
fn shooting_tells_a_right_branch_from_one_that_is_off() {
    let task = task(
        r#"Gelfand(domain: Ball(dim: 2, radius: 2), nonlinearity: "exp(u)", amplitude: (from: 0.1, to: 9))"#,
    );
    let (f, region) = (Nonlinearity::new(&task).unwrap(), task.region().unwrap());
    let with = |factor: f64| {
        let point = |b: f64| (2.0 * b.ln_1p(), factor * 2.0 * b / (1.0 + b).powi(2));
        examine_branch(&f, &region, &[0.1, 1.0, 1e4].map(point), 1e-6).unwrap().finding
    };
    let expected = [Finding::Confirms, Finding::Refutes, Finding::Undecided];
    assert_eq!([1.0, 1.0001, f64::NAN].map(with), expected);
}
