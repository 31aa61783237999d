//! The one form to which every eigenvalue equation is compiled.

use super::magnetic::Magnetic;
use super::region::Region;
use crate::expression::{Field, formula};
use crate::math::{Jet, Row};

/// A pivot below this share of its entry is lost to rounding: Q is singular there.
const LOST_PIVOT: f64 = 1e-13;

/// A = sign × (Tr(Q D²) + F·∇) + c.
#[derive(Clone, Debug)]
pub struct Operator {
    pub region: Region,
    pub sign: f64,
    /// Q: one entry if it is a multiple of the identity, and otherwise all of them, by rows.
    pub diffusion: Vec<Field>,
    /// F, or empty if there is none.
    pub drift: Vec<Field>,
    /// The real part of c: the reaction or the potential.
    pub multiplier: Field,
    /// The imaginary part of c, unless it is zero.
    pub imaginary: Option<Field>,
    /// A vector potential or a Bloch phase. With it the operator is Hermitian, and its modes are complex.
    pub magnetic: Option<Magnetic>,
    /// The g of a further term gψ³.
    pub interaction: Option<f64>,
    /// ln ρ, where A is known to be symmetric in L²(ρ).
    pub log_weight: Option<Field>,
    /// For a Fokker–Planck operator, the Kolmogorov operator whose adjoint it is.
    pub backward: Option<Box<Operator>>,
    /// Whether the stationary density is wanted.
    pub stationary: bool,
}

fn divergence(vector: &[Field]) -> Field {
    Field::sum(vector.iter().enumerate().map(|(axis, entry)| entry.derivative(axis)))
}

impl Operator {
    /// sign × Tr(Q D²), with no other term.
    pub fn second_order(region: Region, sign: f64, diffusion: Vec<Field>) -> Self {
        Self {
            region,
            sign,
            diffusion,
            drift: Vec::new(),
            multiplier: Field::number(0.0),
            imaginary: None,
            magnetic: None,
            interaction: None,
            log_weight: None,
            backward: None,
            stationary: false,
        }
    }

    /// Q as a multiple of the identity, if it was given so.
    pub fn scalar_diffusion(&self) -> Option<&Field> {
        self.diffusion.first().filter(|_| self.diffusion.len() == 1)
    }

    /// The entry (i, j) of Q, unless it is known to be zero.
    fn entry(&self, i: usize, j: usize) -> Option<&Field> {
        let entry = match self.scalar_diffusion() {
            Some(scalar) => (i == j).then_some(scalar),
            None => Some(&self.diffusion[i * self.region.dim() + j]),
        };
        entry.filter(|entry| entry.constant() != Some(0.0))
    }

    /// The entry (i, j) of Q.
    pub fn diffusion_field(&self, i: usize, j: usize) -> Field {
        self.entry(i, j).cloned().unwrap_or_else(|| Field::number(0.0))
    }

    /// The entry (i, j) of Q on a block.
    pub fn diffusion(&self, i: usize, j: usize, points: &[Row]) -> Row {
        self.entry(i, j).map_or_else(Row::default, |entry| entry.on(points))
    }

    /// Whether Q is known to be zero off its diagonal.
    pub fn has_diagonal_diffusion(&self) -> bool {
        let stride = self.region.dim() + 1;
        (self.diffusion.iter().enumerate())
            .all(|(at, q)| at % stride == 0 || q.constant() == Some(0.0))
    }

    /// The vector div Q, whose entry j is Σᵢ ∂ᵢQᵢⱼ.
    pub fn diffusion_divergence(&self) -> Vec<Field> {
        let axes = 0..self.region.dim();
        let entry =
            |j| Field::sum(axes.clone().filter_map(|i| Some(self.entry(i, j)?.derivative(i))));
        axes.clone().map(entry).collect()
    }

    /// The adjoint of a generator: Tr(Q D²p) + (2 div Q − F)·∇p + (div div Q − div F + c)p.
    pub fn adjoint(&self) -> Self {
        let div_q = self.diffusion_divergence();
        let drift = |axis: usize| {
            Field::number(2.0) * div_q[axis].clone()
                - self.drift.get(axis).cloned().unwrap_or(Field::number(0.0))
        };
        Self {
            drift: (0..div_q.len()).map(drift).collect(),
            multiplier: divergence(&div_q) - divergence(&self.drift) + self.multiplier.clone(),
            ..Self::second_order(self.region.clone(), 1.0, self.diffusion.clone())
        }
    }

    /// For a diffusion without a reaction, the number of the first mode that decays: 1 if walls absorb, and else 2.
    pub fn first_rate(&self) -> Option<usize> {
        let generator = self.backward.as_deref().unwrap_or(self);
        let is_diffusion = generator.multiplier.constant() == Some(0.0)
            && generator.is_real()
            && generator.interaction.is_none()
            && generator.has_drift();
        let conserves = self.region.faces.iter().flatten().all(|face| face.conserves());
        is_diffusion.then_some(1 + usize::from(conserves))
    }

    /// Whether it takes real functions to real ones.
    pub fn is_real(&self) -> bool {
        self.imaginary.is_none() && self.magnetic.is_none()
    }

    /// Qn on a block.
    pub fn conormal(&self, points: &[Row], normal: &[Row]) -> Vec<Row> {
        let entry = |i: usize| {
            let terms = normal.iter().enumerate();
            terms.fold(Row::default(), |sum, (j, part)| sum + self.diffusion(i, j, points) * *part)
        };
        (0..normal.len()).map(entry).collect()
    }

    /// n·Qn on a block.
    pub fn across(&self, points: &[Row], normal: &[Row]) -> Row {
        let terms = self.conormal(points, normal).into_iter().zip(normal);
        terms.fold(Row::default(), |sum, (a, b)| sum + a * *b)
    }

    pub fn has_drift(&self) -> bool {
        self.drift.iter().any(|entry| entry.constant() != Some(0.0))
    }

    /// Whether A is known to be self-adjoint: under its weight, or because it has no drift and Qᵢⱼ
    /// depends on neither xᵢ nor xⱼ.
    pub fn is_symmetric(&self) -> bool {
        let dim = self.region.dim();
        let divergence_free = match self.scalar_diffusion() {
            Some(scalar) => scalar.constant().is_some(),
            None => (self.diffusion.iter().enumerate())
                .all(|(at, q)| !q.uses(at / dim) && !q.uses(at % dim)),
        };
        self.imaginary.is_none()
            && (self.log_weight.is_some() || (divergence_free && !self.has_drift()))
    }

    /// Every coefficient: Q, F, both parts of c, ln ρ, and A.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        let real = self.diffusion.iter().chain(&self.drift).chain([&self.multiplier]);
        let magnetic = self.magnetic.iter().flat_map(|own| &own.potential);
        real.chain(&self.imaginary).chain(&self.log_weight).chain(magnetic)
    }

    /// The coordinates of a block as jets: gₖ(xᵢ) = σᵢₖ and ℓ(xᵢ) = Fᵢ, where Q = σσᵀ.
    ///
    /// A function of only the given `axes` needs only as many slopes, with σ the Cholesky factor of
    /// that part of Q. The other coordinates get their value alone.
    pub fn coordinates(&self, points: &[Row], axes: &[usize]) -> Vec<Jet> {
        let mut jets = Jet::values(&points[..self.region.dim()]);
        for &axis in axes {
            let drift = self.drift.get(axis).map_or_else(Row::default, |drift| drift.on(points));
            jets[axis] = Jet::of_ends([points[axis], drift], axes.len() + 2);
        }
        if self.has_diagonal_diffusion() {
            self.set_diagonal_slopes(points, axes, &mut jets);
        } else {
            self.set_cholesky_slopes(points, axes, &mut jets);
        }
        jets
    }

    /// The same σ as fields: for each of the `axes`, its entries up to the diagonal.
    pub fn noise(&self, axes: &[usize]) -> Vec<Vec<Field>> {
        let is_zero = |field: &Field| field.constant() == Some(0.0);
        let mut rows: Vec<Vec<Field>> = Vec::new();
        for (i, &axis) in axes.iter().enumerate() {
            let mut row: Vec<Field> = Vec::new();
            for j in 0..=i {
                let (entry, other) =
                    (self.diffusion_field(axis, axes[j]), rows.get(j).unwrap_or(&row));
                let earlier = row.iter().zip(other).filter(|(a, b)| !is_zero(a) && !is_zero(b));
                let rest = earlier.fold(entry.clone(), |rest, (a, b)| rest - a.clone() * b.clone());
                row.push(match other.get(j) {
                    _ if is_zero(&rest) => rest,
                    None => formula!(
                        "if(rest > LOST_PIVOT*entry, sqrt(max(rest, 0)), 0)",
                        rest,
                        entry,
                        LOST_PIVOT
                    ),
                    Some(pivot) => formula!("if(pivot > 0, rest/pivot, 0)", rest, pivot),
                });
            }
            rows.push(row);
        }
        rows
    }

    /// σᵢᵢ = √Qᵢᵢ
    fn set_diagonal_slopes(&self, points: &[Row], axes: &[usize], jets: &mut [Jet]) {
        let root = |axis| self.diffusion(axis, axis, points).map(|q| q.max(0.0).sqrt());
        let common = self.scalar_diffusion().map(|_| root(0));
        for (slope, &axis) in (1..).zip(axes) {
            jets[axis].0[slope] = common.unwrap_or_else(|| root(axis));
        }
    }

    /// With Rᵢⱼ = Qᵢⱼ − Σ_{k<j} σᵢₖσⱼₖ, the factor is σᵢᵢ = √Rᵢᵢ, and σᵢⱼ = Rᵢⱼ/σⱼⱼ for j < i.
    /// Where Q is singular, the column of the lost pivot is zero.
    fn set_cholesky_slopes(&self, points: &[Row], axes: &[usize], jets: &mut [Jet]) {
        for (i, &row) in axes.iter().enumerate() {
            for (j, &column) in axes[..=i].iter().enumerate() {
                let entry = self.diffusion(row, column, points);
                let earlier = jets[row].slopes()[..j].iter().zip(jets[column].slopes());
                let rest = earlier.fold(entry, |rest, (a, b)| rest - *a * *b);
                let pivot = jets[column].slopes()[j];
                jets[row].0[1 + j] = Row::from_fn(|p| match j == i {
                    true if rest[p] > LOST_PIVOT * entry[p] => rest[p].max(0.0).sqrt(),
                    false if pivot[p] > 0.0 => rest[p] / pivot[p],
                    _ => 0.0,
                });
            }
        }
    }
}
