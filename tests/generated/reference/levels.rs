//! The eigenvalues of a line, with their errors from two resolutions.
//!
//! They come from (K − σM)⁻¹M with σ below the spectrum. Its largest eigenvalues are the wanted
//! ones, so neither a steep wall nor a graded mesh costs any digits.

use super::elements::Elements;
use super::line::Line;
use super::spectrum::{ACCURACY, Level, ROUNDING, Spectrum};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use num_complex::Complex64;

/// The lowest `count` levels, or fewer: the spectrum ends at the first that is not known to
/// [`ACCURACY`], such as one that is not bound.
pub fn levels(line: &Line, count: usize) -> Spectrum {
    let [coarse, fine] = Elements::pair(line).map(|elements| eigenvalues(line, &elements));
    let spacing = (fine[count] - fine[0]).norm() / count as f64;
    let mut known = Vec::new();
    for (index, &value) in fine.iter().enumerate() {
        // The two of a conjugate pair come in either order.
        let change = match line.is_symmetric() {
            true => (coarse[index] - value).norm(),
            false => coarse.iter().map(|other| (other - value).norm()).fold(f64::MAX, f64::min),
        };
        let size = value.norm().max(spacing);
        let error = change + ROUNDING * size.max(1.0);
        if index == count || error.is_nan() || error > ACCURACY * size {
            // An unbound level falls by 30 to 70 % of its height above the continuum between the solves.
            return Spectrum::new(known, value.re - 4.0 * error);
        }
        let im = if value.im.abs() > error { value.im } else { 0.0 };
        known.push(Level { value: Complex64::new(value.re, im), error });
    }
    unreachable!("the mesh has more unknowns than levels are asked of it")
}

/// A σ well below the real part of every eigenvalue.
pub fn shift_below(operator: &Mat<f64>, mass: &Mat<f64>) -> f64 {
    let symmetric = (operator + operator.transpose()) * 0.5;
    let mut shifts = (0..40).map(|power| -(2.0f64.powi(power)));
    2.0 * shifts.find(|shift| (&symmetric - mass * *shift).llt(Side::Lower).is_ok()).unwrap()
}

/// Ascending by real part.
fn eigenvalues(line: &Line, elements: &Elements) -> Vec<Complex64> {
    let operator = elements.operator();
    let mass = elements.mass(|point| line.weight.at(point.x));
    let shift = shift_below(&operator, &mass);
    let shifted = operator - &mass * shift;
    let inverses = match line.is_symmetric() {
        true => symmetric_inverses(&shifted, mass),
        false => general_inverses(&shifted, &elements.mass(|p| line.imaginary.at(p.x)), &mass),
    };
    // Rounding gives the inverses of the very highest levels any sign.
    let meant = inverses.into_iter().filter(|inverse| inverse.re > 0.0);
    let mut values: Vec<_> = meant.map(|inverse| shift + 1.0 / inverse).collect();
    values.sort_by(|a, b| a.re.total_cmp(&b.re));
    values
}

/// The eigenvalues of L⁻¹ M L⁻ᵀ, where LLᵀ is the shifted operator.
fn symmetric_inverses(shifted: &Mat<f64>, mut mass: Mat<f64>) -> Vec<Complex64> {
    let factors = shifted.llt(Side::Lower).unwrap();
    factors.L().solve_lower_triangular_in_place(mass.as_mut());
    factors.L().solve_lower_triangular_in_place(mass.as_mut().transpose_mut());
    mass.self_adjoint_eigenvalues(Side::Lower).unwrap().into_iter().map(Complex64::from).collect()
}

fn general_inverses(shifted: &Mat<f64>, imaginary: &Mat<f64>, mass: &Mat<f64>) -> Vec<Complex64> {
    let size = mass.nrows();
    let operator =
        Mat::from_fn(size, size, |i, j| Complex64::new(shifted[(i, j)], imaginary[(i, j)]));
    let mass = Mat::from_fn(size, size, |i, j| Complex64::from(mass[(i, j)]));
    operator.partial_piv_lu().solve(mass).eigenvalues().unwrap()
}

/// The low levels of a sum of lines, one on each axis.
pub fn of_sum(lines: &[Line], count: usize) -> Spectrum {
    Spectrum::sum(lines.iter().map(|line| levels(line, count)))
}
