//! A baseline's eigenspaces on fresh points of the whole domain, and how far other functions are from them.
//!
//! A mode's error is its relative distance from the baseline's eigenspace, so neither its scale and phase matter, nor the
//! basis of a repeated eigenvalue.

use super::points::{evaluate, points_for};
use super::span::{Sampled, Span, inner};
use crate::baseline::{ModeShape, Spectral};
use crate::engine::EngineError;
use crate::math::dense::{positive_inverse, symmetric_eigen};
use crate::math::{BLOCK, worst};
use crate::problem::{Invalid, Operator, Task};
use crate::solver::Evaluator;
use crate::solver::sampling::Block;
use faer::Mat;
use num_complex::Complex64;

/// The modes of one eigenvalue.
struct Eigenspace {
    /// Which of the modes that were asked for must lie in it.
    asked: Vec<usize>,
    span: Span,
}

pub struct Truth {
    blocks: Vec<Block>,
    /// The root of each point's weight.
    roots: Vec<f64>,
    /// In the order of [`Spectral::levels`].
    spaces: Vec<Eigenspace>,
    /// Whether the modes are counted, so that those of one eigenvalue must differ. Two targets may lead to one mode.
    counted: bool,
}

fn weighted(values: &[Complex64], roots: &[f64]) -> Sampled {
    values.iter().zip(roots).map(|(value, root)| value * root).collect()
}

/// The sine of the `count`-th smallest angle between two spaces, from what is left of an orthonormal basis of
/// one after its projection on the other.
fn principal_sine(rests: &[Sampled], count: usize) -> f64 {
    let size = rests.len();
    let gram = Mat::from_fn(size, size, |i, j| inner(&rests[i], &rests[j]));
    // The real form of a Hermitian matrix has each of its eigenvalues twice.
    let real = Mat::from_fn(2 * size, 2 * size, |i, j| {
        let entry = gram[(i % size, j % size)];
        [[entry.re, -entry.im], [entry.im, entry.re]][i / size][j / size]
    });
    let squares = symmetric_eigen(real.as_ref()).map(|(values, _)| values).unwrap_or_default();
    squares.get(2 * count.clamp(1, size.max(1)) - 1).map_or(f64::NAN, |square| square.abs().sqrt())
}

impl Truth {
    pub fn new(answer: &Spectral, task: &Task, seed: u64, points: usize) -> Result<Self, Invalid> {
        let operator = Operator::new(task, 1.0)?;
        let (region, (blocks, weights)) =
            (&operator.region, points_for(&answer.shapes, &operator, seed, points));
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        let sampled = |shape: &ModeShape| weighted(&evaluate(shape, region, &blocks), &roots);
        let spaces = (answer.levels().into_iter())
            .map(|level| Eigenspace {
                asked: level.asked,
                span: Span::of(level.shapes.into_iter().map(sampled)),
            })
            .collect();
        Ok(Self { blocks, roots, spaces, counted: !answer.spectrum.is_empty() })
    }

    pub fn points(&self) -> Vec<Vec<f64>> {
        self.blocks.iter().flat_map(|block| (0..BLOCK).map(|p| block.point(p))).collect()
    }

    fn sample(&self, modes: &Evaluator) -> Result<Vec<Sampled>, EngineError> {
        Ok(modes.modes(&self.blocks)?.iter().map(|mode| weighted(mode, &self.roots)).collect())
    }

    fn asked(&self) -> usize {
        self.spaces.iter().map(|space| space.asked.len()).sum()
    }

    /// The relative L² distance from each mode that was asked for to its eigenspace; NaN for one that is missing.
    /// A counted mode is judged by what it adds to those before it, so that one found twice fails.
    pub fn errors(&self, modes: &Evaluator) -> Result<Vec<f64>, EngineError> {
        Ok(self.errors_of(&modes.modes(&self.blocks)?))
    }

    /// The same for modes that are given by their values at [`Truth::points`].
    pub fn errors_of(&self, modes: &[Vec<Complex64>]) -> Vec<f64> {
        let found: Vec<Sampled> = modes.iter().map(|mode| weighted(mode, &self.roots)).collect();
        let mut errors = vec![f64::NAN; self.asked()];
        for Eigenspace { asked, span } in &self.spaces {
            let mut earlier = Span::default();
            for &at in asked.iter().filter(|at| **at < found.len()) {
                errors[at] = span.distance(&earlier.split(&found[at]).1);
                if self.counted {
                    earlier.extend(&found[at]);
                }
            }
        }
        errors
    }

    /// For each mode, the exact one that is nearest to it, as factors of its level's shapes.
    pub fn nearest(&self, modes: &Evaluator) -> Result<Vec<Vec<Complex64>>, EngineError> {
        let nearest = |(at, mode): (usize, &Sampled)| {
            let space = self.spaces.iter().find(|space| space.asked.contains(&at));
            space.map(|space| space.span.split(mode).0).unwrap_or_default()
        };
        Ok(self.sample(modes)?.iter().enumerate().map(nearest).collect())
    }

    /// Which of the exact modes, counted from 0, is nearest to the first of these. None if that is zero or NaN.
    pub fn place_of(&self, modes: &Evaluator) -> Result<Option<usize>, EngineError> {
        let Some(mode) = self.sample(modes)?.into_iter().next() else { return Ok(None) };
        let distances = self.spaces.iter().map(|own| (own.span.distance(&mode), own.asked[0]));
        let nearest = distances.filter(|own| own.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(nearest.map(|(_, place)| place))
    }

    /// The worst error of functions in training. While there are spare ones, that is the error of their best
    /// combinations.
    pub fn training_error(&self, functions: &Evaluator) -> Result<f64, EngineError> {
        let parts = functions.parts(&self.blocks)?;
        if parts.len() == self.asked() * (1 + usize::from(functions.complex)) {
            return Ok(worst(self.errors(functions)?));
        }
        let points = self.roots.len();
        let basis = Mat::from_fn(points, parts.len(), |p, j| parts[j][p] * self.roots[p]);
        let Some(inverse) = positive_inverse((basis.transpose() * &basis).as_ref()) else {
            return Ok(f64::NAN);
        };
        let rest = |exact: &Sampled| -> Sampled {
            let exact = Mat::from_fn(points, 2, |p, part| [exact[p].re, exact[p].im][part]);
            let rest = &basis * (&inverse * (basis.transpose() * &exact)) - &exact;
            (0..points).map(|p| Complex64::new(rest[(p, 0)], rest[(p, 1)])).collect()
        };
        Ok(worst(self.spaces.iter().map(|Eigenspace { asked, span }| {
            let rests: Vec<Sampled> = span.basis.iter().map(rest).collect();
            principal_sine(&rests, if self.counted { asked.len() } else { 1 })
        })))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Suite;
    use crate::baseline::Answer;
    use crate::problem::Region;

    type Function = fn(f64) -> f64;

    /// The baseline of −ψ″ = λψ on a ring, or on a torus, where the functions tried depend on x1 alone.
    fn free(dim: usize, find: &str, method: &str) -> (Truth, Region) {
        let suite = Suite::parse(&format!(
            r#"(name: "free", baseline: {method}, problem: Schrodinger(
                domain: Periodic(dim: {dim}, from: 0, to: "2*pi"), diffusion: 1, potential: 0, find: {find}))"#
        ))
        .unwrap();
        let (task, method) = (suite.task(), suite.baseline.unwrap());
        let Answer::Modes(answer) = method.solve(&task).unwrap().0 else { panic!() };
        let region = task.region().unwrap();
        (Truth::new(&answer, &task, 1, 4096).unwrap(), region)
    }

    fn ring(find: &str) -> (Truth, Region) {
        free(1, find, "SeparatedAxes(degree: 24, listed: 1)")
    }

    fn evaluator<'a>(region: &Region, functions: &'a [Function]) -> Evaluator<'a> {
        Evaluator::new(region.clone(), false, |blocks| {
            let values =
                |f: &Function| blocks.iter().flat_map(|block| block.points[0].map(f).0).collect();
            Ok(functions.iter().map(values).collect())
        })
    }

    fn right((truth, region): &(Truth, Region), functions: &[Function]) -> Vec<bool> {
        let errors = truth.errors(&evaluator(region, functions)).unwrap();
        errors.iter().map(|error| *error < 1e-5).collect()
    }

    #[test]
    fn any_basis_of_a_repeated_eigenvalue_is_right_but_not_one_mode_twice() {
        let three = ring("Lowest(3)");
        assert_eq!(right(&three, &[|_| 2.0, |x| (x + 0.7).cos(), |x| (x + 0.2).sin()]), [true; 3]);
        assert_eq!(right(&three, &[|_| 2.0, f64::cos, |x| -x.cos()]), [true, true, false]);
        assert_eq!(right(&three, &[|_| 0.0, |x| x.cos() + 1e-3]), [false; 3]);
    }

    #[test]
    fn partners_beyond_the_cut_count() {
        let shifted: Function = |x| (x + 0.7).cos();
        assert_eq!(right(&ring("Lowest(2)"), &[|_| 1.0, shifted]), [true; 2]);
        assert_eq!(right(&ring("Index(2)"), &[shifted]), [true]);
        assert_eq!(right(&ring("Index(3)"), &[shifted]), [true]);
        assert_eq!(right(&ring("Index(4)"), &[shifted]), [false]);
        assert_eq!(
            right(&free(3, "Index(4)", "SeparatedAxes(degree: 24, listed: 1)"), &[shifted]),
            [true]
        );
        let torus = free(
            2,
            "Near([(re: 1.1)])",
            "FourierGalerkin(axes: (1, 2), wavenumbers: 6, decimals: 9)",
        );
        assert_eq!(right(&torus, &[shifted]), [true]);
        assert_eq!(right(&torus, &[|x| (2.0 * x).cos()]), [false]);
    }

    #[test]
    fn a_level_that_the_discretisation_splits_is_still_one() {
        let (truth, region) = free(1, "Index(2)", "SeparatedAxes(degree: 8, listed: 1)");
        let errors = truth.errors(&evaluator(&region, &[|x| (x + 0.7).cos()])).unwrap();
        assert!(errors[0] < 1e-2, "{errors:?}");
    }

    #[test]
    fn spare_functions_need_span_only_as_much_of_a_level_as_was_asked_for() {
        let functions: [Function; 4] =
            [|x| 1.0 + (x + 0.7).cos(), |_| 1.0, |x| (2.0 * x).sin(), |x| (3.0 * x).sin()];
        let error = |(truth, region): (Truth, Region)| {
            truth.training_error(&evaluator(&region, &functions)).unwrap()
        };
        assert!(error(ring("Lowest(2)")) < 1e-5);
        assert!(error(ring("Lowest(3)")) > 0.9);
    }
}
