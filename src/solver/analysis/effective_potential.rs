//! The effective potential. With a weight ρ, ψ = √ρ u obeys a Schrödinger equation whose potential is
//! V + ¼ G·∇ln ρ + ½ div G, where G = Q∇ln ρ is the drift less div Q.

use crate::expression::Field;
use crate::math::Row;
use crate::math::dense::positive_inverse;
use crate::problem::{Operator, Region};
use faer::Mat;

/// Stands for a potential that is undefined or too large.
const WALL: f64 = 1e150;

pub struct EffectivePotential<'a> {
    pub operator: &'a Operator,
    pub potential: Field,
}

/// G.
pub fn force(operator: &Operator) -> Vec<Field> {
    let drift = |axis: usize| operator.drift.get(axis).cloned().unwrap_or(Field::number(0.0));
    operator
        .diffusion_divergence()
        .into_iter()
        .enumerate()
        .map(|(axis, divergence)| drift(axis) - divergence)
        .collect()
}

/// Q⁻¹G, which is ∇ln ρ if any ρ makes the operator symmetric. `None` unless Q is diagonal or constant.
pub fn log_slopes(operator: &Operator) -> Option<Vec<Field>> {
    let (dim, force) = (operator.region.dim(), force(operator));
    if let Some(log_weight) = &operator.log_weight {
        return Some((0..dim).map(|axis| log_weight.derivative(axis)).collect());
    }
    if operator.has_diagonal_diffusion() {
        let divided = |axis: usize| {
            let diffusion = operator.diffusion_field(axis, axis);
            (diffusion.constant() != Some(0.0)).then(|| force[axis].clone() / diffusion)
        };
        return (0..dim).map(divided).collect();
    }
    let matrix = Mat::from_fn(dim, dim, |i, j| {
        operator.diffusion_field(i, j).constant().unwrap_or(f64::NAN)
    });
    let inverse = positive_inverse(matrix.as_ref()).filter(|inverse| inverse.is_all_finite())?;
    Some(
        (0..dim)
            .map(|i| {
                Field::sum((0..dim).map(|j| Field::number(inverse[(i, j)]) * force[j].clone()))
            })
            .collect(),
    )
}

impl<'a> EffectivePotential<'a> {
    /// `log_slopes` is ∇ln ρ, or empty.
    pub fn new(operator: &'a Operator, log_slopes: &[Field]) -> Self {
        let own = Field::number(-operator.sign) * operator.multiplier.clone();
        // Loss and gain confine a mode about half as well as a real potential does.
        let loss = operator.imaginary.iter().map(|imaginary| Field::number(0.5) * imaginary.abs());
        let drifts = force(operator).into_iter().zip(log_slopes).enumerate().map(
            |(axis, (force, slope))| {
                Field::number(0.5) * force.derivative(axis)
                    + Field::number(0.25) * force * slope.clone()
            },
        );
        Self { operator, potential: Field::sum([own].into_iter().chain(loss).chain(drifts)) }
    }

    pub fn region(&self) -> &Region {
        &self.operator.region
    }

    /// Points beyond the bounds count as their mirror images, since the potential may be infinite on a face.
    pub fn on(&self, points: &[Row]) -> Row {
        let region = self.region();
        let within = |(axis, row): (usize, &Row)| {
            let (from, to) = region.bounds(axis);
            let mirrored = |x: f64| x.max(2.0 * from - x).min(2.0 * to - x).clamp(from, to);
            row.map(
                |x| if region.is_periodic_along(axis) { region.wrap(axis, x) } else { mirrored(x) },
            )
        };
        let points: Vec<Row> = points.iter().enumerate().map(within).collect();
        self.potential
            .on(&points)
            .map(|value| if value.is_nan() { WALL } else { value.clamp(-WALL, WALL) })
    }

    /// The diagonal of Q at a point.
    pub fn diffusions(&self, point: &[f64]) -> Vec<f64> {
        (0..point.len()).map(|axis| self.operator.diffusion_field(axis, axis).at(point)).collect()
    }
}
