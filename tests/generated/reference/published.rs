//! The reference against the answers of the known problems, which other solvers gave to eight digits.

use super::condensate::chemical_potential;
use super::levels::{levels, of_sum};
use super::line::Face::{self, *};
use super::line::Line;
use super::radial::spherical;
use super::spectrum::Spectrum;
use crate::formula::{Formula, X};
use std::f64::consts::TAU;

/// The rounding of a value's eighth digit.
const ROUNDING: f64 = 5e-8;
const COUNT: usize = 6;

#[track_caller]
fn begins_with(spectrum: &Spectrum, known: &[f64]) {
    assert!(spectrum.levels.len() >= known.len(), "{spectrum:?}");
    for (level, known) in spectrum.levels.iter().zip(known) {
        let allowed = ROUNDING * known.abs() + level.error;
        assert!((level.value - known).norm() <= allowed, "{level:?} for {known}");
    }
}

fn line(ends: [f64; 2], faces: [Face; 2], diffusion: f64, potential: Formula) -> Line {
    Line { potential, ..Line::free(ends, faces, diffusion) }
}

#[test]
fn singular_ends() {
    let flat = line([1e-6, 200.0], [Zero; 2], 0.5, -1.0 / X - 0.125 / X.pow(2.0));
    let flat = Line { details: vec![(0.0, 3e-6)], ..flat };
    begins_with(&levels(&flat, COUNT), &[-1.4745365, -0.19982891, -0.07501371]);
    let screened = line([0.0, 40.0], [Zero; 2], 0.5, -(1.0 + 2.0 * (-4.0 * X).call("exp")) / X);
    let screened = Line { details: vec![(0.0, 1.0)], ..screened };
    begins_with(&levels(&screened, COUNT), &[-1.0342928, -0.16698544]);
}

#[test]
fn a_steep_wall() {
    let potential = 0.174 * ((1.4 / X).pow(12.0) - 2.0 * (1.4 / X).pow(6.0));
    let bond = line([0.1, 10.0], [Zero; 2], 0.5 / 918.0, potential);
    let bond = Line { details: vec![(1.4, 0.2)], ..bond };
    begins_with(&levels(&bond, COUNT), &[-0.13515191, -0.07534762, -0.035930132]);
}

#[test]
fn jumps_on_points_and_on_a_circle() {
    let barrier = 0.75 * ((X + 0.2).call("sign") - (X - 0.3).call("sign"));
    let wells = Line { jumps: vec![-0.2, 0.3], ..line([-1.0, 1.0], [Zero; 2], 0.007, barrier) };
    begins_with(&levels(&wells, COUNT), &[0.091480998, 0.11675712, 0.36390931, 0.46316769]);
    let index = Formula::If(X.into(), 2.0, 1.47, 1.45);
    let fibre = line([0.0, 24.0], [Zero, Far], TAU.powi(-2), -index.pow(2.0));
    let fibre = Line { jumps: vec![2.0], ..fibre };
    begins_with(&spherical(&fibre, 2), &[-2.1408938, -2.1136051, -2.1136051]);
}

#[test]
fn drifts() {
    let killing = 0.6 * (-0.5 * (X - 0.3).pow(2.0)).call("exp");
    let walker =
        Line { landscape: 0.5 * X.pow(2.0), ..line([-14.0, 14.0], [Far; 2], 0.5, killing) };
    begins_with(&levels(&walker, COUNT), &[0.37567085, 0.70812059]);
    let landscape = 5.0 * (X.pow(2.0) - 1.0).pow(2.0);
    let hopping = Line { landscape, ..Line::free([-2.2, 2.2], [Far; 2], 0.2) };
    begins_with(&levels(&hopping, COUNT), &[0.0, 0.011104563, 3.2889885]);
}

#[test]
fn faces_and_sums() {
    let rod = Line::free([0.0, 1.0], [Zero, Robin(1.0)], 1.0);
    begins_with(&levels(&rod, COUNT), &[4.1158584, 24.139342, 63.659107]);
    let plate = [1.0, 0.7].map(|side| Line::free([0.0, side], [Neumann; 2], 1.0));
    begins_with(&of_sum(&plate, COUNT), &[0.0, 9.8696044, 20.14205, 30.011654]);
    let ring = |height: f64| line([0.0, TAU], [Periodic; 2], 1.0, height * X.call("cos"));
    begins_with(&of_sum(&[0.5, 0.3, 0.8, 0.2, 0.6, 0.4].map(ring), COUNT), &[-0.67174839]);
}

#[test]
fn a_trapped_condensate() {
    let trap = line([-9.0, 9.0], [Far; 2], 0.5, 0.5 * X.pow(2.0));
    let level = chemical_potential(&trap, 1.0).unwrap();
    begins_with(&Spectrum::new(vec![level], f64::INFINITY), &[0.86994381]);
}
