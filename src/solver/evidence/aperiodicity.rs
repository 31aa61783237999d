//! A function that is not periodic can have a small residual anywhere in the complex plane.

use super::fault::{Fault, Remedy, Test};
use super::findings::Findings;
use crate::engine::SimdEngine;
use crate::math::random::{Purpose, Random};
use crate::solver::objective::periodicity::{Faces, Penalty};

impl Findings<'_> {
    pub(super) fn aperiodicity(&self) -> Test {
        if !self.plan.is_penalised() {
            return Ok(None);
        }
        let key = Random::new(self.seed, Purpose::Validation, 0).bits();
        let faces = Faces::draw(self.own, Penalty::Squared, self.plan.points, key, 2048);
        let penalty: f64 =
            faces.penalties(self.own, &mut SimdEngine::<f64>::default())?.iter().sum();
        let jump = (penalty / self.assessed.len() as f64).sqrt();
        let allowed = self.plan.accuracy;
        let cause = format!(
            "the modes are not periodic: they and their slopes jump by {jump:.1e} between opposite faces, \
             where {allowed:.1e} is allowed. Raise the `boundary` weight, or do without `raw`"
        );
        Ok((jump.is_nan() || jump > allowed).then_some(Fault::new(Remedy::MoreSteps, cause)))
    }
}
