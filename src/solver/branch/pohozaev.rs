//! Pohozaev's identity, which every solution satisfies and training never sees:
//!
//! ```text
//! ½ ∮ |∇u|² (x·n) = λ ∫ (N F(u) − (N − 2)/2 × u f(u)),    F(u) = ∫₀ᵘ f.
//! ```

use super::collocation::{along, rays};
use super::point::BranchPoint;
use crate::engine::{EngineError, SimdEngine};
use crate::math::quadrature::gauss_legendre;
use crate::math::{BLOCK, Row};
use crate::network::Model;
use crate::problem::{Cavity, Nonlinearity};
use crate::solver::ansatz::trial::{Trial, values};
use crate::solver::sampling::Block;
use crate::solver::sampling::Sequence;
use rayon::prelude::*;

const VOLUME_BLOCKS: usize = 8192;
const SURFACE_BLOCKS: usize = 2048;

/// ½ ∮ |∇u|² (x·n) over a sphere, with n pointing away from its centre.
fn flux(model: &Model, sphere: &Cavity, key: u64) -> Result<f64, EngineError> {
    let dim = model.region.dim();
    let part = |index: usize| {
        let (_, normals) = rays(dim, Sequence::Sobol, key, index);
        let points = along(&sphere.centre, Row::splat(sphere.radius), &normals);
        let outward = points.iter().zip(&normals).fold(Row::default(), |sum, (x, n)| sum + *x * *n);
        let functions = Trial::<f64>::laplacian(model, &[Block { points, ..Block::default() }])
            .evaluate(model, &mut SimdEngine::default())?;
        let u = &functions[0].jets[0];
        Ok((u.slope_product(u) * outward).iter().sum::<f64>())
    };
    let parts: Vec<f64> =
        (0..SURFACE_BLOCKS).into_par_iter().map(part).collect::<Result<_, EngineError>>()?;
    let area =
        dim as f64 * crate::problem::unit_ball_volume(dim) * sphere.radius.powi(dim as i32 - 1);
    Ok(0.5 * area * parts.iter().sum::<f64>() / (SURFACE_BLOCKS * BLOCK) as f64)
}

/// The relative difference between the identity's two sides, on a ball with any holes.
pub fn defect(point: &BranchPoint, f: &Nonlinearity, key: u64) -> Result<f64, EngineError> {
    let model = point.model();
    let (region, dim) = (&model.region, model.region.dim() as f64);
    let mut boundary =
        flux(&model, &Cavity { centre: region.middle(), radius: region.half_diameter() }, key)?;
    for hole in region.holes() {
        boundary -= flux(&model, hole, key)?;
    }
    let (focus, rule) = (point.focus(), gauss_legendre(12, 0.0, 1.0));
    let part = |index: usize| {
        let block = focus.polar(region, Sequence::Sobol, key, index);
        let u = values(&model, std::slice::from_ref(&block))?;
        let u = Row::from_fn(|p| u[0][p]);
        let mean = rule.iter().fold(Row::default(), |sum, (t, weight)| {
            sum + f.value(&block.points, u * *t) * *weight
        });
        Ok((u * (mean * dim - f.value(&block.points, u) * (dim / 2.0 - 1.0)) * block.weights)
            .iter()
            .sum::<f64>())
    };
    let parts: Vec<f64> =
        (0..VOLUME_BLOCKS).into_par_iter().map(part).collect::<Result<_, EngineError>>()?;
    let interior = point.lambda * parts.iter().sum::<f64>() / (VOLUME_BLOCKS * BLOCK) as f64;
    Ok((interior / boundary - 1.0).abs())
}
