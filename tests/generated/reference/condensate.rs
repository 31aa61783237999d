//! The ground state of −Pψ″ + Vψ + gψ³ = λψ with ∫ψ² = 1.

use super::elements::{Elements, Point};
use super::levels::shift_below;
use super::line::Line;
use super::spectrum::{ACCURACY, Level, ROUNDING};
use faer::linalg::solvers::Solve;
use faer::{Col, Mat};

const FLOW_STEPS: usize = 40;
const NEWTON_STEPS: usize = 12;
/// How far the tails of a positive state may dip below zero by rounding.
const DIP: f64 = 1e-6;

/// `None` unless both resolutions reach the positive state, and agree on it.
pub fn chemical_potential(line: &Line, interaction: f64) -> Option<Level> {
    let [coarse, fine] = Elements::pair(line).map(|elements| ground_state(&elements, interaction));
    let value = fine?;
    let size = value.abs().max(1.0);
    let error = (coarse? - value).abs() + ROUNDING * size;
    (error <= ACCURACY * size).then_some(Level { value: value.into(), error })
}

fn value_at(point: &Point, state: &Col<f64>) -> f64 {
    point.functions.iter().map(|(unknown, value, _)| state[*unknown] * value).sum()
}

fn form(matrix: &Mat<f64>, state: &Col<f64>) -> f64 {
    state.transpose() * (matrix * state)
}

fn ground_state(elements: &Elements, interaction: f64) -> Option<f64> {
    let operator = elements.operator();
    let mass = elements.mass(|_| 1.0);
    let mean_field =
        |state: &Col<f64>| elements.mass(|point| interaction * value_at(point, state).powi(2));
    let normalised = |state: Col<f64>| &state * form(&mass, &state).sqrt().recip();

    // Implicit steps in imaginary time keep the state positive, and bring it within Newton's reach.
    let shifted = &operator - &mass * shift_below(&operator, &mass);
    let mut source = Col::zeros(elements.unknowns);
    for point in &elements.points {
        point.functions.iter().for_each(|(at, value, _)| source[*at] += point.weight * value);
    }
    let mut state = normalised(shifted.partial_piv_lu().solve(source));
    for _ in 0..FLOW_STEPS {
        state = normalised((&shifted + mean_field(&state)).partial_piv_lu().solve(&mass * &state));
    }

    let mut last = f64::NAN;
    for _ in 0..NEWTON_STEPS {
        let field = mean_field(&state);
        let value = form(&operator, &state) + form(&field, &state);
        if (value - last).abs() <= 0.01 * ACCURACY * value.abs().max(1.0) {
            return elements.points.iter().all(|p| value_at(p, &state) > -DIP).then_some(value);
        }
        last = value;
        // The change of λ is the one that keeps the step orthogonal to the state.
        let linear = &operator - &mass * value;
        let jacobian = (&linear + &field * 3.0).partial_piv_lu();
        let weighted = &mass * &state;
        let by_residual = jacobian.solve((linear + field) * &state);
        let by_value = jacobian.solve(&weighted);
        let change = (weighted.transpose() * &by_residual) / (weighted.transpose() * &by_value);
        state = normalised(state - by_residual + by_value * change);
    }
    None
}
