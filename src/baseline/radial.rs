//! The whole branch of −Δu = λeᵘ on a ball, from one integration of w″ + (N − 1)w′/s + eʷ = 0 with
//! w(0) = 0: at each s, A = −w and λ = s²eʷ.

use super::Curve;
use super::needs::{gelfand, unsuited};
use crate::math::bisect;
use crate::problem::{Invalid, Task};

const GRID: f64 = 0.125;

/// t = log s, w, and dw/dt.
type State = [f64; 3];

fn runge_kutta(dim: f64, state: State, step: f64) -> State {
    let slope = |[t, w, p]: State| [1.0, p, -(dim - 2.0) * p - (2.0 * t + w).exp()];
    let ahead =
        |slope: State, share: f64| std::array::from_fn(|i| state[i] + share * step * slope[i]);
    let first = slope(state);
    let second = slope(ahead(first, 0.5));
    let third = slope(ahead(second, 0.5));
    let fourth = slope(ahead(third, 1.0));
    ahead(std::array::from_fn(|i| first[i] + 2.0 * (second[i] + third[i]) + fourth[i]), 1.0 / 6.0)
}

fn lambdas(dim: f64, count: usize, step: f64) -> Vec<f64> {
    // Near the centre w = −s²/2N, to a relative error of s².
    let (start, mut lambdas) = (-15.0f64, vec![0.0]);
    let mut state = [start, -(2.0 * start).exp() / (2.0 * dim), -(2.0 * start).exp() / dim];
    while lambdas.len() <= count && state[0] < 1e4 {
        let amplitude = GRID * lambdas.len() as f64;
        let next = runge_kutta(dim, state, step);
        if -next[1] < amplitude {
            state = next;
        } else {
            let [t, w, _] = runge_kutta(
                dim,
                state,
                bisect(0.0, step, |part| runge_kutta(dim, state, part)[1] + amplitude),
            );
            lambdas.push((2.0 * t + w).exp());
        }
    }
    lambdas
}

pub fn solve(task: &Task, step: f64) -> Result<Curve, Invalid> {
    Invalid::outside(1e-5..=0.1, "step", step)?;
    let ((f, end), region) = (gelfand(task)?, task.region()?);
    let exponential = [0.0, 0.7, end]
        .iter()
        .all(|u| (f.at(&region.middle(), *u).0 / u.exp() - 1.0).abs() < 1e-12);
    if !(exponential && region.as_ball().is_some() && region.holes().is_empty()) {
        return Err(unsuited("`Radial` needs f = exp(u) on a ball without holes"));
    }
    let (dim, count) = (region.dim() as f64, Curve::steps_to(end, GRID));
    let curve = Curve::new(GRID, lambdas(dim, count, step), &lambdas(dim, count, 2.0 * step));
    Ok(curve.for_radius(region.half_width(0)))
}
