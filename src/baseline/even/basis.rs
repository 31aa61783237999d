//! Products of polynomials that vanish on the faces, are even or odd along each axis, and make the Laplacian diagonal.
//! By symmetry, only the nodes in one corner of the box are kept.

use crate::math::dense::generalised_eigen;
use crate::math::quadrature::{gauss_legendre, legendre};
use faer::{Mat, MatRef};

/// The functions of one parity on [−1, 1].
struct Line {
    /// The Legendre coefficients of each, as a column.
    series: Mat<f64>,
    /// A row for each node. The weights of the nodes are in `integrals`.
    values: Mat<f64>,
    integrals: Mat<f64>,
    levels: Vec<f64>,
}

/// The positive half of a Gauss rule that integrates a product of three functions nearly exactly.
pub fn half_rule(degree: usize) -> Vec<(f64, f64)> {
    let half = 3 * degree / 4;
    gauss_legendre(2 * half, -1.0, 1.0).split_off(half)
}

impl Line {
    fn new(degree: usize, is_odd: bool) -> Option<Self> {
        let (rule, first) = (half_rule(degree), usize::from(is_odd));
        let entry =
            |n: usize, k: usize| f64::from(n == first + 2 * k + 2) - f64::from(n == first + 2 * k);
        let walled = Mat::from_fn(degree + 1, (degree - first) / 2, entry);
        let table: Vec<_> = rule.iter().map(|(t, _)| legendre(degree + 1, *t)).collect();
        let at_nodes = |of: &dyn Fn(f64, (f64, f64)) -> f64| {
            Mat::from_fn(rule.len(), degree + 1, |i, n| of(rule[i].1, table[i][n])) * &walled
        };
        let values = at_nodes(&|weight, p| weight.sqrt() * p.0);
        let slopes = at_nodes(&|weight, p| weight.sqrt() * p.1);
        let (levels, modes) = generalised_eigen(
            (slopes.transpose() * &slopes).as_ref(),
            (values.transpose() * &values).as_ref(),
        )?;
        Some(Self {
            values: at_nodes(&|_, p| p.0) * &modes,
            integrals: (at_nodes(&|weight, p| weight * p.0) * &modes).transpose().to_owned(),
            series: &walled * modes,
            levels,
        })
    }
}

/// One matrix for each axis, applied to numbers of which the first axis runs fastest.
fn transform<'a>(matrices: impl Iterator<Item = MatRef<'a, f64>>, numbers: &[f64]) -> Vec<f64> {
    matrices.fold(numbers.to_vec(), |numbers, matrix| {
        // The product moves the first axis to the end.
        let own = MatRef::from_column_major_slice(
            &numbers,
            matrix.ncols(),
            numbers.len() / matrix.ncols(),
        );
        let moved = own.transpose() * matrix.transpose();
        (0..moved.ncols()).flat_map(|j| moved.col_as_slice(j)).copied().collect()
    })
}

pub struct Basis {
    lines: Vec<Line>,
    /// −Δ of each function.
    pub laplacian: Vec<f64>,
}

impl Basis {
    /// Bit i of `odd` says that the functions are odd along axis i.
    pub fn new(half_widths: &[f64], degrees: &[usize], odd: usize) -> Option<Self> {
        let line = |(axis, degree): (usize, &usize)| Line::new(*degree, odd >> axis & 1 == 1);
        let lines: Vec<Line> = degrees.iter().enumerate().map(line).collect::<Option<_>>()?;
        let laplacian =
            lines.iter().zip(half_widths).fold(vec![0.0], |sums: Vec<f64>, (line, half)| {
                line.levels
                    .iter()
                    .flat_map(|level| sums.iter().map(move |sum| sum + level / (half * half)))
                    .collect()
            });
        Some(Self { lines, laplacian })
    }

    pub fn values(&self, coefficients: &[f64]) -> Vec<f64> {
        transform(self.lines.iter().map(|line| line.values.as_ref()), coefficients)
    }

    pub fn coefficients(&self, values: &[f64]) -> Vec<f64> {
        transform(self.lines.iter().map(|line| line.integrals.as_ref()), values)
    }

    /// The value at a point of [−1, 1]ᵈ.
    pub fn at(&self, coefficients: &[f64], point: &[f64]) -> f64 {
        let row = |(line, t): (&Line, &f64)| {
            let p = legendre(line.series.nrows(), *t);
            Mat::from_fn(1, p.len(), |_, n| p[n].0) * &line.series
        };
        let rows: Vec<Mat<f64>> = self.lines.iter().zip(point).map(row).collect();
        transform(rows.iter().map(Mat::as_ref), coefficients)[0]
    }
}
