//! Refuses a plan that makes no sense or would not fit in memory, before anything is allocated.

use super::{Plan, SamplerKind, Stage};
use crate::math::BLOCK;
use crate::problem::{Find, Invalid, Problem, Task};

const MAX_PARAMETERS: usize = 2_000_000;
/// Levenberg–Marquardt holds a matrix of this size squared.
const MAX_GELFAND_PARAMETERS: usize = 8_000;
const MAX_BATCH: usize = 65_536;
pub const MAX_STEPS: usize = 1_000_000_000;
/// Numbers in the input jets, the output jets or the Jacobian of one batch.
const MAX_BATCH_ENTRIES: usize = 1 << 28;

fn check_stage(stage: &Stage, task: &Task) -> Result<(), Invalid> {
    Invalid::outside(1..=MAX_STEPS, "steps", stage.steps)?;
    Invalid::outside(0..=MAX_STEPS, "warmup", stage.warmup)?;
    Invalid::outside(1..=MAX_BATCH, "batch", stage.batch.unwrap_or(1))?;
    for (field, value) in [
        ("rate", stage.rate.0),
        ("rate", stage.rate.1),
        ("residual", stage.weights.residual),
        ("norm", stage.weights.norm),
        ("target", stage.weights.target),
        ("boundary", stage.weights.boundary),
        ("release_below", stage.release_below),
    ] {
        Invalid::outside(0.0..=1e12, field, value)?;
    }
    Invalid::outside(0.0..=1.0, "spare_weight", stage.spare_weight)?;
    Invalid::outside(0.0..=0.5, "drop_axes_below", stage.drop_axes_below)?;
    let allowed = stage.drop_axes_below == 0.0 || task.region()?.is_periodic();
    Invalid::unless(allowed, "drop_axes_below", "needs a Periodic domain")
}

pub fn check(plan: &Plan, task: &Task) -> Result<(), Invalid> {
    Invalid::outside(1..=1024, "width", plan.width)?;
    Invalid::outside(1..=64, "depth", plan.depth)?;
    Invalid::outside(1e-3..=100.0, "gain", plan.gain)?;
    Invalid::outside(1..=MAX_BATCH, "batch", plan.batch)?;
    Invalid::outside(1024..=1 << 26, "validation", plan.validation)?;
    Invalid::outside(1e-15..=1.0, "accuracy", plan.accuracy)?;
    Invalid::outside(1..=4096, "face_batch", plan.face_batch)?;
    Invalid::outside(1..=32, "harmonics", plan.harmonics)?;
    Invalid::outside(0..=100, "spare", plan.spare)?;
    Invalid::outside(1e-12..=1e12, "rate", plan.rate)?;
    Invalid::outside(1e-100..=1e100, "scale", plan.scale)?;
    Invalid::outside(1..=MAX_STEPS, "steps", plan.steps)?;
    Invalid::outside(0..=10, "extensions", plan.extensions)?;
    Invalid::outside(0..=100, "restarts", plan.restarts)?;
    Invalid::outside(1e-3..=10.0, "amplitude_step", plan.amplitude_step)?;
    Invalid::outside(1..=100_000, "iterations", plan.iterations)?;
    Invalid::outside(0.0..=1.0, "goal", plan.goal)?;
    Invalid::outside(1..=100, "stages", plan.stages.len())?;
    plan.stages.iter().try_for_each(|stage| check_stage(stage, task))?;
    let annealing = plan.stages.iter().filter(|stage| stage.anneal).count();
    let cause =
        "exactly one must have `anneal: true` if the suite anneals a constant, and none otherwise";
    Invalid::unless(annealing == usize::from(task.anneal.is_some()), "stages", cause)?;

    let region = task.region()?;
    let cause = "`Residual` is for `Near` and `Explore`; use `Vegas`";
    let ordered = matches!(task.problem.find(), Some(Find::Lowest(_) | Find::Index(_)));
    Invalid::unless(!ordered || plan.sampler != SamplerKind::Residual, "sampler", cause)?;
    let penalised = plan.raw && region.is_periodic();
    let cause = "on a periodic domain it is for `Near` and `Explore`; give `aim` as well";
    Invalid::unless(!(ordered && penalised), "raw", cause)?;
    let cause = "each needs a `boundary` weight if the inputs are `raw` on a periodic domain, and none otherwise";
    Invalid::unless(
        plan.stages.iter().all(|stage| (stage.weights.boundary > 0.0) == penalised),
        "stages",
        cause,
    )?;
    plan.descent.iter().try_for_each(|leg| leg.check(&region))?;
    let cause = "the legs must be in the order of their `from`";
    Invalid::unless(plan.descent.is_sorted_by(|a, b| a.from < b.from), "descent", cause)?;
    let (functions, together) = match task.problem.find() {
        Some(Find::Near(targets)) => (2 * targets.len() * (1 + plan.spare), 1 + plan.spare),
        Some(Find::Explore { count, .. }) => (2 * count, 1),
        Some(Find::Lowest(k) | Find::Index(k)) => (k + plan.spare, k + plan.spare),
        None => (1, 1),
    };
    let inputs = region.dim() * (2 * plan.harmonics + 2) + region.holes().len();
    let parameters = plan.width * (inputs + (plan.depth - 1) * (plan.width + 1) + functions);
    let has_jacobian = matches!(task.problem, Problem::Gelfand { .. }) && plan.descent.is_empty();
    let limit = if has_jacobian { MAX_GELFAND_PARAMETERS } else { MAX_PARAMETERS };
    let cause =
        format!("the network would have about {parameters} parameters, over the limit of {limit}");
    Invalid::unless(parameters <= limit, "width", cause)?;
    let per_point =
        if has_jacobian { parameters } else { inputs.max(functions) * (region.dim() + 2) };
    for batch in plan.stages.iter().map(|stage| stage.batch.unwrap_or(plan.batch)) {
        let cause = format!(
            "{batch} points are over the limit of {} for this network",
            MAX_BATCH_ENTRIES / per_point
        );
        Invalid::unless(batch * per_point <= MAX_BATCH_ENTRIES, "batch", cause)?;
        let cause = format!(
            "{batch} points are too few for {together} modes; use at least {}",
            4 * together
        );
        Invalid::unless(batch.next_multiple_of(BLOCK) >= 4 * together, "batch", cause)?;
    }
    Ok(())
}
