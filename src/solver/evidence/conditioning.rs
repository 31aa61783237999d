//! How far a small residual can be trusted when the operator is not symmetric.
//!
//! With strong drift, functions far from any eigenvalue have tiny residuals. An eigenvalue's error is then
//! up to κ times the residual, where 1/κ is the relative distance of the mode φ from the range of A − λ.
//! The network's last hidden layer spans enough functions near φ to estimate that distance.

use crate::network::Model;
use crate::solver::objective::moments::{Combination, Moments};
use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Scale, Side};
use num_complex::Complex64;

/// A model whose functions are the neurons of the last hidden layer and a constant.
pub fn hidden_basis(model: &Model) -> Model {
    let (mut basis, shape) = (model.clone(), model.network.shape);
    let last = shape.layer(shape.depth);
    let (size, rows) = (last.columns(), basis.network.weights.split_off(last.offset));
    let identity = (0..size * size).map(|at| f64::from(at / size == at % size));
    basis.network.weights.extend(identity.chain(rows[model.functions() * size..].iter().copied()));
    basis.network.shape.outputs = size + usize::from(model.envelope);
    basis
}

/// The model's own complex modes, as combinations of those.
pub fn in_hidden_basis(model: &Model) -> Vec<Combination> {
    let last = model.network.shape.layer(model.network.shape.depth);
    let size = last.columns();
    let mode =
        |parts: &[f64]| (0..size).map(|i| Complex64::new(parts[i], parts[size + i])).collect();
    model.network.weights[last.offset..][..model.functions() * size]
        .chunks(2 * size)
        .map(mode)
        .collect()
}

/// A lower estimate of κ, from the least ‖(A − λ)v − φ‖/‖φ‖ over the v of the basis orthogonal to φ.
pub fn condition(moments: &Moments, mode: &Combination) -> f64 {
    let (size, lambda) = (mode.len(), moments.quotient(mode));
    let complex = |real: &Mat<f64>, imaginary: Option<&Mat<f64>>| {
        Mat::from_fn(size, size, |i, j| {
            Complex64::new(real[(i, j)], imaginary.map_or(0.0, |imaginary| imaginary[(i, j)]))
        })
    };
    let imaginary = |part: usize| moments.imaginary.as_ref().map(|parts| &parts[part]);
    let (s, h, g) = (
        complex(&moments.s, None),
        complex(&moments.h, imaginary(0)),
        complex(&moments.g, imaginary(1)),
    );
    let (phi, norm) = (Col::from_fn(size, |i| mode[i]), moments.inner(mode, mode).re);
    let weighted = &s * &phi;
    let project =
        Mat::from_fn(size, size, |i, j| f64::from(i == j) - phi[i] * weighted[j].conj() / norm);
    // The inner products of (A − λ)u with u, and with itself.
    let cross = h.adjoint() - Scale(lambda.conj()) * &s;
    let gram = g - Scale(lambda.conj()) * &h - Scale(lambda) * &cross;
    let (mut normal, right) =
        (project.adjoint() * &gram * &project, project.adjoint() * (cross * &phi));
    let ridge = 1e-13 * normal.norm_l2().max(gram.norm_l2());
    (0..size).for_each(|i| normal[(i, i)] += ridge);
    let Ok(factor) = normal.llt(Side::Lower) else { return f64::INFINITY };
    let explained: Complex64 = right.adjoint() * factor.solve(&right);
    (1.0 - explained.re / norm).max(1e-16).sqrt().recip()
}
