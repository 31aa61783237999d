//! Which axes a trained model depends on.

use crate::engine::{EngineError, SimdEngine};
use crate::math::{Row, worst};
use crate::network::Model;
use crate::solver::ansatz::trial::Trial;
use crate::solver::sampling::Block;

/// For each mode and each axis, ‖∂φ/∂t‖²/‖φ‖², where t is the axis scaled to [−1, 1].
pub fn slopes(
    model: &Model,
    complex: bool,
    blocks: &[Block],
) -> Result<Vec<Vec<f64>>, EngineError> {
    let (dim, parts) = (model.region.dim(), 1 + usize::from(complex));
    let mut squares = vec![vec![0.0; dim + 1]; model.functions() / parts];
    let mut engine = SimdEngine::<f64>::default();
    for chunk in blocks.chunks(2) {
        for (functions, block) in
            Trial::laplacian(model, chunk).evaluate(model, &mut engine)?.iter().zip(chunk)
        {
            for (index, jet) in functions.jets.iter().enumerate() {
                let integral = |row: &Row| (*row * *row * block.weights).iter().sum::<f64>();
                squares[index / parts]
                    .iter_mut()
                    .zip(&jet.0)
                    .for_each(|(sum, row)| *sum += integral(row));
            }
        }
    }
    let relative = |squares: Vec<f64>| {
        (0..dim)
            .map(|axis| squares[1 + axis] * model.region.half_width(axis).powi(2) / squares[0])
            .collect()
    };
    Ok(squares.into_iter().map(relative).collect())
}

/// Each axis's largest share of any mode's squared slope.
pub fn shares(slopes: &[Vec<f64>], dim: usize) -> Vec<f64> {
    (0..dim)
        .map(|axis| worst(slopes.iter().map(|mode| mode[axis] / mode.iter().sum::<f64>())))
        .collect()
}

/// "x1, x6".
pub fn names(axes: &[usize]) -> String {
    axes.iter().map(|axis| format!("x{}", axis + 1)).collect::<Vec<_>>().join(", ")
}
