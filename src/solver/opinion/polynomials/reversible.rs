//! Bounds on the rates of a diffusion in detailed balance. The k-th is at most the k-th stationary value of
//! ⟨∇u·Q∇u⟩/⟨u²⟩ among any functions. That holds for a rough step between wells too, whose residual would hide it.

use super::frame::Basis;
use super::setting::{Setting, Source};
use crate::math::dense::generalised_eigen;
use crate::math::mixture::rows_of;
use crate::math::{BLOCK, Jet, worst};
use crate::solver::opinion::comparison::{Claimed, Level, Verdict};

/// The paths have the stationary density only roughly, which may lower a bound by this factor.
const ROUGHLY: f64 = 2.0;
/// They may also leave out a barrier that should hold so many of their points.
const UNSEEN: f64 = 30.0;

fn bounds(setting: &Setting, basis: &Basis) -> Option<Vec<f64>> {
    let (operator, Source::Paths(sets)) = (setting.operator, &setting.source) else { return None };
    (operator.is_symmetric() && operator.first_rate() == Some(2)).then_some(())?;
    let axes: Vec<usize> = (0..setting.units.len()).collect();
    let on = |points: &Vec<_>| {
        let coordinates = operator.coordinates(points, &axes);
        setting.functions(&setting.frames[0], &basis[0], &coordinates).collect::<Vec<Jet>>()
    };
    let jets: Vec<Vec<Jet>> = sets.iter().flatten().step_by(2).map(on).collect();
    let gram = |channel: usize| {
        let rows = |block: &Vec<Jet>| block.iter().map(|jet| jet.0[channel]).collect();
        let values = rows_of(&jets.iter().map(rows).collect::<Vec<_>>());
        values.transpose() * &values
    };
    let energy = (1..=axes.len()).map(gram).reduce(|a, b| a + b)?;
    let unseen =
        UNSEEN * worst(setting.frames[0].rates.iter().copied()) / (jets.len() * BLOCK) as f64;
    Some(
        generalised_eigen(energy.as_ref(), gram(0).as_ref())?
            .0
            .into_iter()
            .map(|own| own + unseen)
            .collect(),
    )
}

/// None unless one of the lowest levels is claimed to be far above its bound.
pub fn refutation(setting: &Setting, basis: &Basis, claims: &[Claimed]) -> Option<Verdict> {
    let pairs = claims.iter().zip(bounds(setting, basis)?).enumerate().skip(1);
    let (at, (_, bound)) =
        pairs.into_iter().find(|(_, ((own, bar), bound))| own.re - bar > ROUGHLY * bound)?;
    let half = 0.5 * bound;
    Some(Verdict::Differs(at, Level { value: half.into(), error: half, doubt: 0.0, scale: bound }))
}
