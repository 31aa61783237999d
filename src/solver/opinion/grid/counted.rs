//! For a symmetric operator, whose levels are counted from the lowest.

use super::levels::{Solved, Wanted};
use super::part::{MOST_AXES, Part};
use super::passes::{coarsely, level, refined};
use super::refinement::Refinement;
use super::sums::{Sum, lowest_sums};
use crate::problem::{Find, Operator};
use crate::solver::opinion::comparison::{Level, Verdict, paired};
use crate::solver::opinion::evidence::{Obstacle, Sketched};
use crate::solver::opinion::question::Question;

/// The most levels of a part, by its dimension, and of their sums.
const MOST_LEVELS: [usize; MOST_AXES] = [24, 16, 10];
const MOST_SUMS: usize = 1000;
const TOO_MANY: Obstacle = "the levels are too many";
const PITS: Obstacle = "its mesh has wells that the problem lacks";
/// An attracting condensate starts from so many modes.
const STARTS: usize = 4;

fn ask(parts: &mut [Refinement], count: usize) {
    for own in parts {
        own.wanted = Wanted::Lowest(count.min(MOST_LEVELS[own.part.dim() - 1]), None);
    }
}

fn sums<'a>(solved: impl IntoIterator<Item = &'a Solved>, count: usize) -> Vec<Sum> {
    let levels = |own: &Solved| own.modes.iter().map(|mode| mode.level.re).collect();
    lowest_sums(&solved.into_iter().map(levels).collect::<Vec<_>>(), count)
}

/// How many levels of each part the sums take.
fn used(sums: &[Sum]) -> Vec<usize> {
    let of_part = |part: usize| sums.iter().map(|sum| sum.1[part] + 1).max().unwrap_or(1);
    (0..sums[0].1.len()).map(of_part).collect()
}

/// How many levels bear on the question. For targets, a coarse mesh counts to a little beyond them.
fn count(question: &Question, parts: &mut [Refinement]) -> Result<usize, Obstacle> {
    const BEYOND: f64 = 0.1;
    if let Find::Lowest(count) | Find::Index(count) = question.find {
        return Ok(*count);
    }
    ask(parts, MOST_SUMS);
    let (sums, ceiling) = (sums(&coarsely(parts)?, MOST_SUMS), question.ceiling());
    let top = ceiling + BEYOND * (ceiling - sums[0].0).abs();
    Ok(sums.partition_point(|sum| sum.0 <= top).max(question.claims.len()))
}

/// The lowest sums of the parts' levels, in the limit of the meshes.
fn limits(parts: &[Refinement], solved: &[[Solved; 3]], count: usize) -> Vec<Level> {
    let of_part = |(part, solved): (&Refinement, &[Solved; 3])| {
        let own = |at: usize| level(part, &solved[2], solved.each_ref().map(|own| &own.modes[at]));
        (0..solved[2].modes.len()).map(own).collect()
    };
    let each: Vec<Vec<Level>> = parts.iter().zip(solved).map(of_part).collect();
    let values = each.iter().map(|own| own.iter().map(|level| level.value.re).collect());
    let total = |(_, picks): Sum| {
        picks.iter().zip(&each).fold(Level::default(), |sum, (at, own)| sum + own[*at])
    };
    lowest_sums(&values.collect::<Vec<_>>(), count).into_iter().map(total).collect()
}

fn sketch(Solved { mesh, modes, .. }: &Solved) -> Vec<Sketched> {
    let own = |(cell, mass): (usize, &f64)| Sketched {
        point: mesh.centres[cell][..mesh.dim()].to_vec(),
        value: (mass / mesh.volume(cell)).sqrt(),
        mass: *mass,
    };
    modes[0].masses.iter().enumerate().map(own).collect()
}

/// The lowest levels of an operator on a bounded domain.
pub fn lowest_levels(
    operator: &Operator,
    places: &[Vec<f64>],
    count: usize,
) -> Result<Vec<Level>, Obstacle> {
    let whole = Part::all(operator, places, true)?;
    (count <= MOST_LEVELS[whole[0].dim() - 1]).then_some(()).ok_or(TOO_MANY)?;
    let parts = &mut [Refinement::new(&whole[0])];
    ask(parts, count);
    let solved = refined(parts, 0.0, &|solved| vec![(0..solved[0].modes.len()).collect()])?;
    Ok(limits(parts, &solved, count))
}

/// With the ground state, if it is a condensate's.
pub fn verdict(
    question: &Question,
    parts: &mut [Refinement],
) -> Result<(Verdict, Option<Vec<Sketched>>), Obstacle> {
    let (count, mut ceiling, first) = (count(question, parts)?, question.ceiling(), parts[0].part);
    if parts.len() == 1 && count > MOST_LEVELS[first.dim() - 1] {
        return Err(TOO_MANY);
    }
    // One more level shows that none is nearer to a target.
    let listed = count + usize::from(!question.targets.is_empty());
    ask(parts, listed);
    if let Some(attraction @ ..0.0) = first.interaction {
        // A well whose own level is higher may still win, by as much as the attraction gains.
        ceiling -= attraction / (0..first.dim()).map(|axis| first.spread(axis)).product::<f64>();
        ask(parts, STARTS);
    }
    let choose = |solved: &[Solved]| {
        used(&sums(solved, count)).into_iter().map(|used| (0..used).collect()).collect()
    };
    let solved = refined(parts, ceiling, &choose)?;
    let finest = || solved.iter().map(|own| &own[2]);
    let is_cut_short = |(used, own): (usize, &Solved)| used == own.modes.len() && used < count;
    if used(&sums(finest(), count)).into_iter().zip(finest()).any(is_cut_short) {
        return Err(TOO_MANY);
    }
    let levels = limits(parts, &solved, listed);
    // A level that is not there has moved all those above it.
    levels.iter().all(|own| own.error.is_finite()).then_some(()).ok_or(PITS)?;
    let (last, top) = (count.min(levels.len()) - 1, levels[levels.len() - 1]);
    let range = levels[last].value.re - levels[0].value.re;
    let verdict = match question.find {
        Find::Index(_) => paired(&question.claims, &levels[last..], range),
        Find::Near(_) => {
            question.by_rank(&levels, range, |_| top.value.re + top.error + top.doubt >= ceiling)
        }
        _ => paired(&question.claims, &levels, range),
    };
    Ok((verdict, first.interaction.map(|_| sketch(&solved[0][1]))))
}
