//! The basis at points: the matrix Φ of its values and the matrix Ψ of its images, each row times the root of its weight.

use super::waves::Waves;
use super::weight::Weight;
use crate::expression::Field;
use crate::math::product::product;
use crate::math::{BLOCK, Jet, Row};
use crate::problem::{Condition, Operator};
use crate::solver::sampling::Block;
use faer::{Mat, MatRef};
use rayon::prelude::*;

/// Blocks in memory at a time.
const CHUNK: usize = 16;

/// What acts on the basis.
#[derive(Clone, Copy)]
pub enum Action<'a> {
    Nothing,
    Inside(Equation<'a>),
    /// Minus the outward flux that a condition forbids, on blocks that have these normals.
    OnBoundary(Equation<'a>, Condition, &'a [Vec<Row>]),
}

#[derive(Clone, Copy)]
pub enum Equation<'a> {
    /// u ↦ Lu.
    Backward(&'a Operator),
    /// v ↦ L*(μv)/μ, given L, L* and ln μ.
    Forward { generator: &'a Operator, adjoint: &'a Operator, log_weight: &'a Field },
}

impl<'a> Equation<'a> {
    fn operator(self) -> &'a Operator {
        match self {
            Self::Backward(operator) | Self::Forward { adjoint: operator, .. } => operator,
        }
    }

    /// The boundary factor, times μ over its own value if the equation is for densities.
    fn factor(self, own: Jet, x: &[Jet]) -> Jet {
        let one = Row::splat(1.0);
        match self {
            Self::Backward(_) => own,
            Self::Forward { log_weight, .. } => {
                own.times(&log_weight.jet(x).compose(one, one, one))
            }
        }
    }

    /// The part of the flux along an axis that is in proportion to the function: div Q − F, for a density.
    fn carried(self, axis: usize, points: &[Row]) -> Row {
        let Self::Forward { generator, adjoint, .. } = self else { return Row::default() };
        let drift = generator.drift.get(axis).map_or(Row::default(), |drift| drift.on(points));
        (adjoint.drift[axis].on(points) - drift) * 0.5
    }
}

/// On one block, a wave w becomes the function `factor` × w, with the image `zeroth` w + `first`·∇w + Tr(`second` D²w).
#[derive(Default)]
struct Terms {
    offsets: Vec<Row>,
    factor: Row,
    zeroth: Row,
    first: Vec<Row>,
    second: Vec<(usize, usize, Row)>,
}

#[derive(Clone, Copy)]
pub struct Basis<'a> {
    pub weight: &'a Weight,
    pub waves: &'a Waves,
}

/// Values and images, with one row for each point.
pub struct Sampled {
    pub values: Mat<f64>,
    pub images: Mat<f64>,
}

impl Terms {
    /// By L(Bw) = w LB + (BF + 2Q∇B)·∇w + B Tr(Q D²w).
    fn of_operator(operator: &Operator, points: &[Row], coordinates: &[Jet], factor: &Jet) -> Self {
        let (value, dim) = (factor.value(), points.len());
        let pairs = (0..dim).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let entry = |(i, j): (usize, usize)| {
            let is_there = i == j || !operator.has_diagonal_diffusion();
            is_there.then(|| {
                (i, j, operator.diffusion(i, j, points) * value * if i == j { 1.0 } else { 2.0 })
            })
        };
        Self {
            offsets: Vec::new(),
            factor: value,
            zeroth: factor.operator() + operator.multiplier.on(points) * value,
            first: coordinates
                .iter()
                .map(|x| x.operator() * value + x.slope_product(factor) * 2.0)
                .collect(),
            second: match operator.has_diagonal_diffusion() {
                true => (0..dim).map(|i| (i, i)).filter_map(entry).collect(),
                false => pairs.filter_map(entry).collect(),
            },
        }
    }

    /// The flux is Qₙₙ(∂u/∂n + au) under Robin's condition, and otherwise n·Q∇u. `factor` has the gradient as its slopes.
    fn of_flux(
        equation: Equation,
        points: &[Row],
        (condition, normal): (Condition, &[Row]),
        factor: &Jet,
    ) -> Self {
        let (operator, robin) = (equation.operator(), condition.robin());
        let (conormal, across) =
            (operator.conormal(points, normal), operator.across(points, normal));
        let along = |j: usize| -if robin.is_none() { conormal[j] } else { across * normal[j] };
        let carried =
            normal.iter().enumerate().map(|(axis, own)| equation.carried(axis, points) * *own);
        let loss =
            carried.fold(across * robin.unwrap_or(0.0), |sum, own| sum + own) * factor.value();
        Self {
            factor: factor.value(),
            zeroth: factor
                .slopes()
                .iter()
                .enumerate()
                .fold(-loss, |sum, (j, slope)| sum + along(j) * *slope),
            first: (0..points.len()).map(|j| along(j) * factor.value()).collect(),
            ..Self::default()
        }
    }

    /// The sine, the cosine, and their images.
    fn on(&self, wave: &[f64]) -> [Row; 4] {
        let dot = |rows: &[Row]| {
            rows.iter().zip(wave).fold(Row::default(), |sum, (row, k)| sum + *row * *k)
        };
        let (sin, cos) = dot(&self.offsets).sin_cos();
        let even =
            self.second.iter().fold(self.zeroth, |sum, (i, j, q)| sum - *q * (wave[*i] * wave[*j]));
        let odd = dot(&self.first);
        [sin * self.factor, cos * self.factor, sin * even + cos * odd, cos * even - sin * odd]
    }
}

impl Basis<'_> {
    fn terms(self, action: Action, index: usize, Block { points, weights, .. }: &Block) -> Terms {
        let factor = |x: &[Jet]| {
            let own = self
                .weight
                .window
                .boundary_factor(x)
                .unwrap_or(Jet::constant(1.0, x[0].channels()));
            Jet(own.0.into_iter().map(|row| row * weights.map(f64::sqrt)).collect())
        };
        let terms = match action {
            Action::Nothing => {
                Terms { factor: factor(&Jet::values(points)).value(), ..Terms::default() }
            }
            Action::Inside(equation) => {
                let x =
                    equation.operator().coordinates(points, &(0..points.len()).collect::<Vec<_>>());
                Terms::of_operator(
                    equation.operator(),
                    points,
                    &x,
                    &equation.factor(factor(&x), &x),
                )
            }
            Action::OnBoundary(equation, condition, normals) => {
                let x = Jet::laplacian(points);
                Terms::of_flux(
                    equation,
                    points,
                    (condition, &normals[index]),
                    &equation.factor(factor(&x), &x),
                )
            }
        };
        let offsets = points.iter().zip(&self.weight.spread.centre).map(|(x, centre)| *x - *centre);
        Terms { offsets: offsets.collect(), ..terms }
    }

    /// Calls `visit` with each chunk of the blocks in turn, and with Φ and Ψ there.
    pub fn for_chunks(
        self,
        action: Action,
        blocks: &[Block],
        mut visit: impl FnMut(&[Block], MatRef<f64>, MatRef<f64>),
    ) {
        let mut rows = Vec::new();
        for (first, chunk) in (0..).step_by(CHUNK).zip(blocks.chunks(CHUNK)) {
            let own = |(at, block): (usize, &Block)| self.terms(action, first + at, block);
            let terms: Vec<Terms> = chunk.par_iter().enumerate().map(own).collect();
            // Each wave has four columns, in the order value, image, value, image.
            let height = chunk.len() * BLOCK;
            rows.resize(2 * height * self.waves.functions(), 0.0);
            rows.par_chunks_mut(4 * height).zip(&self.waves.0).for_each(|(columns, wave)| {
                for (at, terms) in terms.iter().enumerate() {
                    for (column, row) in [0, 2, 1, 3].into_iter().zip(terms.on(wave)) {
                        columns[column * height + at * BLOCK..][..BLOCK].copy_from_slice(&row.0);
                    }
                }
            });
            let both = MatRef::from_column_major_slice(&rows, 2 * height, self.waves.functions());
            visit(chunk, both.subrows(0, height), both.subrows(height, height));
        }
    }

    /// The same for the functions whose coefficients are the columns of a matrix.
    pub fn combined(self, action: Action, blocks: &[Block], coefficients: MatRef<f64>) -> Sampled {
        let empty = Mat::zeros(blocks.len() * BLOCK, coefficients.ncols());
        let (mut sampled, mut first) = (Sampled { values: empty.clone(), images: empty }, 0);
        self.for_chunks(action, blocks, |_, values, images| {
            let (own, theirs) =
                rayon::join(|| product(values, coefficients), || product(images, coefficients));
            sampled.values.subrows_mut(first, own.nrows()).copy_from(&own);
            sampled.images.subrows_mut(first, own.nrows()).copy_from(&theirs);
            first += own.nrows();
        });
        sampled
    }
}

/// Functions at points, as columns, each row times the root of its weight.
pub fn columns(fields: &[Field], blocks: &[Block]) -> Mat<f64> {
    let on = |block: &Block| {
        fields.iter().map(|field| field.on(&block.points) * block.weights.map(f64::sqrt)).collect()
    };
    crate::math::mixture::rows_of(&blocks.iter().map(on).collect::<Vec<_>>())
}
