//! Large matrix products on all threads. They are cut into panels of one width, so they round alike on any number.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

const PANEL: usize = 96;

/// The matrix in panels of columns, each with the number of its first column.
fn panels(mut rest: MatMut<'_, f64>) -> Vec<(usize, MatMut<'_, f64>)> {
    let mut panels = Vec::new();
    while rest.ncols() > 0 {
        let width = PANEL.min(rest.ncols());
        let (panel, others) = rest.split_at_col_mut(width);
        panels.push((panels.len() * PANEL, panel));
        rest = others;
    }
    panels
}

/// sum += a b.
pub fn add_product(sum: &mut Mat<f64>, a: MatRef<f64>, b: MatRef<f64>) {
    panels(sum.as_mut()).into_par_iter().for_each(|(first, panel)| {
        let b = b.subcols(first, panel.ncols());
        matmul(panel, Accum::Add, a, b, 1.0, Par::Seq);
    });
}

/// sum += aᵀa, on and below the diagonal. What stands above it is meaningless.
pub fn add_lower_gram(sum: &mut Mat<f64>, a: MatRef<f64>) {
    panels(sum.as_mut()).into_par_iter().for_each(|(first, panel)| {
        let (below, b) = (a.ncols() - first, a.subcols(first, panel.ncols()));
        let rows = a.subcols(first, below).transpose();
        matmul(panel.subrows_mut(first, below), Accum::Add, rows, b, 1.0, Par::Seq);
    });
}

pub fn product(a: MatRef<f64>, b: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(a.nrows(), b.ncols());
    add_product(&mut product, a, b);
    product
}
