//! The choices that a recipe leaves open, made from the kind and the size of the problem.

use super::survey::Survey;
use super::{OptimiserKind, Plan, SamplerKind, Sequence, Stage, Weights};
use crate::math::significant;
use crate::network::Activation;
use crate::problem::{Find, Invalid, Operator, Task};

fn stage(name: &str, steps: usize, rate: (f64, f64), target: f64) -> Stage {
    Stage {
        name: name.into(),
        steps,
        rate,
        weights: Weights { target, ..Weights::default() },
        ..Stage::default()
    }
}

/// A step costs as much as the dimension, and high dimensions tend to have smooth modes, so those start
/// with fewer steps and rely on the extensions.
fn stages(task: &Task, find: &Find, dim: usize, effort: usize) -> Vec<Stage> {
    let mut stages = match find {
        Find::Lowest(_) | Find::Index(_) => vec![stage("subspace", 2000, (1.0, 0.5), 0.0)],
        Find::Near(_) => vec![
            stage("targeting", 1000, (1.0, 1.0), 10.0),
            stage("nearest", 1500, (1.0, 0.3), 1.0),
        ],
        Find::Explore { .. } => vec![
            stage("targeting", 3000, (1.0, 1.0), 10.0),
            stage("relaxing", 3000, (1.0, 0.3), 0.0),
        ],
    };
    if task.anneal.is_some() {
        stages.push(Stage {
            select: true,
            anneal: true,
            ..stage("annealing", 4000 * effort, (0.5, 0.5), 0.0)
        });
    }
    let precision = stage("precision", 4000 * effort, (0.5, 0.0), 0.0);
    stages.push(Stage { select: task.anneal.is_none(), spare_weight: 0.1, ..precision });
    stages.iter_mut().for_each(|stage| stage.steps = stage.steps * 15 / dim.max(15));
    stages
}

pub fn choose(task: &Task, effort: usize) -> Result<Plan, Invalid> {
    let region = task.region()?;
    let dim = region.dim();
    let plain = Plan {
        width: 16,
        depth: 3,
        activation: Activation::Tanh,
        gain: 1.0,
        batch: 2048,
        points: Sequence::Sobol,
        validation: 1 << 13,
        accuracy: 3e-3,
        raw: false,
        face_batch: 128,
        aim: Vec::new(),
        harmonics: 1,
        seam: false,
        zoom: false,
        envelope: false,
        spare: 0,
        sampler: SamplerKind::Uniform,
        optimiser: OptimiserKind::Soap,
        rate: 6e-3,
        scale: 1.0,
        steps: 1,
        stages: vec![Stage::default()],
        extensions: 0,
        restarts: 0,
        amplitude_step: 0.5,
        descent: Vec::new(),
        iterations: 30 + 10 * effort,
        goal: 3e-5 / effort as f64,
    };
    let Some(find) = task.problem.find() else { return Ok(plain) };
    let operator = Operator::new(task, 0.0)?;
    let survey = Survey::new(&operator, find);
    let (spare, together) = match find {
        Find::Lowest(k) | Find::Index(k) => {
            let spare = 2 + k / 4 + dim.min(10) / 2;
            (spare, k + spare)
        }
        Find::Near(targets) => (2, 3 * targets.len()),
        Find::Explore { count, .. } => (0, 2 * count),
    };
    Ok(Plan {
        width: (24 + together + dim).next_multiple_of(8).min(256),
        // Drift draws modes out into thin layers, for which depth helps more than width.
        depth: if operator.is_symmetric() { 4 } else { 6 },
        activation: Activation::Sine,
        gain: significant(survey.waves.sqrt().clamp(1.0, 3.0), 3),
        batch: (16 * together).next_power_of_two().clamp(if dim <= 2 { 256 } else { 512 }, 4096),
        validation: if dim <= 15 { 1 << 17 } else { 1 << 15 },
        accuracy: 1e-3,
        harmonics: if dim <= 6 { 3 } else { 1 },
        seam: survey.jumps,
        zoom: (0..dim).any(|axis| survey.is_narrow(&region, axis)),
        envelope: true,
        spare,
        sampler: SamplerKind::Vegas,
        scale: significant(survey.scale, 3),
        stages: stages(task, find, dim, effort),
        extensions: 3,
        restarts: 2,
        ..plain
    })
}
