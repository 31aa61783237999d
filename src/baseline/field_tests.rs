//! The methods of the set `field`, against published values, closed forms and one another.

use super::{Answer, Method, Spectral};
use crate::Suite;
use crate::problem::Operator;
use crate::suite::identity::problem_hash;
use crate::suite::options::{Options, Profile};
use crate::suite::prepared::Prepared;
use crate::suite::sets::{BuiltIn, Set};
use crate::suite::source::Source;
use num_complex::Complex64;
use std::f64::consts::PI;

pub(super) fn solve(text: &str) -> Result<(Spectral, f64), String> {
    let suite = Suite::parse(text).unwrap();
    match suite.baseline.as_ref().unwrap().solve(&suite.task()) {
        Ok((Answer::Modes(modes), error)) => Ok((modes, error)),
        Ok(_) => panic!("a branch"),
        Err(invalid) => Err(invalid.cause),
    }
}

/// A built-in suite's text, with some parts replaced.
pub(super) fn edited(name: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(BuiltIn::named(name).unwrap().text.into(), |text: String, (from, to)| {
        assert!(text.contains(from), "{name} has no {from:?}");
        text.replace(from, to)
    })
}

fn stored(name: &str) -> Spectral {
    let source = Source::built_in(name).unwrap();
    match source.baseline(&source.parse().unwrap()).unwrap().unwrap().answer {
        Answer::Modes(modes) => modes,
        Answer::Branch(_) => panic!("a branch"),
    }
}

#[track_caller]
pub(super) fn assert_begins(modes: &Spectral, expected: &[f64], tolerance: f64) {
    let found = &modes.eigenvalues[..expected.len()];
    let is_near = |(found, expected): (&Complex64, &f64)| (found - expected).norm() < tolerance;
    assert!(found.iter().zip(expected).all(is_near), "{found:?}");
}

/// Both a fresh answer and the stored one.
#[track_caller]
fn assert_levels(name: &str, expected: &[f64], tolerance: f64) {
    assert_begins(&solve(&edited(name, &[])).unwrap().0, expected, tolerance);
    assert_begins(&stored(name), expected, tolerance);
}

fn in_space(dim: usize, diffusion: &str, potential: &str, count: usize, method: &str) -> Spectral {
    let text = format!(
        r#"(name: "new", baseline: {method}, problem: Schrodinger(
            domain: Space(dim: {dim}), diffusion: {diffusion}, potential: "{potential}", find: Lowest({count})))"#
    );
    solve(&text).unwrap().0
}

#[test]
fn every_stored_baseline_is_for_its_suite_and_well_within_the_full_tolerance() {
    for source in Source::in_set(Set::Field) {
        let suite = source.parse().unwrap();
        let options = Options { profile: Profile::Full, ..Options::default() };
        let full = Prepared::new(&source, &suite, &options).unwrap();
        let baseline = full.baseline.as_ref().unwrap();
        assert_eq!(baseline.problem_hash, problem_hash(&suite.task()), "{}", suite.name);
        assert_eq!(Some(&baseline.method), suite.baseline.as_ref());
        let modes = full.modes().unwrap();
        let tolerances = &full.suite.tolerances;
        let bounds = modes.eigenvalues.iter().map(|value| {
            let relative = tolerances.relative_eigenvalue.map(|share| share * modes.size(*value));
            relative.or(tolerances.eigenvalue).or(tolerances.l2).unwrap()
        });
        let tightest = bounds.fold(f64::INFINITY, f64::min);
        assert!(baseline.estimated_error <= tightest / 10.0, "{}", suite.name);
    }
}

#[test]
fn closed_forms() {
    assert_levels("hlz-fokker-planck", &[0.0], 1e-14);
    assert_levels("hlz-cubic", &[-3.0], 1e-12);
}

#[test]
fn the_stored_density_is_the_gibbs_weight() {
    // At the middle of the box every cosine is −1, and at a corner 1. The cᵢ add up to 2.5.
    let density = &stored("hlz-fokker-planck").shapes[0];
    let ratio = density.at(|_| 0.0) / density.at(|_| 1.0);
    assert!((ratio - (2.0 * 2.5f64.sin()).exp()).norm() < 1e-12, "{ratio}");
}

#[test]
fn sums_over_periodic_and_walled_axes() {
    assert_levels("hlz-schrodinger", &[-0.098087448866], 1e-11);
    assert_levels("box-5d", &[5.0, 8.0, 8.0, 8.0, 8.0, 8.0].map(|n| n * PI * PI), 1e-10);
}

#[test]
fn hydrogen_in_the_plane_and_in_space() {
    let levels = [1, 3, 5, 7].map(|odd| vec![-1.0 / (odd * odd) as f64; odd]).concat();
    assert_levels("hydrogen-2d", &levels, 1e-14);
    let ion = in_space(3, "0.5", "-2/r", 6, "Coulomb");
    assert_begins(&ion, &[-2.0, -0.5, -0.5, -0.5, -0.5, -2.0 / 9.0], 1e-14);
}

#[test]
fn coupled_oscillators() {
    assert_levels("oscillator-64d", &[121.62094767, 122.29235769], 1e-8);
    let shifted = in_space(1, "1", "(x - 3)^2 + 2", 3, "NormalModes");
    assert_begins(&shifted, &[3.0, 5.0, 7.0], 1e-13);
}

#[test]
fn the_hermite_basis_agrees_with_normal_modes() {
    let [exact, selected] = ["NormalModes", "PrunedHermite(threshold: 1e-8)"].map(|method| {
        in_space(3, "Diagonal([1, 0.5, 2])", "x^2 + 2*y^2 + z^2 + 0.3*x*y - 0.2*z + 1", 5, method)
    });
    assert_begins(&selected, &exact.spectrum, 1e-8);
}

#[test]
fn henon_heiles() {
    for (dim, expected, tolerance) in [("dim: 2", 0.9985947828, 1e-9), ("dim: 6", 2.9928558, 1e-7)]
    {
        let text = edited("henon-heiles", &[("dim: 10", dim), ("Lowest(2)", "Lowest(1)")]);
        assert_begins(&solve(&text).unwrap().0, &[expected], tolerance);
    }
    let chain = solve(&edited("henon-heiles", &[])).unwrap().0;
    assert_begins(&chain, &[4.987117], 5e-7);
    // A Ritz value is an upper bound, and ours lies 6e-6 below the second of these.
    assert_begins(&chain, &[4.987117, 5.96088], 1e-5);
    assert_begins(&stored("henon-heiles"), &chain.spectrum, 1e-8);
}

#[test]
fn three_wells() {
    assert_levels("three-well", &[0.0, 0.218801, 0.763685, 2.790158], 1e-5);
    // Finite volumes on three polar grids of up to 160 × 720 cells, extrapolated.
    assert_begins(&stored("three-well"), &[0.0, 0.21880729, 0.76368429, 2.79015271], 1e-7);
}

#[test]
fn a_harmonic_axis_takes_its_place_among_the_rates_of_the_plane() {
    let (modes, _) = solve(
        r#"(name: "new", baseline: PolarElements(radius: 6, rings: 12, sectors: 6, degree: 6), problem: Langevin(
            domain: Space(dim: 3), potential: "(x^2 + y^2 + 0.7*z^2)/2", temperature: 0.5, find: Lowest(5)))"#,
    )
    .unwrap();
    assert_begins(&modes, &[0.0, 0.7, 1.0, 1.0, 1.4], 1e-6);
}

#[test]
fn two_electrons() {
    assert_levels("helium", &[-2.903724377], 1e-8);
    // The hydride ion, as Pekeris found it.
    let hydride = solve(&edited("helium", &[("\"Z\": 2", "\"Z\": 1")])).unwrap().0;
    assert_begins(&hydride, &[-0.527751], 1e-6);
}

#[test]
fn the_mixed_stepanov_modes_keep_their_eigenvalues_and_solve_their_own_equation() {
    const STEP: f64 = 1e-3;
    let operator =
        Operator::new(&Suite::parse(&edited("stepanov-mixed", &[])).unwrap().task(), 1.0);
    let operator = operator.unwrap();
    let point = [0.4, 1.0, -2.0, 0.3, 2.2, -1.3, 0.9, -0.6, 1.7, 3.0];
    let plain = stored("stepanov").eigenvalues;
    for modes in [solve(&edited("stepanov-mixed", &[])).unwrap().0, stored("stepanov-mixed")] {
        assert_eq!(modes.shapes.len(), 4);
        for ((shape, value), plain) in modes.shapes.iter().zip(&modes.eigenvalues).zip(&plain) {
            let at = |moved: usize, step: f64| {
                shape.at(|axis| (point[axis] + if axis == moved { step } else { 0.0 }) / PI)
            };
            let centre = at(0, 0.0);
            let along = |axis: usize| {
                let (ahead, behind) = (at(axis, STEP), at(axis, -STEP));
                0.1 * (ahead + behind - 2.0 * centre) / STEP.powi(2)
                    + operator.drift[axis].at(&point) * (ahead - behind) / (2.0 * STEP)
            };
            let image =
                (0..10).map(along).sum::<Complex64>() + operator.multiplier.at(&point) * centre;
            assert!((value - plain).norm() < 1e-8, "{value}");
            assert!((image - value * centre).norm() < 1e-3, "{image} {}", value * centre);
        }
    }
}

#[test]
fn a_problem_without_the_structure_is_refused() {
    let well = "\"-1/r - exp(-1e9*(r - 2.01)^2)\"";
    for (name, from, to, cause) in [
        ("hlz-fokker-planck", "exp(-sin(s))", "exp(sin(s))", "does not solve"),
        ("hlz-fokker-planck", "exp(-sin(s))", "sin(s)", "positive"),
        ("hlz-fokker-planck", "exp(-sin(s))", "exp(x1)", "periodic"),
        ("hlz-fokker-planck", "exp(-sin(s))", "exp(-sin(q))", "unknown"),
        ("hlz-fokker-planck", "Stationary", "Near([(re: -1)])", "`Stationary`"),
        ("hlz-cubic", "(2*pi)^dim", "1.000001*(2*pi)^dim", "does not solve"),
        ("hlz-cubic", "mode: \"exp(s)\"", "mode: \"exp(s^2)\"", "product"),
        ("hydrogen-2d", "\"-1/r\"", "\"-1/r + 0.001*x\"", "−Z/r"),
        ("hydrogen-2d", "\"-1/r\"", well, "−Z/r"),
        ("hydrogen-2d", "Space(dim: 2)", "Box(dim: 2, from: -9, to: 9)", "all of space"),
        ("oscillator-64d", "x[j]))", "x[j])) + 1e-9*x1^4", "quadratic"),
        ("oscillator-64d", "x[j]))", "x[j])) + (x1 > 9)", "quadratic"),
        ("oscillator-64d", "\"coupling\": 0.1", "\"coupling\": 5", "rises"),
        ("henon-heiles", "^3/3)", "^3/3) + cos(x1)", "polynomial"),
        ("henon-heiles", "dim: 10", "dim: 17", "at most 16 axes"),
        ("henon-heiles", "Lowest(2)", "Lowest(12)", "whole levels"),
        ("three-well", "U + 2", "U + x1*x3 + 2", "quadratic well"),
        ("three-well", "U + 2", "U + x3^4 + 2", "quadratic well"),
        ("helium", "1/r12", "1/r12^2", "g/r₁₂"),
        ("helium", "Z/r2", "3/r2", "g/r₁₂"),
        ("helium", "\"Z\": 2", "\"Z\": 0.8", "not bound"),
        ("stepanov-mixed", "exponent: \"g\"", "exponent: \"1.001*g\"", "depends on a third"),
        ("stepanov-mixed", "F9*g9", "F8*g9", "depends on a third"),
        ("stepanov-mixed", "exponent: \"g\"", "exponent: \"g + x2\"", "periodic"),
    ] {
        let suite = Source::text(&edited(name, &[(from, to)])).read().unwrap();
        let refusal = suite.baseline.as_ref().unwrap().solve(&suite.task()).err();
        let refusal = refusal.map(|invalid| invalid.cause);
        assert!(refusal.as_ref().is_some_and(|text| text.contains(cause)), "{to}: {refusal:?}");
    }
}

#[test]
fn no_method_takes_the_problem_of_another() {
    let suites: Vec<Suite> =
        Source::in_set(Set::Field).iter().map(|source| source.read().unwrap()).collect();
    let kind = |method: &Method| std::mem::discriminant(method);
    for suite in &suites {
        let own = kind(suite.baseline.as_ref().unwrap());
        for method in suites.iter().flat_map(|other| &other.baseline) {
            let is_refused = kind(method) == own || method.solve(&suite.task()).is_err();
            assert!(is_refused, "{method} took {}", suite.name);
        }
    }
}
