//! Everything about any combination of a model's functions follows from three small matrices.

use super::samples::Samples;
use crate::network::Model;
use faer::Mat;
use num_complex::Complex64;

/// A mode, as its coefficient on each of a model's functions.
pub type Combination = Vec<Complex64>;

/// ΦᵀΦ, ΦᵀAΦ and (AΦ)ᵀAΦ, as means over the domain.
#[derive(Clone)]
pub struct Moments {
    pub s: Mat<f64>,
    pub h: Mat<f64>,
    pub g: Mat<f64>,
    /// The imaginary parts of the last two, if the operator has one.
    pub imaginary: Option<[Mat<f64>; 2]>,
}

/// a* M b.
fn form(matrix: &Mat<f64>, a: &[Complex64], b: &[Complex64]) -> Complex64 {
    let column = |j: usize| {
        matrix.col_as_slice(j).iter().zip(a).map(|(entry, a)| a.conj() * entry).sum::<Complex64>()
    };
    b.iter().enumerate().filter(|(_, b)| **b != Complex64::ZERO).map(|(j, b)| column(j) * b).sum()
}

impl Moments {
    pub fn zeros(size: usize) -> Self {
        Self {
            s: Mat::zeros(size, size),
            h: Mat::zeros(size, size),
            g: Mat::zeros(size, size),
            imaginary: None,
        }
    }

    /// With an imaginary potential W, the images are Ψ + iWΦ.
    pub fn of(Samples { values: phi, images: psi, imaginary_potential }: &Samples) -> Self {
        let mut moments = Self {
            s: phi.transpose() * phi,
            h: phi.transpose() * psi,
            g: psi.transpose() * psi,
            imaginary: None,
        };
        if !imaginary_potential.is_empty() {
            let absorbed = Mat::from_fn(phi.nrows(), phi.ncols(), |point, j| {
                imaginary_potential[point] * phi[(point, j)]
            });
            let cross = psi.transpose() * &absorbed;
            moments.g += absorbed.transpose() * &absorbed;
            moments.imaginary = Some([phi.transpose() * &absorbed, &cross - cross.transpose()]);
        }
        moments
    }

    pub fn plus(self, weight: f64, other: &Self) -> Self {
        let imaginary = |part: usize, others: &[Mat<f64>; 2]| match &self.imaginary {
            Some(own) => &own[part] + weight * &others[part],
            None => weight * &others[part],
        };
        Self {
            imaginary: other
                .imaginary
                .as_ref()
                .map(|others| [0, 1].map(|part| imaginary(part, others))),
            s: self.s + weight * &other.s,
            h: self.h + weight * &other.h,
            g: self.g + weight * &other.g,
        }
    }

    /// ⟨a, b⟩.
    pub fn inner(&self, a: &[Complex64], b: &[Complex64]) -> Complex64 {
        form(&self.s, a, b)
    }

    /// ⟨a, Ab⟩.
    pub fn element(&self, a: &[Complex64], b: &[Complex64]) -> Complex64 {
        let real = form(&self.h, a, b);
        self.imaginary.as_ref().map_or(real, |[h, _]| real + Complex64::I * form(h, a, b))
    }

    /// ‖Aa‖².
    pub fn squared_image(&self, a: &[Complex64]) -> f64 {
        form(&self.g, a, a).re - self.imaginary.as_ref().map_or(0.0, |[_, g]| form(g, a, a).im)
    }

    pub fn quotient(&self, mode: &[Complex64]) -> Complex64 {
        self.element(mode, mode) / self.inner(mode, mode).re
    }

    /// The cosine of the angle between two modes.
    pub fn overlap(&self, a: &[Complex64], b: &[Complex64]) -> f64 {
        self.inner(a, b).norm() / (self.inner(a, a).re.sqrt() * self.inner(b, b).re.sqrt())
    }
}

/// The sum of the first of some modes, each times its factor.
pub fn combine(modes: &[Combination], factors: impl IntoIterator<Item = Complex64>) -> Combination {
    let mut sum = vec![Complex64::ZERO; modes[0].len()];
    for (mode, factor) in modes.iter().zip(factors) {
        sum.iter_mut().zip(mode).for_each(|(sum, term)| *sum += factor * term);
    }
    sum
}

/// A model's own modes: one function each, or two if they are `complex`.
pub fn own_modes(functions: usize, complex: bool) -> Vec<Combination> {
    let parts: &[Complex64] =
        if complex { &[Complex64::ONE, Complex64::I] } else { &[Complex64::ONE] };
    let mode = |first: usize| {
        let mut mode = vec![Complex64::ZERO; functions];
        mode[first..][..parts.len()].copy_from_slice(parts);
        mode
    };
    (0..functions).step_by(parts.len()).map(mode).collect()
}

/// Makes these modes the model's own, each with the given mean square.
pub fn adopt(
    model: &mut Model,
    modes: &[Combination],
    complex: bool,
    moments: &Moments,
    mean_square: f64,
) {
    let sizes: Vec<f64> =
        modes.iter().map(|mode| (mean_square / moments.inner(mode, mode).re).sqrt()).collect();
    let parts = 1 + usize::from(complex);
    let mixing = Mat::from_fn(model.functions(), modes.len() * parts, |i, j| {
        let coefficient = modes[j / parts][i] * sizes[j / parts];
        if j % parts == 0 { coefficient.re } else { coefficient.im }
    });
    model.mix(mixing.as_ref());
}
