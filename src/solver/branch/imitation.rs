//! Fits a model's one function to given values, by Gauss–Newton.

use crate::engine::{
    Engine, EngineError, Jacobian, Jets, NormalEquations, Subspace, normal_equations,
};
use crate::math::{Jet, dot, norm};
use crate::network::Model;
use crate::solver::ansatz::trial::Trial;
use crate::solver::optimiser::gauss_newton::{GaussNewton, LeastSquares};
use crate::solver::sampling::Block;
use faer::Mat;

const ITERATIONS: usize = 16;
const DAMPINGS_PER_ITERATION: usize = 12;

struct Imitation<'a> {
    model: &'a mut Model,
    blocks: &'a [Block],
    trial: Trial<f64>,
    targets: &'a [f64],
    whole: Subspace,
    engine: &'a mut dyn Engine<f64>,
}

impl LeastSquares for Imitation<'_> {
    fn residuals(&mut self, direction: &[f64], length: f64) -> Result<Vec<f64>, EngineError> {
        let mut moved = self.model.clone();
        self.whole.shift(&mut moved.network, direction, length);
        let functions = self.trial.evaluate(&moved, self.engine)?;
        let values = functions
            .iter()
            .zip(self.blocks)
            .flat_map(|(own, block)| (own.jets[0].value() * block.weights).0);
        Ok(values.zip(self.targets).map(|(value, target)| value - target).collect())
    }

    fn take(&mut self, step: &[f64], _: &mut dyn NormalEquations) -> Result<bool, EngineError> {
        let is_better = norm(&self.residuals(step, 1.0)?) < norm(&self.residuals(step, 0.0)?);
        self.whole.shift(&mut self.model.network, step, if is_better { 1.0 } else { 0.0 });
        Ok(is_better)
    }
}

impl Imitation<'_> {
    fn linearise(&mut self, normal: &mut dyn NormalEquations) -> Result<(), EngineError> {
        let functions = self.trial.evaluate(self.model, self.engine)?;
        let mut cotangents = Jets::zeros(self.blocks.len(), 1, 1);
        for ((own, block), row) in
            functions.iter().zip(self.blocks).zip(cotangents.rows.chunks_mut(1))
        {
            self.trial.pull_back(own, |_| Jet(vec![block.weights]), row);
        }
        let jacobian = Jacobian {
            network: &self.model.network,
            inputs: &self.trial.inputs,
            cotangents,
            subspace: &self.whole,
            far_blocks: Vec::new(),
            last_rows: Mat::zeros(0, self.whole.dim()),
            last_columns: Mat::zeros(self.targets.len(), 0),
        };
        normal.form(&jacobian, self.engine)
    }
}

/// The `targets` are 0 where a block's weights are.
pub fn imitate(
    model: &mut Model,
    blocks: &[Block],
    targets: &[f64],
    engine: &mut dyn Engine<f64>,
) -> Result<(), EngineError> {
    let (mut normal, still) = (normal_equations(engine)?, vec![0.0; model.network.weights.len()]);
    let (trial, whole) = (Trial::new(model, blocks, 1, Jet::values), Subspace::whole(still.len()));
    let mut problem = Imitation { model, blocks, trial, targets, whole, engine };
    let first = problem.residuals(&still, 0.0)?;
    let mut optimiser = GaussNewton { damping: dot(&first, &first) };
    for _ in 0..ITERATIONS {
        problem.linearise(normal.as_mut())?;
        let residuals = problem.residuals(&still, 0.0)?;
        if !optimiser.step(&mut problem, normal.as_mut(), &residuals, DAMPINGS_PER_ITERATION)? {
            break;
        }
    }
    Ok(())
}
