//! The limits that every method sets on its network and its batch, before anything is allocated.

use crate::problem::Invalid;

pub const MAX_PARAMETERS: usize = 2_000_000;
pub const MAX_BATCH: usize = 65_536;
pub const MAX_STEPS: usize = 1_000_000_000;
/// Numbers in the input jets, the output jets or the Jacobian of one batch.
const MAX_BATCH_ENTRIES: usize = 1 << 28;

pub fn check_layers(width: usize, depth: usize, gain: f64) -> Result<(), Invalid> {
    Invalid::outside(1..=1024, "width", width)?;
    Invalid::outside(1..=64, "depth", depth)?;
    Invalid::outside(1e-3..=100.0, "gain", gain)
}

pub fn check_points(batch: usize, validation: usize) -> Result<(), Invalid> {
    Invalid::outside(1..=MAX_BATCH, "batch", batch)?;
    Invalid::outside(1024..=1 << 26, "validation", validation)
}

pub fn check_accuracy(accuracy: f64) -> Result<(), Invalid> {
    Invalid::outside(1e-15..=1.0, "accuracy", accuracy)
}

pub fn check_parameters(parameters: usize, limit: usize) -> Result<(), Invalid> {
    let cause =
        format!("the network would have about {parameters} parameters, over the limit of {limit}");
    Invalid::unless(parameters <= limit, "width", cause)
}

/// For a batch that holds `per_point` numbers for each of its points.
pub fn check_memory(batch: usize, per_point: usize) -> Result<(), Invalid> {
    let most = MAX_BATCH_ENTRIES / per_point;
    let cause = format!("{batch} points are over the limit of {most} for this network");
    Invalid::unless(batch <= most, "batch", cause)
}
