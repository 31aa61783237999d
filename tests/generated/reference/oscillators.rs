//! The levels of −Δ plus a polynomial of two variables, in products of Hermite functions.

use super::spectrum::{Level, ROUNDING, Spectrum};
use faer::{Mat, Side};

/// A factor, and the powers of x and y.
pub type Monomial = (f64, [usize; 2]);

/// The most quanta in the coarser and in the finer basis.
const QUANTA: [usize; 2] = [28, 34];
const LEVELS: usize = 12;
/// The functions are those of the oscillator with this frequency, which suits wells a little steeper than x².
const FREQUENCY: f64 = 1.6;

fn eigenvalues(monomials: &[Monomial], quanta: usize) -> Vec<f64> {
    // The spare rows make the powers exact on the others.
    let size = quanta + 5;
    let position = Mat::from_fn(size, size, |i, j| {
        if i.abs_diff(j) == 1 { (i.max(j) as f64 / (2.0 * FREQUENCY)).sqrt() } else { 0.0 }
    });
    let powers: Vec<Mat<f64>> =
        std::iter::successors(Some(Mat::identity(size, size)), |last| Some(last * &position))
            .take(5)
            .collect();
    let own = [[2, 0], [0, 2]].map(|powers| (-FREQUENCY * FREQUENCY, powers));
    let states: Vec<[usize; 2]> =
        (0..=quanta).flat_map(|m| (0..=quanta - m).map(move |n| [m, n])).collect();
    let entry = |i: usize, j: usize| {
        let ([a, b], [c, d]) = (states[i], states[j]);
        let term = |(factor, [m, n]): &Monomial| factor * powers[*m][(a, c)] * powers[*n][(b, d)];
        let harmonic = if i == j { 2.0 * FREQUENCY * (a + b + 1) as f64 } else { 0.0 };
        harmonic + monomials.iter().chain(&own).map(term).sum::<f64>()
    };
    Mat::from_fn(states.len(), states.len(), entry).self_adjoint_eigenvalues(Side::Lower).unwrap()
}

pub fn polynomial_well(monomials: &[Monomial]) -> Spectrum {
    let [coarse, fine] = QUANTA.map(|quanta| eigenvalues(monomials, quanta));
    let level = |at: usize| Level {
        value: fine[at].into(),
        error: (coarse[at] - fine[at]).abs() + ROUNDING * fine[fine.len() - 1],
    };
    Spectrum::new((0..LEVELS).map(level).collect(), fine[LEVELS] - level(LEVELS).error)
}

#[test]
fn a_turned_harmonic_well_has_its_normal_modes() {
    // The stiffnesses are 1 and 4, along the diagonals.
    let spectrum = polynomial_well(&[(2.5, [2, 0]), (2.5, [0, 2]), (3.0, [1, 1])]);
    for (level, exact) in spectrum.levels.iter().zip([3.0, 5.0, 7.0, 7.0, 9.0]) {
        assert!((level.value.re - exact).abs() < 1e-9);
    }
}
