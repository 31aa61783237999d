//! Functions on a block of points, together with what an operator makes of them.

use crate::math::Row;

/// For L = Tr(Q D²) + F·∇ with Q = σσᵀ, the channels of a function h: its value, its slopes
/// gₖ = σₖ·∇h, and ℓ = Lh. A jet of one channel is the value alone.
#[derive(Clone, Debug)]
pub struct Jet(pub Vec<Row>);

impl Jet {
    pub fn constant(value: f64, channels: usize) -> Self {
        Self::of_ends([Row::splat(value), Row::default()], channels)
    }

    /// This value and, if there is a channel for it, this ℓ. The slopes are zero.
    pub fn of_ends([value, operator]: [Row; 2], channels: usize) -> Self {
        let mut rows = vec![Row::default(); channels];
        rows[channels - 1] = operator;
        rows[0] = value;
        Self(rows)
    }

    /// The coordinates of a block as jets of one channel.
    pub fn values(points: &[Row]) -> Vec<Self> {
        points.iter().map(|row| Self(vec![*row])).collect()
    }

    /// The coordinates of a block as jets of the Laplacian: the slopes are the gradient.
    pub fn laplacian(points: &[Row]) -> Vec<Self> {
        let coordinate = |(axis, row): (usize, &Row)| {
            let mut jet = Self::constant(0.0, points.len() + 2);
            (jet.0[0], jet.0[1 + axis]) = (*row, Row::splat(1.0));
            jet
        };
        points.iter().enumerate().map(coordinate).collect()
    }

    pub fn channels(&self) -> usize {
        self.0.len()
    }

    pub fn value(&self) -> Row {
        self.0[0]
    }

    pub fn slopes(&self) -> &[Row] {
        self.0.get(1..self.0.len() - 1).unwrap_or_default()
    }

    /// ℓ. Meaningless for a jet of one channel.
    pub fn operator(&self) -> Row {
        self.0[self.0.len() - 1]
    }

    /// Σₖ gₖ g′ₖ.
    pub fn slope_product(&self, other: &Self) -> Row {
        let mut sum = Row::default();
        for (a, b) in self.slopes().iter().zip(other.slopes()) {
            sum += *a * *b;
        }
        sum
    }

    /// scale × h + shift.
    pub fn affine(&self, scale: f64, shift: f64) -> Self {
        let mut rows: Vec<Row> = self.0.iter().map(|row| *row * scale).collect();
        rows[0] = rows[0] + shift;
        Self(rows)
    }

    pub fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a += *b);
    }

    /// The product, by L(ab) = a Lb + b La + 2 Σₖ gₖ(a) gₖ(b).
    pub fn times(&self, other: &Self) -> Self {
        let (a, b) = (self.value(), other.value());
        let mut rows = Vec::with_capacity(self.channels());
        rows.push(a * b);
        rows.extend(self.0.iter().zip(&other.0).skip(1).map(|(da, db)| *da * b + *db * a));
        if let [_, .., operator] = rows.as_mut_slice() {
            *operator += self.slope_product(other) * 2.0;
        }
        Self(rows)
    }

    /// The cotangent of `b`, given that of the product `self` × b.
    pub fn times_adjoint(&self, product: &Self) -> Self {
        let mut rows: Vec<Row> = product.0.iter().map(|row| *row * self.value()).collect();
        if let [value, slopes @ .., _] = rows.as_mut_slice() {
            *value += self.slope_product(product) + self.operator() * product.operator();
            for (slope, own) in slopes.iter_mut().zip(self.slopes()) {
                *slope += *own * product.operator() * 2.0;
            }
        }
        Self(rows)
    }

    /// s(h), given s, s′ and s″ at h, by L s(h) = s′ ℓ + s″ Σₖ gₖ².
    pub fn compose(&self, s: Row, first: Row, second: Row) -> Self {
        let mut rows: Vec<Row> = self.0.iter().map(|row| *row * first).collect();
        rows[0] = s;
        if let [_, .., operator] = rows.as_mut_slice() {
            *operator += second * self.slope_product(self);
        }
        Self(rows)
    }

    pub fn exp(&self) -> Self {
        let value = crate::math::elementary::exp(&self.0[0]);
        self.compose(value, value, value)
    }

    pub fn ln(&self) -> Self {
        let inverse = self.value().map(f64::recip);
        self.compose(self.value().map(f64::ln), inverse, -inverse * inverse)
    }

    /// 1/√h.
    pub fn inverse_root(&self) -> Self {
        let inverse = self.value().map(f64::recip);
        let root = inverse.map(f64::sqrt);
        self.compose(root, root * inverse * -0.5, root * inverse * inverse * 0.75)
    }

    /// |x − centre|².
    pub fn squared_distance(coordinates: &[Self], centre: &[f64]) -> Self {
        let mut sum = Self::constant(0.0, coordinates[0].channels());
        for (x, centre) in coordinates.iter().zip(centre) {
            let y = x.value() - *centre;
            sum.add(&x.compose(y * y, y * 2.0, Row::splat(2.0)));
        }
        sum
    }
}
