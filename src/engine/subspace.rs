//! A random subspace of the weights, in which one step of Gauss–Newton is sought.
//!
//! The cost of a step grows as the cube of its unknowns, but the singular values of a network's Jacobian J fall fast.
//! So for a random S with a few hundred columns, JS reaches nearly all that J does at the same damping. Here each
//! weight belongs to one column, with a random sign (Clarkson and Woodruff's sparse embedding, 2013).

use crate::math::random::Random;
use crate::network::Network;

pub struct Subspace {
    /// Column after column: each weight in it, with its sign.
    pub(super) members: Vec<(usize, f64)>,
    /// Where each column begins among those, and where the last ends.
    pub(super) starts: Vec<usize>,
}

impl Subspace {
    /// Every weight by itself, in their order.
    pub fn whole(weights: usize) -> Self {
        Self {
            members: (0..weights).map(|weight| (weight, 1.0)).collect(),
            starts: (0..=weights).collect(),
        }
    }

    /// With as many dimensions as weights, it is the whole space.
    pub fn new(weights: usize, dim: usize, random: &mut Random) -> Self {
        let mut keys: Vec<(u64, usize)> =
            (0..weights).map(|at| (random.bits(), at % dim)).collect();
        keys.sort_unstable();
        let mut order: Vec<usize> = (0..weights).collect();
        order.sort_by_key(|weight| keys[*weight].1);
        let starts = (0..=dim)
            .map(|column| order.partition_point(|weight| keys[*weight].1 < column))
            .collect();
        let member =
            |weight: usize| (weight, if keys[weight].0.is_multiple_of(2) { 1.0 } else { -1.0 });
        Self { members: order.into_iter().map(member).collect(), starts }
    }

    pub fn dim(&self) -> usize {
        self.starts.len() - 1
    }

    /// The weights of one column, with their signs.
    pub(super) fn column(&self, column: usize) -> &[(usize, f64)] {
        &self.members[self.starts[column]..self.starts[column + 1]]
    }

    /// Adds `length` × Sz to the weights.
    pub fn shift(&self, network: &mut Network, z: &[f64], length: f64) {
        for column in 0..self.dim() {
            for (weight, sign) in self.column(column) {
                network.weights[*weight] += length * sign * z[column];
            }
        }
    }

    /// Sᵀg.
    pub fn project(&self, gradient: &[f64]) -> Vec<f64> {
        let sum = |column: usize| {
            self.column(column).iter().map(|(weight, sign)| sign * gradient[*weight]).sum()
        };
        (0..self.dim()).map(sum).collect()
    }
}
