//! The linearised equation as matrices. With φ = up, and c = λ(f/u − f′), it is
//!
//! ```text
//! −∇·(u²∇p) + u²cp = μu²p/ρ²,
//! ```
//!
//! and p has no flux through any face.

use super::basis::Basis;
use crate::engine::{EngineError, SimdEngine};
use crate::math::mixture::rows_of;
use crate::math::product::add_product;
use crate::math::{BLOCK, Jet, Row};
use crate::solver::ansatz::trial::Trial;
use crate::solver::branch::faces::free_boundary;
use crate::solver::branch::point::BranchPoint;
use crate::solver::branch::source::Source;
use crate::solver::sampling::{Block, Sequence, WallBlock};
use faer::Mat;
use rayon::prelude::*;

/// Blocks in memory at a time.
const CHUNK: usize = 8;

pub struct Forms {
    pub mass: Mat<f64>,
    /// ∫u²∇p·∇q + u²cpq. It is symmetric on any points, and its levels have their sampling error.
    pub weak: Mat<f64>,
    /// The same without an integration by parts. A true mode has its true level in it, on any points.
    pub strong: Mat<f64>,
    /// ∫upf, over the norm of ρf.
    pub drive: Mat<f64>,
}

/// On one block, a row for each function, times the root of the points' weights.
struct Rows {
    /// up/ρ.
    values: Vec<Row>,
    /// u∇p, by axes.
    slopes: Vec<Vec<Row>>,
    /// ρucp, and the whole left side times ρ/u.
    sources: Vec<Row>,
    images: Vec<Row>,
    /// ρf.
    drive: Row,
}

fn rows(point: &BranchPoint, source: &Source, basis: &Basis, (block, v): (&Block, &Jet)) -> Rows {
    let (x, root) = (&block.points, block.weights.map(f64::sqrt));
    let scale = point.focus().squared_scale(&point.profile.region, x).map(f64::sqrt);
    let (u, functions) = (v.value() * point.amplitude, basis.on(x));
    let f = source.value(x, u) * (point.lambda / point.amplitude);
    let gain = f - source.derivative(x, u) * v.value() * point.lambda;
    let each = |row: &dyn Fn(&Jet) -> Row| -> Vec<Row> {
        let kept = |row: Row| Row::from_fn(|p| if root[p] > 0.0 { root[p] * row[p] } else { 0.0 });
        functions.iter().map(|own| kept(row(own))).collect()
    };
    Rows {
        values: each(&|own| own.value() * v.value() / scale),
        slopes: (0..x.len()).map(|axis| each(&|own| own.slopes()[axis] * v.value())).collect(),
        sources: each(&|own| own.value() * gain * scale),
        images: each(&|own| {
            (own.value() * gain - own.operator() * v.value() - own.slope_product(v) * 2.0) * scale
        }),
        drive: f * scale * root,
    }
}

fn profile(point: &BranchPoint, blocks: &[Block]) -> Result<Vec<Jet>, EngineError> {
    let trial = Trial::<f64>::laplacian(&point.profile, blocks);
    let functions = trial.evaluate(&point.profile, &mut SimdEngine::default())?;
    Ok(functions.into_iter().flat_map(|own| own.jets).collect())
}

impl Forms {
    /// ∮u²p ∂q/∂n.
    fn add_flux(
        &mut self,
        point: &BranchPoint,
        basis: &Basis,
        wall: &WallBlock,
        factor: f64,
    ) -> Result<(), EngineError> {
        let WallBlock { block, normal } = wall;
        let v = profile(point, std::slice::from_ref(block))?[0].value();
        let (functions, weights) = (basis.on(&block.points), block.weights * v * v * factor);
        let outward = |own: &Jet| {
            own.slopes().iter().zip(normal).fold(Row::default(), |sum, (a, b)| sum + *a * *b)
        };
        let values = rows_of(&[functions.iter().map(|own| own.value() * weights).collect()]);
        self.strong += values.transpose() * rows_of(&[functions.iter().map(outward).collect()]);
        Ok(())
    }

    /// On so many blocks. Every entry is their number of points times its integral.
    pub fn new(
        point: &BranchPoint,
        source: &Source,
        basis: &Basis,
        blocks: usize,
    ) -> Result<Self, EngineError> {
        let (region, focus, size) = (&point.profile.region, point.focus(), basis.len());
        let [mass, weak, strong] = [(); 3].map(|()| Mat::zeros(size, size));
        let (mut forms, mut square) =
            (Self { mass, weak, strong, drive: Mat::zeros(size, 1) }, 0.0);
        for first in (0..blocks).step_by(CHUNK) {
            let chunk: Vec<Block> = (first..blocks.min(first + CHUNK))
                .into_par_iter()
                .map(|index| focus.quadrature(region, Sequence::Sobol, 0, index))
                .collect();
            let profile = profile(point, &chunk)?;
            let all: Vec<Rows> =
                chunk.par_iter().zip(&profile).map(|own| rows(point, source, basis, own)).collect();
            let matrix = |part: &dyn Fn(&Rows) -> Vec<Vec<Row>>| {
                rows_of(&all.iter().flat_map(part).collect::<Vec<_>>())
            };
            let (values, slopes) =
                (matrix(&|own| vec![own.values.clone()]), matrix(&|own| own.slopes.clone()));
            let drive = matrix(&|own| vec![vec![own.drive]]);
            add_product(&mut forms.weak, slopes.transpose(), slopes.as_ref());
            for (sum, right) in [
                (&mut forms.mass, &values),
                (&mut forms.weak, &matrix(&|own| vec![own.sources.clone()])),
                (&mut forms.strong, &matrix(&|own| vec![own.images.clone()])),
                (&mut forms.drive, &drive),
            ] {
                add_product(sum, values.transpose(), right.as_ref());
            }
            square += drive.squared_norm_l2();
        }
        for wall in free_boundary(region, blocks.div_ceil(CHUNK)) {
            forms.add_flux(point, basis, &wall, region.outer_volume() * (blocks * BLOCK) as f64)?;
        }
        forms.drive /= square.sqrt();
        Ok(forms)
    }
}
