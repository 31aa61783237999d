//! The eigenvalue equations of some modes as rows for Gauss–Newton. The unknowns are those of a subspace of the weights, and then the real
//! and the imaginary part of each λ.
//!
//! A row for every mode at every point would multiply the cost by the number of modes. So a point has one row,
//!
//! ```text
//! Re Σ over the modes of s (A − λ)φ,
//! ```
//!
//! with a random phase or sign s for each mode. Its mean square is the sum of theirs. After those rows, each mode has
//! one that holds ⟨φ₀, φ⟩ = 1, with φ₀ the mode before the step, and two that pull λ to its target.

use super::discount::Discount;
use super::interface::Eigenpair;
use super::samples::{Batch, Samples};
use crate::engine::{Engine, EngineError, Jacobian, Jets, Subspace};
use crate::math::BLOCK;
use crate::math::random::Random;
use crate::network::Network;
use faer::Mat;
use num_complex::Complex64;
use std::f64::consts::{SQRT_2, TAU};

/// The rows of one mode that are not a point's.
const OWN_ROWS: usize = 3;

pub struct ResidualRows<'a> {
    batch: &'a Batch<f64>,
    pairs: &'a [Eigenpair],
    /// By points and modes: the root of the residual's weight.
    roots: Mat<f64>,
    /// The same, times s.
    sketch: Mat<Complex64>,
    /// φ₀, by points and modes.
    before: Mat<Complex64>,
}

/// The modes from the functions, or their images from the functions' images.
fn combined(functions: &Mat<f64>, pairs: &[Eigenpair]) -> Mat<Complex64> {
    let [re, im] = [|z: Complex64| z.re, |z: Complex64| z.im].map(|part| {
        functions * Mat::from_fn(functions.ncols(), pairs.len(), |i, j| part(pairs[j].mode[i]))
    });
    Mat::from_fn(re.nrows(), re.ncols(), |i, j| Complex64::new(re[(i, j)], im[(i, j)]))
}

/// iW − λ at a point.
fn shift(samples: &Samples, point: usize, value: Complex64) -> Complex64 {
    Complex64::new(0.0, samples.imaginary_potential.get(point).copied().unwrap_or(0.0)) - value
}

impl<'a> ResidualRows<'a> {
    /// With one of the `discounts` for each block, in the units of an operator that was divided by `scale`.
    pub fn new(
        batch: &'a Batch<f64>,
        samples: &Samples,
        pairs: &'a [Eigenpair],
        (discounts, scale): (&[Discount], f64),
        random: &mut Random,
    ) -> Self {
        let mut roots = Mat::zeros(samples.values.nrows(), pairs.len());
        for (mode, pair) in pairs.iter().enumerate() {
            let gap = pair.gap.map(|gap| scale * gap);
            let factors =
                discounts.iter().flat_map(|discount| discount.of(scale * pair.value.re, gap).0);
            for (root, factor) in roots.col_as_slice_mut(mode).iter_mut().zip(factors) {
                *root = (pair.weight * factor).sqrt();
            }
        }
        let is_real = pairs.iter().flat_map(|pair| &pair.mode).all(|part| part.im == 0.0);
        let mut phase = || match TAU * random.uniform() {
            angle if is_real => angle.sin().signum().into(),
            angle => Complex64::from_polar(SQRT_2, angle),
        };
        let mut sketch =
            Mat::from_fn(roots.nrows(), pairs.len(), |p, mode| phase() * roots[(p, mode)]);
        for point in batch.far_points() {
            (0..pairs.len()).for_each(|mode| sketch[(point, mode)] = sketch[(point - BLOCK, mode)]);
        }
        Self { batch, pairs, roots, sketch, before: combined(&samples.values, pairs) }
    }

    /// The modes, and (A − λ)φ, after these changes of the eigenvalues' parts.
    fn equations(&self, samples: &Samples, changes: &[f64]) -> [Mat<Complex64>; 2] {
        let (modes, images) =
            (combined(&samples.values, self.pairs), combined(&samples.images, self.pairs));
        let residuals = Mat::from_fn(modes.nrows(), modes.ncols(), |point, mode| {
            images[(point, mode)]
                + shift(samples, point, self.value(mode, changes)) * modes[(point, mode)]
        });
        [modes, residuals]
    }

    fn value(&self, mode: usize, changes: &[f64]) -> Complex64 {
        self.pairs[mode].value + Complex64::new(changes[2 * mode], changes[2 * mode + 1])
    }

    /// The two sides of an interface have one equation between them.
    fn join_sides(&self, rows: &mut [f64]) {
        for far in self.batch.far_points() {
            rows[far - BLOCK] += std::mem::take(&mut rows[far]);
        }
    }

    pub fn residuals(&self, samples: &Samples, changes: &[f64]) -> Vec<f64> {
        let [modes, residuals] = self.equations(samples, changes);
        let row = |p: usize| {
            (0..modes.ncols()).map(|j| (self.sketch[(p, j)] * residuals[(p, j)]).re).sum()
        };
        let mut rows: Vec<f64> = (0..modes.nrows()).map(row).collect();
        self.join_sides(&mut rows);
        for (mode, Eigenpair { weight, pull: (pull, target), .. }) in self.pairs.iter().enumerate()
        {
            let before = self.before.col(mode);
            let growth: Complex64 = before.adjoint() * (modes.col(mode) - before);
            let miss = (self.value(mode, changes) - target) * pull.sqrt();
            rows.extend([weight.sqrt() * growth.re, miss.re, miss.im]);
        }
        rows
    }

    /// What the rows' squares add up to on average, for modes of unit norm.
    pub fn cost(&self, samples: &Samples, changes: &[f64]) -> f64 {
        let [modes, residuals] = self.equations(samples, changes);
        let of_mode = |(mode, Eigenpair { pull: (pull, target), .. }): (usize, &Eigenpair)| {
            let squares = residuals.col_as_slice(mode).iter().zip(self.roots.col_as_slice(mode));
            let square: f64 = squares.map(|(residual, root)| (residual * root).norm_sqr()).sum();
            square / modes.col(mode).squared_norm_l2()
                + pull * (self.value(mode, changes) - target).norm_sqr()
        };
        self.pairs.iter().enumerate().map(of_mode).sum()
    }

    /// Each row's derivatives by the samples at its own point.
    fn cotangents(&self, samples: &Samples) -> Samples {
        let (points, functions) = samples.values.shape();
        let by_function = |factor: &dyn Fn(usize, usize) -> Complex64| {
            let factors =
                Mat::from_fn(points, self.pairs.len(), |p, j| self.sketch[(p, j)] * factor(p, j));
            let sums =
                factors * Mat::from_fn(self.pairs.len(), functions, |j, i| self.pairs[j].mode[i]);
            Mat::from_fn(points, functions, |p, i| sums[(p, i)].re)
        };
        let images = by_function(&|_, _| Complex64::ONE);
        let mut values = by_function(&|point, mode| shift(samples, point, self.pairs[mode].value));
        // The derivative of gψ³.
        for (point, potential) in
            self.batch.interaction_potential(&samples.values).iter().enumerate()
        {
            values[(point, 0)] += 3.0 * potential * images[(point, 0)];
        }
        Samples::new(values, images)
    }

    pub fn linearise(
        &self,
        network: &'a Network,
        subspace: &'a Subspace,
        samples: &Samples,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Jacobian<'a>, EngineError> {
        let inputs = &self.batch.trial.inputs;
        let outputs = engine.forward(network, inputs)?;
        let mut cotangents = Jets::zeros(outputs.blocks(), outputs.units, outputs.channels);
        self.batch.pull_back(&outputs, &self.cotangents(samples), &mut cotangents);
        let mut last_rows = Mat::zeros(OWN_ROWS * self.pairs.len(), subspace.dim());
        for mode in 0..self.pairs.len() {
            let growth = subspace.project(&self.growth(mode, network, engine)?);
            last_rows.row_mut(OWN_ROWS * mode).copy_from(faer::RowRef::from_slice(&growth));
        }
        let (far_blocks, last_columns) = (self.batch.far_sides.clone(), self.by_eigenvalues());
        Ok(Jacobian { network, inputs, cotangents, subspace, far_blocks, last_rows, last_columns })
    }

    /// The gradient of a mode's row ⟨φ₀, φ⟩ by the weights.
    fn growth(
        &self,
        mode: usize,
        network: &Network,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Vec<f64>, EngineError> {
        let (pair, before) = (&self.pairs[mode], self.before.col_as_slice(mode));
        let by_values = Mat::from_fn(before.len(), pair.mode.len(), |point, function| {
            pair.weight.sqrt() * (before[point].conj() * pair.mode[function]).re
        });
        self.batch.gradient_by_values(network, engine, &Samples::new(by_values, Mat::new()))
    }

    /// Every row's derivatives by the parts of each λ.
    fn by_eigenvalues(&self) -> Mat<f64> {
        let (points, modes) = self.before.shape();
        let mut columns = Mat::zeros(points + OWN_ROWS * modes, 2 * modes);
        for (mode, part) in (0..modes).flat_map(|mode| [(mode, 0), (mode, 1)]) {
            let column = columns.col_as_slice_mut(2 * mode + part);
            for point in 0..points {
                let slope = -self.sketch[(point, mode)] * self.before[(point, mode)];
                column[point] = [slope.re, -slope.im][part];
            }
            column[points + OWN_ROWS * mode + 1 + part] = self.pairs[mode].pull.0.sqrt();
            self.join_sides(column);
        }
        columns
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{HostEquations, NormalEquations, SimdEngine};
    use crate::expression::Field;
    use crate::math::random::Purpose;
    use crate::network::{Activation, Feature, Model, Shape};
    use crate::problem::{Operator, Region};
    use crate::solver::objective::Objective;
    use crate::solver::objective::rayleigh::{Group, Rayleigh, Weights};
    use crate::solver::sampling::{Sampler, Sequence};
    use crate::solver::transform::operator::WeightedOperator;

    #[test]
    fn the_jacobian_matches_finite_differences_across_an_interface() {
        let (x, mut random) = (Field::variable, Random::new(1, Purpose::Checking, 0));
        let region = Region::walled(vec![(-1.0, 2.0); 2]);
        let mut weighted = WeightedOperator::plain(Operator {
            drift: vec![x(1), -x(0)],
            imaginary: Some(x(0)),
            ..Operator::second_order(region.clone(), 1.0, vec![Field::number(0.5)])
        });
        (weighted.surfaces.interfaces, weighted.surfaces.thickness) = (vec![x(0) - x(1)], 0.1);
        let shape =
            Shape { inputs: 2, width: 6, depth: 2, outputs: 5, activation: Activation::Sine };
        let network = Network::orthogonal(shape, 1.0, &mut random);
        let model =
            Model { envelope: true, ..Model::new(region.clone(), Feature::raw(2), network) };
        let blocks = Sampler::Uniform.draw(&region, &[], Sequence::Sobol, 1, 9);
        let sheets = weighted.surfaces.draw(&weighted.operator, &region, 1, blocks.len());
        let (mut batch, engine) = (Batch::default(), &mut SimdEngine::default());
        batch.prepare(&model, &weighted, 1.0, &blocks, &sheets);
        assert!(batch.far_points().count() > 0);

        let samples = batch.evaluate(&model.network, engine).unwrap();
        let groups = &[Group { target: Complex64::I, size: 2, released: false }];
        let weights = Weights { target: 3.0, ..Weights::default() };
        let pairs =
            Rayleigh { groups, complex: true, weights, scale: 1.0 }.eigenpairs(&samples).unwrap();
        let discounts: Vec<_> =
            (0..blocks.len() + sheets.len()).map(|_| Discount::default()).collect();
        let rows = ResidualRows::new(&batch, &samples, &pairs, (&discounts, 1.0), &mut random);
        let (subspace, mut equations) =
            (Subspace::new(shape.parameters(), 40, &mut random), HostEquations::default());
        equations
            .form(&rows.linearise(&model.network, &subspace, &samples, engine).unwrap(), engine)
            .unwrap();
        let jacobian = equations.jacobian;

        let direction: Vec<f64> = (0..jacobian.ncols()).map(|_| random.normal()).collect();
        let [ahead, behind] = [1e-6, -1e-6].map(|length| {
            let mut moved = model.network.clone();
            subspace.shift(&mut moved, &direction, length);
            let changes: Vec<f64> =
                direction[subspace.dim()..].iter().map(|part| length * part).collect();
            rows.residuals(&batch.evaluate(&moved, engine).unwrap(), &changes)
        });
        let expected = faer::Col::from_fn(ahead.len(), |row| (ahead[row] - behind[row]) / 2e-6);
        let miss = jacobian * faer::ColRef::from_slice(&direction) - &expected;
        assert!(miss.norm_l2() < 1e-7 * expected.norm_l2(), "{}", miss.norm_l2());
    }
}
