//! What one step is made of, with any optimiser: its points, and its objective.

use super::trainer::Span;
use crate::math::Real;
use crate::math::random::{Purpose, Random};
use crate::network::Model;
use crate::solver::evidence::selection::wanted_places;
use crate::solver::objective::Objective;
use crate::solver::objective::periodicity::{Faces, Penalised};
use crate::solver::objective::samples::Batch;
use crate::solver::objective::trace::Trace;
use crate::solver::sampling::{Block, Sampler};
use crate::solver::transform::operator::WeightedOperator;
use crate::solver::transform::surfaces::Sheet;

pub struct Step<'a> {
    pub span: &'a Span<'a>,
    pub in_stage: usize,
    pub weighted: &'a WeightedOperator,
}

impl<'a> Step<'a> {
    pub fn random(&self, purpose: Purpose) -> Random {
        self.span.random(self.in_stage, purpose)
    }

    /// Draws points of the volume and of the surfaces, and makes a batch of them.
    pub fn prepare<T: Real>(
        &self,
        batch: &mut Batch<T>,
        model: &Model,
        sampler: &Sampler,
        key: u64,
    ) -> (Vec<Block>, Vec<Sheet>) {
        let (plan, weighted) = (self.span.job.plan, self.weighted);
        let blocks =
            sampler.draw(&model.region, &model.axes(), plan.points, key, self.span.blocks(model));
        let sheets = weighted.surfaces.draw(&weighted.operator, &model.region, key, blocks.len());
        batch.prepare(model, weighted, plan.scale, &blocks, &sheets);
        (blocks, sheets)
    }

    /// The list of objectives.
    pub fn objective(&self, model: &Model) -> Box<dyn Objective + 'a> {
        let Span { job, stage, groups, .. } = *self.span;
        let (plan, find) = (job.plan, job.plan.find());
        let inside = self.span.rayleigh();
        if groups.is_empty() {
            let wanted = move |values: &[f64]| {
                wanted_places(
                    &find,
                    &values.iter().map(|value| value * plan.scale).collect::<Vec<_>>(),
                )
            };
            Box::new(Trace {
                wanted,
                spare_weight: stage.spare_weight,
                complex: plan.problem.is_complex(),
            })
        } else if plan.is_penalised() {
            let key = self.random(Purpose::Faces).bits();
            Box::new(Penalised {
                inside,
                faces: Faces::draw(model, plan.penalty, plan.points, key, plan.face_batch),
            })
        } else {
            Box::new(inside)
        }
    }
}
