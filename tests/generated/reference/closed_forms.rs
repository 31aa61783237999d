//! The reference against exact and published values.

use super::condensate::chemical_potential;
use super::density::stationary;
use super::levels::{levels, of_sum};
use super::line::Face::{self, *};
use super::line::Line;
use super::radial::{sector, spherical};
use super::spectrum::{ACCURACY, Spectrum};
use crate::formula::{Formula, X};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The lowest levels are these, in any order, and their stated errors are honest.
#[track_caller]
fn begins_with<T: Into<Complex64>>(spectrum: &Spectrum, exact: impl IntoIterator<Item = T>) {
    let exact: Vec<Complex64> = exact.into_iter().map(Into::into).collect();
    let mut left = spectrum.levels[..exact.len()].to_vec();
    for value in exact {
        let size = value.norm().max(1.0);
        let found = left.iter().position(|level| {
            (level.value - value).norm() <= (10.0 * level.error).min(ACCURACY * size)
        });
        left.remove(found.unwrap_or_else(|| panic!("no {value} among {left:?}")));
    }
}

fn with_potential(ends: [f64; 2], faces: [Face; 2], potential: Formula) -> Line {
    Line { potential, ..Line::free(ends, faces, 1.0) }
}

/// The one zero of `f` in an interval.
fn zero(mut from: f64, mut to: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = 0.5 * (from + to);
        *(if f(middle) * f(from) > 0.0 { &mut from } else { &mut to }) = middle;
    }
    from
}

#[test]
fn strings_with_every_condition() {
    let string = |faces| levels(&Line::free([0.0, PI], faces, 1.0), 6);
    begins_with(&string([Zero, Zero]), [1.0, 4.0, 9.0]);
    begins_with(&string([Neumann, Zero]), [0.25, 2.25]);
    begins_with(&string([NoFlux, NoFlux]), [0.0, 1.0, 4.0]);
    begins_with(&string([Periodic, Periodic]), [0.0, 4.0, 4.0, 16.0, 16.0]);
    let wave = zero(0.5, 1.0, |k| k * (k * PI).cos() + 2.0 * (k * PI).sin());
    begins_with(&string([Zero, Robin(2.0)]), [wave * wave]);
    begins_with(&levels(&Line::free([0.0, 10.0], [Robin(-2.0), Far], 3.0), 3), [-12.0]);
}

#[test]
fn three_hundred_half_waves() {
    let line = Line { elements: 13, degree: 60, ..Line::free([0.0, 100.0 * PI], [Zero; 2], 1.0) };
    begins_with(&levels(&line, 300), (1..=300).map(|n| f64::from(n * n) / 1e4));
}

#[test]
fn a_narrow_well_has_its_bound_levels_and_no_others() {
    let well = -1200.0 / ((X - 3.0) / 0.1).call("cosh").pow(2.0);
    let line = Line { details: vec![(3.0, 0.1)], ..with_potential([-5.0, 9.0], [Far; 2], well) };
    let spectrum = levels(&line, 8);
    begins_with(&spectrum, [-900.0, -400.0, -100.0]);
    assert!(spectrum.levels.len() == 3 && spectrum.ceiling <= 0.0, "{spectrum:?}");
}

#[test]
fn a_steep_wall_and_a_singular_end() {
    let morse = 25.0 * ((-2.0 * X).call("exp") - 2.0 * (-X).call("exp"));
    let line =
        Line { details: vec![(0.0, 0.7)], ..with_potential([-15.0, 20.0], [Zero, Far], morse) };
    begins_with(&levels(&line, 6), [-20.25, -12.25, -6.25]);
    // Hydrogen with the angular momentum 0.3, whose modes begin as r^1.3.
    let atom = with_potential([0.0, 150.0], [Zero, Far], 0.39 / X.pow(2.0) - 2.0 / X);
    let line = Line { details: vec![(0.0, 1e-6)], ..atom };
    begins_with(&levels(&line, 4), [1.3f64, 2.3, 3.3].map(|n| -1.0 / (n * n)));
}

#[test]
fn jumps_of_the_potential_and_of_the_stiffness() {
    let well =
        with_potential([-12.0, 12.0], [Far; 2], Formula::If(X.call("abs").into(), 1.0, 0.0, 5.0));
    let even = zero(0.1, 1.5, |k| k * k.tan() - (5.0 - k * k).sqrt());
    begins_with(&levels(&Line { jumps: vec![-1.0, 1.0], ..well }, 2), [even * even]);
    let stiffness = Formula::If(X.into(), 1.0, 1.0, 4.0);
    let rod = Line { stiffness, jumps: vec![1.0], ..Line::free([0.0, 3.0], [Zero; 2], 1.0) };
    begins_with(&levels(&rod, 4), [0.5, 1.0, 1.5].map(|turns: f64| (turns * PI).powi(2)));
}

#[test]
fn a_stiffness_that_vanishes() {
    let line = Line { stiffness: 1.0 - X.pow(2.0), ..Line::free([-1.0, 1.0], [Natural; 2], 1.0) };
    begins_with(&levels(&line, 6), [0.0, 2.0, 6.0, 12.0]);
}

#[test]
fn confining_and_rotating_drifts() {
    let walker = Line { landscape: X.pow(2.0), ..Line::free([-9.0, 9.0], [Far; 2], 0.25) };
    begins_with(&levels(&walker, 6), [0.0, 0.5, 1.0, 1.5]);
    let ring = Line { landscape: -6.0 * X, ..Line::free([0.0, TAU], [Periodic; 2], 0.5) };
    let waves = (-2..=2).map(f64::from).map(|k| Complex64::new(0.5 * k * k, 3.0 * k));
    begins_with(&levels(&ring, 7), waves);
}

#[test]
fn an_imaginary_oscillator() {
    let line = Line { imaginary: X.pow(2.0), ..Line::free([-8.0, 8.0], [Far; 2], 1.0) };
    begins_with(&levels(&line, 4), [1.0, 3.0, 5.0].map(|n| Complex64::from_polar(n, PI / 4.0)));
}

#[test]
fn sums_and_radial_problems_count_repeated_levels() {
    let oscillator = [3.0, 5.0, 5.0, 5.0, 7.0, 7.0, 7.0, 7.0, 7.0, 7.0, 9.0];
    let axis = with_potential([-9.0, 9.0], [Far; 2], X.pow(2.0));
    let sum = of_sum(&vec![axis; 3], 4);
    begins_with(&sum, oscillator);
    assert!(sum.levels.len() == 20 && sum.ceiling < 11.0);
    begins_with(&spherical(&with_potential([0.0, 9.0], [Zero, Far], X.pow(2.0)), 3), oscillator);
    // A slit disc has the Bessel order 1/2, whose first zero is π.
    let disc = Line { details: vec![(0.0, 1e-11)], ..Line::free([0.0, 1.0], [Zero; 2], 1.0) };
    begins_with(&sector(&disc, TAU), [PI * PI]);
}

#[test]
fn condensates() {
    let ring = Line::free([0.0, 4.0], [Periodic; 2], 1.0);
    assert!((chemical_potential(&ring, 6.0).unwrap().value.re - 1.5).abs() < 1e-12);
    // ψ = sech(x)/√2 solves it where V = −(2 + g/2) sech², with λ = −1.
    let well = with_potential([-18.0, 18.0], [Far; 2], -7.0 / X.call("cosh").pow(2.0));
    let found = chemical_potential(&Line { details: vec![(0.0, 1.5)], ..well }, 10.0).unwrap();
    assert!((found.value.re + 1.0).abs() < 1e-11, "{found:?}");
}

#[test]
fn a_ratchet_carries_a_current() {
    let landscape = 2.0 * X.call("sin") + 0.5 * (2.0 * X).call("sin") - 0.8 * X;
    let line = Line { landscape, ..Line::free([0.0, TAU], [Periodic; 2], 0.5) };
    for (x, known) in [(0.0, 0.153465), (2.0, 0.014460), (4.0, 0.086662)] {
        assert!((stationary(&line)(x) - known).abs() < 1e-6);
    }
}
