//! Adapts the meshes of all parts together, and solves each on three of them.

use super::levels::{Mode, Solved};
use super::mesh::Mesh;
use super::part::Part;
use super::refinement::{MULTIPLES, Refinement, extrapolated};
use super::search::wells;
use crate::math::worst;
use crate::solver::opinion::comparison::Level;
use crate::solver::opinion::descent::descend;
use crate::solver::opinion::evidence::Obstacle;
use rayon::prelude::*;

const FAILED: Obstacle = "its linear algebra failed";
/// The least and the most times that the meshes are adapted.
const PASSES: (usize, usize) = (3, 7);

/// The modes that matter: for each part, their numbers.
type Choice<'a> = &'a (dyn Fn(&[Solved]) -> Vec<Vec<usize>> + Sync);

pub fn coarsely(parts: &mut [Refinement]) -> Result<Vec<Solved>, Obstacle> {
    parts.par_iter_mut().map(|part| part.solve(MULTIPLES[0]).ok_or(FAILED)).collect()
}

/// The highest level of each part that can be in a sum under the `ceiling`.
fn ceilings(parts: &mut [Refinement], ceiling: f64) -> Result<Vec<f64>, Obstacle> {
    if parts.len() == 1 {
        return Ok(vec![ceiling]);
    }
    let grounds: Vec<f64> = coarsely(parts)?.iter().map(|own| own.modes[0].level.re).collect();
    let rise = (ceiling - grounds.iter().sum::<f64>()).max(0.0);
    Ok(grounds.into_iter().map(|ground| ground + rise).collect())
}

/// On meshes that follow the wells below the `ceiling`, and the chosen modes.
pub fn refined(
    parts: &mut [Refinement],
    ceiling: f64,
    choose: Choice,
) -> Result<Vec<[Solved; 3]>, Obstacle> {
    let ceilings = ceilings(parts, ceiling)?;
    let search = |(own, ceiling): (&mut Refinement, f64)| {
        wells(own.part, ceiling).map(|found| own.include(found))
    };
    parts
        .par_iter_mut()
        .zip(ceilings)
        .map(search)
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Result<(), _>>()?;
    for pass in 1..=PASSES.1 {
        let (solved, mut is_widened) = (coarsely(parts)?, false);
        for ((part, solved), chosen) in parts.iter_mut().zip(&solved).zip(choose(&solved)) {
            let modes: Vec<&Mode> = chosen.iter().map(|at| &solved.modes[*at]).collect();
            is_widened |= part.adapt(&solved.mesh, &modes);
        }
        if pass >= PASSES.0 && !is_widened {
            break;
        }
    }
    let on_three = |part: &Refinement| {
        let all: Option<Vec<Solved>> =
            MULTIPLES.par_iter().map(|multiple| part.solved(*multiple)).collect();
        all.and_then(|all| all.try_into().ok()).ok_or(FAILED)
    };
    parts.par_iter().map(on_three).collect()
}

/// Whether a diffusion's mode sits high on a slope. A coarse mesh breaks a slanted valley into pits, which seem to be wells.
fn is_in_a_pit(part: &Part, mesh: &Mesh, mode: &Mode) -> bool {
    /// In units of the temperature. No mode that the grid counts has its heaviest cell so far above its well.
    const HIGH: f64 = 40.0;
    let Some(landscape) = part.log_weight.clone().map(|own| -own) else { return false };
    let heaviest =
        (0..mode.masses.len()).max_by(|a, b| mode.masses[*a].total_cmp(&mode.masses[*b]));
    let cell = &mesh.centres[heaviest.unwrap_or(0)][..part.dim()];
    let spreads: Vec<f64> = (0..part.dim()).map(|axis| part.spread(axis)).collect();
    let well = descend(&landscape, cell.to_vec(), &spreads);
    let is_inside = well.iter().zip(&part.bounds).all(|(x, (from, to))| (from..=to).contains(&x));
    is_inside && landscape.at(cell) - landscape.at(&well) > HIGH
}

/// The limit of one mode on the three meshes.
pub fn level(part: &Refinement, finest: &Solved, modes: [&Mode; 3]) -> Level {
    /// Cutting a mode off moves its level by at most this multiple of its mass in the rim, in its kinetic energy.
    const OF_RIM: f64 = 100.0;
    /// A level without kinetic energy is known to this multiple of its rounding.
    const OF_ROUNDING: f64 = 100.0;
    let ((value, of_meshes), fine) = (extrapolated(modes.map(|mode| mode.level)), modes[2]);
    let of_algebra = 3.0 * worst(modes.map(|mode| mode.error));
    let error = of_meshes + of_algebra + OF_RIM * part.rim(&finest.mesh, fine) * fine.kinetic;
    let error = if is_in_a_pit(part.part, &finest.mesh, fine) { f64::INFINITY } else { error };
    let scale = fine.kinetic.max(OF_ROUNDING * fine.error);
    // A wall that is off by one cell changes the kinetic energy by so much.
    Level { value, error, doubt: 2.0 * scale / finest.mesh.count() as f64, scale }
}
