//! An operator as a sum of operators on one axis each.

use crate::expression::Field;
use crate::math::{BLOCK, Row};
use crate::problem::{Condition, Operator};
use num_complex::Complex64;

/// The outward normal at the lower and at the upper end.
pub const OUTWARD: [f64; 2] = [-1.0, 1.0];

/// B u = −Q (u″ + b u′) + V u, which is −(p u′)′/ρ + V u with p = exp ∫b and ρ = p/Q.
#[derive(Clone, PartialEq)]
pub struct Line {
    pub ends: [f64; 2],
    /// Each is `Zero`, `Robin`, `Periodic` or `Open`.
    pub faces: [Condition; 2],
    /// Q.
    pub diffusion: Field,
    /// b: the drift divided by Q.
    pub growth: Field,
    /// V, and its imaginary part.
    pub potential: Field,
    pub imaginary: Field,
    /// ln p, where the equation states it. Only then can it jump.
    pub log_stiffness: Option<Field>,
}

/// A = sign × (offset + Σ B), with each B on its own axis.
pub struct Sum {
    /// Axes that are alike share a line.
    pub lines: Vec<Line>,
    pub line_of_axis: Vec<usize>,
    pub offset: Complex64,
    pub sign: f64,
    /// Whether the modes wanted are densities: those of the adjoint.
    pub densities: bool,
}

/// A field of one variable at many places.
pub fn sample(field: &Field, places: &[f64]) -> Vec<f64> {
    let block = |chunk: &[f64]| field.on(&[Row::from_fn(|p| chunk[p.min(chunk.len() - 1)])]).0;
    places.chunks(BLOCK).flat_map(block).take(places.len()).collect()
}

/// The field as one of a single variable, if it depends on no axis but this.
fn along(field: &Field, axis: usize, dim: usize) -> Option<Field> {
    if dim == 1 {
        return Some(field.clone());
    }
    let alone = (0..dim).all(|other| other == axis || !field.uses(other));
    alone.then(|| field.substitute(&|_| Field::variable(0)))
}

/// A constant, and one part for each axis.
fn by_axis(field: &Field, dim: usize) -> Option<(f64, Vec<Field>)> {
    let mut constant = 0.0;
    let mut parts = vec![Field::number(0.0); dim];
    for term in field.terms() {
        match term.constant() {
            Some(value) => constant += value,
            None => {
                let axis = (0..dim).find(|axis| term.uses(*axis))?;
                parts[axis] = parts[axis].clone() + along(&term, axis, dim)?;
            }
        }
    }
    Some((constant, parts))
}

impl Line {
    pub fn is_ring(&self) -> bool {
        self.faces[0] == Condition::Periodic
    }

    pub fn is_complex(&self) -> bool {
        self.imaginary.constant() != Some(0.0)
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        let always = [&self.diffusion, &self.growth, &self.potential, &self.imaginary];
        always.into_iter().chain(&self.log_stiffness)
    }

    /// Whether p vanishes at an end at least as fast as the distance. No path reaches such an end, so no
    /// condition can be set there.
    fn is_out_of_reach(&self, side: usize) -> bool {
        let inward = -OUTWARD[side] * (1e-9 * self.ends[side].abs()).max(1e-60);
        self.growth.at(&[self.ends[side] + inward]) * inward > 1.0 - 1e-3
    }

    /// A stated condition as one on u. A density's ∂n + a becomes its adjoint's ∂n + a + n (b − Q′/Q).
    fn condition(&self, side: usize, densities: bool) -> Condition {
        let stated = self.faces[side];
        let end = [self.ends[side]];
        match (stated, stated.robin()) {
            (Condition::Periodic | Condition::Open { .. }, _) => stated,
            _ if self.is_out_of_reach(side) => Condition::Robin(0.0),
            (Condition::Zero, _) => stated,
            (_, Some(a)) if densities => {
                let spread = self.diffusion.derivative(0).at(&end) / self.diffusion.at(&end);
                Condition::Robin(a + OUTWARD[side] * (self.growth.at(&end) - spread))
            }
            (_, a) => Condition::Robin(a.unwrap_or(0.0)),
        }
    }
}

impl Sum {
    /// `None` unless the expressions show the operator to be such a sum, on a box.
    pub fn of(stated: &Operator) -> Option<Self> {
        let operator = stated.backward.as_deref().unwrap_or(stated);
        let (region, dim) = (&stated.region, stated.region.dim());
        if !region.is_box() || operator.interaction.is_some() || !operator.has_diagonal_diffusion()
        {
            return None;
        }
        let sign = -operator.sign;
        let zero = Field::number(0.0);
        let (re, potentials) = by_axis(&operator.multiplier, dim)?;
        let (im, imaginaries) = by_axis(operator.imaginary.as_ref().unwrap_or(&zero), dim)?;
        let log_weights = match &operator.log_weight {
            Some(field) => Some(by_axis(field, dim)?.1),
            None => None,
        };
        let mut sum = Self {
            lines: Vec::new(),
            line_of_axis: Vec::new(),
            offset: sign * Complex64::new(re, im),
            sign,
            densities: stated.backward.is_some(),
        };
        for axis in 0..dim {
            let diffusion = along(&operator.diffusion_field(axis, axis), axis, dim)?;
            let drift = along(operator.drift.get(axis).unwrap_or(&zero), axis, dim)?;
            if diffusion.constant().is_some_and(|value| value <= 0.0) {
                return None;
            }
            let mut line = Line {
                ends: region.bounds(axis).into(),
                faces: region.faces[axis],
                growth: drift / diffusion.clone(),
                potential: Field::number(sign) * potentials[axis].clone(),
                imaginary: Field::number(sign) * imaginaries[axis].clone(),
                log_stiffness: log_weights
                    .as_ref()
                    .map(|parts| parts[axis].clone() + diffusion.ln()),
                diffusion,
            };
            line.faces = [0, 1].map(|side| line.condition(side, sum.densities));
            sum.add(line);
        }
        Some(sum)
    }

    fn add(&mut self, line: Line) {
        let known = self.lines.iter().position(|other| *other == line);
        self.line_of_axis.push(known.unwrap_or(self.lines.len()));
        self.lines.extend(known.is_none().then_some(line));
    }

    /// The eigenvalue of A for a sum of levels.
    pub fn eigenvalue(&self, levels: Complex64) -> Complex64 {
        self.sign * (levels + self.offset)
    }

    /// The sum of levels for an eigenvalue of A.
    pub fn levels(&self, eigenvalue: Complex64) -> Complex64 {
        self.sign * eigenvalue - self.offset
    }
}
