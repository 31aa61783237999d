//! Functions as their values at weighted points, and the spaces that they span.

use num_complex::Complex64;

/// A function's values, each times the root of its point's weight, so that plain sums are integrals.
pub type Sampled = Vec<Complex64>;

pub fn inner(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum()
}

pub fn length(a: &[Complex64]) -> f64 {
    inner(a, a).re.sqrt()
}

fn add(sum: &mut [Complex64], factor: Complex64, term: &[Complex64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// The span of some functions, by Gram and Schmidt's process.
#[derive(Default)]
pub struct Span {
    /// Orthonormal.
    pub basis: Vec<Sampled>,
    /// Each of those, as factors of the functions given.
    factors: Vec<Vec<Complex64>>,
    given: usize,
}

impl Span {
    /// A stored baseline's modes are rounded, so two copies of one differ by up to this share.
    const DEPENDENT: f64 = 1e-3;

    pub fn of(functions: impl IntoIterator<Item = Sampled>) -> Self {
        let mut span = Self::default();
        functions.into_iter().for_each(|function| span.extend(&function));
        span
    }

    /// Adds a function, unless it is in the span already.
    pub fn extend(&mut self, function: &[Complex64]) {
        let (nearest, rest) = self.split(function);
        let size = length(&rest);
        if size > Self::DEPENDENT * length(function) {
            let factors = nearest.iter().map(|factor| -factor).chain([Complex64::ONE]);
            self.factors.push(factors.map(|factor| factor / size).collect());
            self.basis.push(rest.iter().map(|value| value / size).collect());
        }
        self.given += 1;
    }

    /// The member of the span that is nearest to `function`, as factors of the functions given, and what is left.
    pub fn split(&self, function: &[Complex64]) -> (Vec<Complex64>, Sampled) {
        let (mut nearest, mut rest) = (vec![Complex64::ZERO; self.given], function.to_vec());
        for (vector, factors) in self.basis.iter().zip(&self.factors) {
            let share = inner(vector, &rest);
            add(&mut rest, -share, vector);
            add(&mut nearest, share, factors);
        }
        (nearest, rest)
    }

    /// The sine of a function's angle to the span: its relative error after the best scaling. NaN for zero.
    pub fn distance(&self, function: &[Complex64]) -> f64 {
        length(&self.split(function).1) / length(function)
    }
}
