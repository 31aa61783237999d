//! The problems on all of space whose lowest eigenvalues a method finds.

use super::formula::{MISS, mean_and_spread};
use super::needs::{is_all_of_space, unsuited};
use crate::problem::{Field, Find, Invalid, Operator, Problem, Region, Task};
use faer::Mat;

/// The lowest `count` eigenvalues of −Tr(Q D²) + V, with a constant Q and a real V.
pub struct Particle {
    pub region: Region,
    pub diffusion: Mat<f64>,
    pub potential: Field,
    pub count: usize,
}

impl Particle {
    /// `method` is the name under which another problem is refused.
    pub fn of(task: &Task, method: &str) -> Result<Self, Invalid> {
        let refusal = || {
            unsuited(format!(
                "`{method}` needs `Lowest` of a `Schrodinger` problem on all of space, with a constant diffusion and a real potential"
            ))
        };
        let Problem::Schrodinger { find: Find::Lowest(count), .. } = task.problem else {
            return Err(refusal());
        };
        let operator = Operator::new(task, 1.0)?;
        let dim = operator.region.dim();
        let entry = |i, j| operator.diffusion_field(i, j).constant().unwrap_or(f64::NAN);
        let diffusion = Mat::from_fn(dim, dim, entry);
        let fits =
            is_all_of_space(&operator.region) && diffusion.is_all_finite() && operator.is_real();
        let Operator { region, multiplier: potential, .. } = operator;
        fits.then_some(Self { region, diffusion, potential, count }).ok_or_else(refusal)
    }

    pub fn dim(&self) -> usize {
        self.region.dim()
    }

    /// Q's diagonal, if that is positive and all of Q.
    pub fn diagonal_diffusion(&self) -> Option<Vec<f64>> {
        let (q, axes) = (&self.diffusion, 0..self.dim());
        let is_alone = |i| axes.clone().all(|j| i == j || q[(i, j)] == 0.0);
        axes.clone().map(|i| (q[(i, i)] > 0.0 && is_alone(i)).then_some(q[(i, i)])).collect()
    }

    /// Q, if it is a positive multiple of the identity.
    pub fn scalar_diffusion(&self) -> Option<f64> {
        let diagonal = self.diagonal_diffusion()?;
        diagonal.iter().all(|entry| *entry == diagonal[0]).then_some(diagonal[0])
    }

    /// The q of V = Σ qₖ/distanceₖ, if V has that form. Each term is tried alone, so that a narrow well
    /// cannot hide between the samples.
    pub fn charges<const N: usize>(&self, distances: &[Field; N]) -> Option<[f64; N]> {
        self.potential.switches().is_empty().then_some(())?;
        let mut charges = [0.0; N];
        for term in self.potential.terms() {
            let (at, charge) = distances.iter().enumerate().find_map(|(at, distance)| {
                let (mean, spread) =
                    mean_and_spread(&(term.clone() * distance.clone()), &self.region);
                (spread < MISS * mean.abs()).then_some((at, mean))
            })?;
            charges[at] += charge;
        }
        Some(charges)
    }
}
