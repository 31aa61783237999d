//! The first point of the branch that leaves a bifurcation. The network is fitted to u + εφ, and then corrected.

use super::corrector::Corrector;
use super::halt::{Failure, Halt};
use super::imitation::imitate;
use super::point::{BranchPoint, Role};
use super::profile::features;
use super::stability::closely;
use crate::math::{BLOCK, Row, dot, norm, worst};
use crate::solver::ansatz::trial::values;
use crate::solver::sampling::{Block, Sequence};

/// The largest εφ that are tried, as shares of max u.
const NUDGES: [f64; 3] = [0.08, 0.2, 0.03];
/// A solution is on the new branch if it differs from the old one's by this share of the nudge.
const APART: f64 = 0.2;
const BLOCKS: usize = 32;
/// The error that a direction's level may have.
const RESOLVED: f64 = 0.01;

/// v = u/A and the directions that lose their stability, at some points.
struct Neighbourhood {
    blocks: Vec<Block>,
    profile: Vec<f64>,
    /// For each point, the φ of each direction. The longest of these vectors has length 1.
    directions: Vec<Vec<f64>>,
}

impl Neighbourhood {
    fn of(corrector: &Corrector, point: &BranchPoint) -> Result<Self, Halt> {
        let (Role::Bifurcation(multiplicity), Some(stability)) = (point.role, &point.stability)
        else {
            return Err(Failure::NoNewBranch.into());
        };
        let modes = closely(point, &corrector.source, stability.sizes, RESOLVED)?
            .ok_or(Failure::NoNewBranch)?;
        let places = &modes.stability.nearest_to_zero()[..multiplicity];
        let blocks = point.focus().collocation(&corrector.region, Sequence::Sobol, 0, BLOCKS);
        let mut profile = values(&point.profile, &blocks)?.remove(0);
        profile
            .iter_mut()
            .zip(blocks.iter().flat_map(|own| own.weights.0))
            .for_each(|(v, weight)| *v *= weight);
        let ratios: Vec<Vec<Row>> =
            blocks.iter().map(|block| modes.on(&block.points, places)).collect();
        let at =
            |p: usize| ratios[p / BLOCK].iter().map(|own| own[p % BLOCK] * profile[p]).collect();
        let mut directions: Vec<Vec<f64>> = (0..profile.len()).map(at).collect();
        let longest = worst(directions.iter().map(|own| norm(own)));
        directions.iter_mut().flatten().for_each(|part| *part /= longest);
        Ok(Self { blocks, profile, directions })
    }

    /// v + εφ and the number of its highest point, for the combination φ that raises the maximum most.
    fn nudged(&self, size: f64) -> (Vec<f64>, usize) {
        let height = |p: &usize| self.profile[*p] + size * norm(&self.directions[*p]);
        let top =
            (0..self.profile.len()).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0);
        let (best, points) = (&self.directions[top], self.profile.iter().zip(&self.directions));
        (points.map(|(v, own)| v + size * dot(own, best) / norm(best)).collect(), top)
    }
}

/// None unless a nudge of this size raises max u, and leads to a new solution.
fn beside(
    corrector: &mut Corrector,
    point: &BranchPoint,
    near: &Neighbourhood,
    size: f64,
) -> Result<Option<BranchPoint>, Halt> {
    let (nudged, top) = near.nudged(size);
    let (height, peak) = (nudged[top], near.blocks[top / BLOCK].point(top % BLOCK));
    if height <= 1.0 {
        return Ok(None);
    }
    let mut guess = BranchPoint {
        role: Role::Step,
        amplitude: height * point.amplitude,
        peak,
        twin: None,
        ..point.clone()
    };
    guess.profile.features = features(&corrector.region, &guess.focus());
    let targets: Vec<f64> = nudged.iter().map(|value| value / height).collect();
    imitate(&mut guess.profile, &near.blocks, &targets, corrector.engine)?;
    let new = corrector.afresh(guess)?;
    let old = corrector.next(point, new.amplitude)?;
    // The two may be turned against each other, so their values are compared in order of size.
    let [new_values, old_values] = [&new, &old].map(|own| {
        values(&own.profile, &near.blocks).map(|mut all| {
            all[0].sort_by(f64::total_cmp);
            all.remove(0)
        })
    });
    let distance = worst(new_values?.iter().zip(old_values?).map(|(a, b)| (a - b).abs()));
    Ok((distance > APART * size).then_some(new))
}

pub fn turn_off(corrector: &mut Corrector, point: &BranchPoint) -> Result<BranchPoint, Halt> {
    let near = Neighbourhood::of(corrector, point)?;
    for size in NUDGES {
        match beside(corrector, point, &near, size) {
            Ok(Some(new)) => return Ok(new),
            Ok(None) | Err(Halt::Failed(_)) => {}
            Err(halt) => return Err(halt),
        }
    }
    Err(Failure::NoNewBranch.into())
}
