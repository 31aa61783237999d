//! The equations, compiled.

use super::{Coefficient, Diffusion, Field, Invalid, Problem, Region, Scope, Task};
use crate::math::Jet;
use crate::math::Row;

/// A = sign × (Tr(Q D²) + F·∇) + c, which covers both Kolmogorov and Schrödinger operators.
#[derive(Clone)]
pub struct Operator {
    pub region: Region,
    pub sign: f64,
    /// One entry if Q is a multiple of the identity, and otherwise all of them, by rows.
    diffusion: Vec<Field>,
    /// Empty if there is none.
    pub drift: Vec<Field>,
    /// The reaction or the potential, c.
    pub multiplier: Field,
}

impl Scope {
    /// Compiles a drift of one entry per dimension.
    pub fn drift(&self, drift: &[Coefficient], dim: usize) -> Result<Vec<Field>, Invalid> {
        let cause = format!("has {} entries, but the domain has {dim} dimension(s)", drift.len());
        Invalid::unless(drift.len() == dim, "drift", cause)?;
        drift.iter().map(|entry| self.field("drift", entry)).collect()
    }
}

impl Operator {
    /// The task's operator when a `fraction` of its annealing, if any, is behind.
    pub fn new(task: &Task, fraction: f64) -> Result<Self, Invalid> {
        let scope = task.scope(fraction)?;
        let region = Region::new(task.problem.domain(), &scope)?;
        let dim = region.dim();
        let scope = scope.with_coordinates(dim);
        let (sign, diffusion, drift, multiplier) = match &task.problem {
            Problem::Kolmogorov { diffusion, drift, reaction, .. } => {
                (1.0, diffusion, scope.drift(drift, dim)?, scope.field("reaction", reaction)?)
            }
            Problem::Schrodinger { diffusion, potential, .. } => {
                (-1.0, diffusion, Vec::new(), scope.field("potential", potential)?)
            }
            _ => return Err(Invalid::new("problem", "is not a linear eigenvalue problem")),
        };
        let diffusion = match diffusion {
            Diffusion::Scalar(value) => vec![scope.field("diffusion", value)?],
            Diffusion::Matrix(rows) => {
                let square = rows.len() == dim && rows.iter().all(|row| row.len() == dim);
                Invalid::unless(
                    square,
                    "diffusion",
                    format!("must be {dim} rows of {dim} entries"),
                )?;
                let entries = rows.iter().flatten().map(|entry| scope.field("diffusion", entry));
                entries.collect::<Result<_, _>>()?
            }
        };
        Ok(Self { region, sign, diffusion, drift, multiplier })
    }

    /// Q as a multiple of the identity, if it was given so.
    pub fn scalar_diffusion(&self) -> Option<&Field> {
        self.diffusion.first().filter(|_| self.diffusion.len() == 1)
    }

    /// The entry (i, j) of Q on a block.
    pub fn diffusion(&self, i: usize, j: usize, points: &[Row]) -> Row {
        match self.scalar_diffusion() {
            Some(scalar) if i == j => scalar.on(points),
            Some(_) => Row::default(),
            None => self.diffusion[i * points.len() + j].on(points),
        }
    }

    /// Whether A is known to be self-adjoint: it has no drift, and Qᵢⱼ depends on neither xᵢ nor xⱼ.
    pub fn is_symmetric(&self) -> bool {
        let dim = self.region.dim();
        let divergence_free = match self.scalar_diffusion() {
            Some(scalar) => scalar.constant().is_some(),
            None => (self.diffusion.iter().enumerate())
                .all(|(at, q)| !q.uses(at / dim) && !q.uses(at % dim)),
        };
        divergence_free && self.drift.iter().all(|entry| entry.constant() == Some(0.0))
    }

    /// Every coefficient.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.diffusion.iter().chain(&self.drift).chain([&self.multiplier])
    }

    /// The coordinates of a block as jets: gₖ(xᵢ) = σᵢₖ and ℓ(xᵢ) = Fᵢ.
    ///
    /// A function of only the given `axes` needs only as many slopes, with σ the Cholesky factor of
    /// that part of Q. The other coordinates get their value alone.
    pub fn coordinates(&self, points: &[Row], axes: &[usize]) -> Vec<Jet> {
        let mut jets = Jet::values(points);
        let root = self.scalar_diffusion().map(|q| q.on(points).map(|q| q.max(0.0).sqrt()));
        for (i, &axis) in axes.iter().enumerate() {
            let mut rows = vec![Row::default(); axes.len() + 2];
            rows[0] = points[axis];
            if let Some(drift) = self.drift.get(axis) {
                rows[axes.len() + 1] = drift.on(points);
            }
            if let Some(root) = root {
                rows[1 + i] = root;
            } else {
                for (j, &other) in axes.iter().enumerate().take(i + 1) {
                    let entry = self.diffusion(axis, other, points);
                    let earlier = if j < i { &jets[other].0 } else { &rows };
                    let rest = (1..=j).fold(entry, |rest, k| rest - rows[k] * earlier[k]);
                    // A pivot lost to rounding means that Q is singular: its column is zero.
                    rows[1 + j] = Row::from_fn(|p| match earlier[1 + j][p] {
                        _ if j == i && rest[p] > 1e-13 * entry[p] => rest[p].max(0.0).sqrt(),
                        pivot if j < i && pivot > 0.0 => rest[p] / pivot,
                        _ => 0.0,
                    });
                }
            }
            jets[axis] = Jet(rows);
        }
        jets
    }
}

/// The f of −Δu = λ f(u). It may depend on the point as well.
#[derive(Clone)]
pub struct Nonlinearity(pub Field);

impl Nonlinearity {
    pub fn new(task: &Task) -> Result<Self, Invalid> {
        let Problem::Gelfand { nonlinearity, .. } = &task.problem else {
            return Err(Invalid::new("problem", "is not a Gelfand problem"));
        };
        let scope = task.scope(0.0)?.with_coordinates(task.region()?.dim()).with_unknown();
        scope.field("nonlinearity", nonlinearity).map(Self)
    }

    /// Whether f depends on u alone, in a domain of `dim` dimensions.
    pub fn is_autonomous(&self, dim: usize) -> bool {
        (0..dim).all(|axis| !self.0.uses(axis))
    }

    /// f(u). Solutions are positive, so f need not be defined for the negative u of a trial step:
    /// there it is continued by reflection through f(0).
    pub fn value(&self, points: &[Row], u: Row) -> Row {
        let at = |u: Row| self.0.on(&[points, &[u]].concat());
        let value = at(u.map(f64::abs));
        if u.iter().all(|u| *u >= 0.0) {
            return value;
        }
        let origin = at(Row::default());
        Row::from_fn(|p| if u[p] < 0.0 { 2.0 * origin[p] - value[p] } else { value[p] })
    }

    /// f′(u), to about ten digits. It only steers the iteration, so the answer does not inherit that.
    pub fn derivative(&self, points: &[Row], u: Row) -> Row {
        const STEP: f64 = 1e-5;
        (self.value(points, u + STEP) - self.value(points, u - STEP)) / (2.0 * STEP)
    }

    /// f and f′ at one point.
    pub fn at(&self, point: &[f64], u: f64) -> (f64, f64) {
        let points: Vec<Row> = point.iter().map(|x| Row::splat(*x)).collect();
        (self.value(&points, Row::splat(u))[0], self.derivative(&points, Row::splat(u))[0])
    }
}
