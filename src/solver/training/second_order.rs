//! One iteration of Gauss–Newton on fresh points. A step with so many unknowns can fit its own points and nothing
//! else, so it is judged on others.
//!
//! A step is sought in a fresh random subspace of the weights, so its cost does not grow with the network. A Jacobian's
//! singular values fall so fast that a thousand directions reach most of its range.

use super::step::Step;
use crate::engine::{Engine, EngineError, NormalEquations, Subspace, normal_equations};
use crate::math::random::Purpose;
use crate::network::{Model, Network};
use crate::solver::objective::discount::Discount;
use crate::solver::objective::residual_rows::ResidualRows;
use crate::solver::objective::samples::{Assessment, Batch};
use crate::solver::optimiser::gauss_newton::{GaussNewton, LeastSquares};
use crate::solver::sampling::{Block, Sampler};

/// The dampings that one iteration may try.
const TRIES: usize = 4;
/// The least and the greatest damping, in units of the cost.
const DAMPING: (f64, f64) = (0.03, 1e4);

/// What is kept from one iteration to the next only to save time.
#[derive(Default)]
pub struct Memory {
    /// The points that the step is fitted to, and those that judge it.
    batches: [Batch<f64>; 2],
    normal: Option<Box<dyn NormalEquations>>,
}

struct Iteration<'a> {
    network: &'a mut Network,
    subspace: &'a Subspace,
    batches: &'a [Batch<f64>; 2],
    rows: &'a [ResidualRows<'a>; 2],
    /// The share of the step that is taken.
    length: f64,
    /// On the judging points, before the step.
    cost: f64,
    engine: &'a mut dyn Engine<f64>,
}

impl Iteration<'_> {
    /// The network after a move, and the changes of the eigenvalues.
    fn moved(&self, direction: &[f64], length: f64) -> (Network, Vec<f64>) {
        let (mut network, (z, changes)) =
            (self.network.clone(), direction.split_at(self.subspace.dim()));
        self.subspace.shift(&mut network, z, length);
        (network, changes.iter().map(|change| length * change).collect())
    }
}

impl LeastSquares for Iteration<'_> {
    fn residuals(&mut self, direction: &[f64], length: f64) -> Result<Vec<f64>, EngineError> {
        let (network, changes) = self.moved(direction, length);
        Ok(self.rows[0].residuals(&self.batches[0].evaluate(&network, self.engine)?, &changes))
    }

    fn take(&mut self, step: &[f64], _: &mut dyn NormalEquations) -> Result<bool, EngineError> {
        let (network, changes) = self.moved(step, self.length);
        let helps = self.rows[1].cost(&self.batches[1].evaluate(&network, self.engine)?, &changes)
            < self.cost;
        if helps {
            *self.network = network;
        }
        Ok(helps)
    }
}

/// The cost before the step, and the points of the volume that it was taken on.
pub fn iterate(
    step: &Step,
    model: &mut Model,
    optimiser: &mut GaussNewton,
    sampler: &Sampler,
    Memory { batches, normal }: &mut Memory,
    engine: &mut dyn Engine<f64>,
) -> Result<(Assessment, Vec<Block>), EngineError> {
    let (plan, mut random) = (step.span.job.plan, step.random(Purpose::Training));
    let points = batches.each_mut().map(|batch| step.prepare(batch, model, sampler, random.bits()));
    let samples = [
        batches[0].evaluate(&model.network, engine)?,
        batches[1].evaluate(&model.network, engine)?,
    ];
    let objective = step.objective(model);
    let Some(pairs) = objective.eigenpairs(&samples[0]) else {
        return Ok((Assessment::failed(&samples[0]), Vec::new()));
    };
    let rows = [0, 1].map(|which| {
        let (blocks, sheets) = &points[which];
        let all = blocks
            .iter()
            .map(|block| (block, false))
            .chain(sheets.iter().map(|sheet| (&sheet.block, true)));
        let discount = |(block, is_surface): (&Block, bool)| {
            Discount::on(&plan.problem, step.weighted, &block.points, is_surface)
        };
        let discounts: Vec<Discount> = all.map(discount).collect();
        ResidualRows::new(
            &batches[which],
            &samples[which],
            &pairs,
            (&discounts, plan.scale),
            &mut random,
        )
    });
    let unchanged = vec![0.0; 2 * pairs.len()];
    let (residuals, cost) =
        (rows[0].residuals(&samples[0], &unchanged), rows[1].cost(&samples[1], &unchanged));
    let shape = model.network.shape;
    let subspace = &Subspace::new(shape.parameters(), step.span.stage.unknowns(shape), &mut random);
    let normal = match normal {
        Some(normal) => normal.as_mut(),
        None => normal.insert(normal_equations(engine)?).as_mut(),
    };
    normal.form(&rows[0].linearise(&model.network, subspace, &samples[0], engine)?, engine)?;
    let damping = if optimiser.damping > 0.0 { optimiser.damping } else { cost };
    optimiser.damping = damping.max(DAMPING.0 * cost).min(DAMPING.1 * cost);
    let length = step.span.stage.rate_after_warmup(step.in_stage).min(1.0);
    let iteration = &mut Iteration {
        network: &mut model.network,
        subspace,
        batches,
        rows: &rows,
        length,
        cost,
        engine,
    };
    optimiser.step(iteration, normal, &residuals, TRIES)?;
    let [(blocks, _), _] = points;
    Ok((objective.assess(&samples[0]), blocks))
}
