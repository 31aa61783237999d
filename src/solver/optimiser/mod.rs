//! The optimisers. Adam and SOAP follow a gradient, and Gauss–Newton solves for residual rows.

mod adam;
pub mod gauss_newton;
mod soap;

use crate::network::{Network, Shape};
use adam::Adam;
pub use adam::{Decays, EPSILON, Tuning};
use gauss_newton::GaussNewton;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
pub use soap::SHIFT;
use soap::Soap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum OptimiserKind {
    Adam,
    /// Adam in the eigenbasis of Shampoo's preconditioner (Vyas and others, 2024).
    Soap,
    /// Levenberg–Marquardt on the residuals at fresh points, in f64.
    GaussNewton,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Optimiser {
    Adam(Adam),
    /// One for each layer.
    Soap(Vec<Soap>),
    GaussNewton(GaussNewton),
}

impl Optimiser {
    pub fn new(kind: OptimiserKind, shape: Shape) -> Self {
        match kind {
            OptimiserKind::Adam => Self::Adam(Adam::new(shape.parameters(), (0.9, 0.999))),
            OptimiserKind::Soap => Self::Soap(shape.layers().map(Soap::new).collect()),
            OptimiserKind::GaussNewton => Self::GaussNewton(GaussNewton::default()),
        }
    }

    pub fn kind(&self) -> OptimiserKind {
        match self {
            Self::Adam(_) => OptimiserKind::Adam,
            Self::Soap(_) => OptimiserKind::Soap,
            Self::GaussNewton(_) => OptimiserKind::GaussNewton,
        }
    }

    /// Its state, in four lists of parts: the means, the mean squares, SOAP's Gram matrices, and their bases.
    pub fn lists(&mut self) -> [Vec<&mut [f32]>; 4] {
        let mut lists: [Vec<&mut [f32]>; 4] = Default::default();
        match self {
            Self::Adam(adam) => {
                (lists[0], lists[1]) = (vec![&mut adam.mean[..]], vec![&mut adam.square[..]])
            }
            Self::Soap(layers) => {
                for own in layers.iter_mut().map(Soap::lists) {
                    lists.iter_mut().zip(own).for_each(|(list, parts)| list.extend(parts));
                }
            }
            Self::GaussNewton(_) => {}
        }
        lists
    }

    /// Counts a step that a card takes. Gives its decays, and whether it updates SOAP's bases.
    pub fn count_step(&mut self, tuning: Tuning) -> (Decays, bool) {
        let count = |layer: &mut Soap| {
            let refreshes = layer.is_due_to_refresh();
            (layer.adam.begin_step(tuning), refreshes)
        };
        match self {
            Self::Adam(adam) => (adam.begin_step(tuning), false),
            Self::Soap(layers) => {
                layers.iter_mut().map(count).fold(Default::default(), |_, alike| alike)
            }
            Self::GaussNewton(_) => Default::default(),
        }
    }

    pub fn step(&mut self, network: &mut Network, gradient: &[f64], rate: f64) {
        self.tuned_step(network, gradient, rate, Tuning::default());
    }

    pub fn tuned_step(
        &mut self,
        network: &mut Network,
        gradient: &[f64],
        rate: f64,
        tuning: Tuning,
    ) {
        let mut direction: Vec<f32> = gradient.iter().map(|entry| *entry as f32).collect();
        match self {
            // It has no use for a gradient alone.
            Self::GaussNewton(_) => return,
            Self::Adam(adam) => adam.precondition(&mut direction, tuning),
            Self::Soap(layers) => {
                let mut rest = direction.as_mut_slice();
                let parts = network
                    .shape
                    .layers()
                    .filter_map(|layer| rest.split_off_mut(..layer.range().len()));
                let parts: Vec<&mut [f32]> = parts.collect();
                layers
                    .par_iter_mut()
                    .zip(parts)
                    .for_each(|(layer, part)| layer.precondition(part, tuning));
            }
        }
        network
            .weights
            .iter_mut()
            .zip(direction)
            .for_each(|(weight, step)| *weight -= rate * f64::from(step));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{Purpose, Random};
    use crate::math::{dot, norm};
    use crate::network::Activation;

    /// The share of the distance to a quadratic's minimum that is left after training. Its valley,
    /// of the given steepness, lies across the axes.
    fn distance_left(kind: OptimiserKind, steepness: f64) -> f64 {
        let shape =
            Shape { inputs: 3, width: 4, depth: 1, outputs: 1, activation: Activation::Tanh };
        let mut network =
            Network::orthogonal(shape, 1.0, &mut Random::new(1, Purpose::Initialisation, 0));
        let (mut optimiser, start) = (Optimiser::new(kind, shape), norm(&network.weights));
        for step in 0..1000 {
            let mut gradient = network.weights.clone();
            for row in gradient[..16].chunks_mut(4) {
                let across = steepness * dot(row, &[1.0; 4]);
                row.iter_mut().for_each(|entry| *entry += across);
            }
            optimiser.step(&mut network, &gradient, 0.02 * (1.0 - f64::from(step) / 1000.0));
        }
        norm(&network.weights) / start
    }

    #[test]
    fn soap_follows_a_skew_valley_that_stalls_adam() {
        assert!(distance_left(OptimiserKind::Adam, 0.0) < 1e-3);
        assert!(distance_left(OptimiserKind::Adam, 1e3) > 0.1);
        assert!(distance_left(OptimiserKind::Soap, 1e3) < 1e-2);
    }
}
