//! The settings of a `Flow`.

use crate::math::norm;
use crate::problem::invalid::Invalid;
use crate::problem::region::Region;

/// A spectrum needs so many time steps, and memory allows so many numbers.
const MIN_TIME_STEPS: f64 = 4096.0;
const MAX_NUMBERS: f64 = 1e7;
const MAX_NOISE: f64 = 1e6;

pub fn check(
    region: &Region,
    noise: f64,
    start: Option<&[f64]>,
    duration: f64,
    time_step: f64,
) -> Result<(), Invalid> {
    Invalid::unless(region.is_periodic(), "domain", "a Flow needs a Periodic domain")?;
    Invalid::outside(0.0..=MAX_NOISE, "noise", noise)?;
    let fits = start.is_none_or(|start| start.len() == region.dim() && norm(start).is_finite());
    Invalid::unless(fits, "start", "must be one finite number per dimension")?;
    let most = MAX_NUMBERS / region.dim() as f64;
    let fits = time_step > 0.0 && (MIN_TIME_STEPS..=most).contains(&(duration / time_step));
    Invalid::unless(
        fits,
        "duration",
        format!("must be from {MIN_TIME_STEPS} to {most:.0} positive time steps"),
    )
}
