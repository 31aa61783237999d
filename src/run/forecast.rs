//! How long a plan that is sized for a GPU will take on this CPU.

use crate::engine::simd::{InstructionSet, peak};
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use std::time::Duration;

/// The share of the CPU's peak in f32 that a whole training reaches.
const EFFICIENCY: f64 = 0.5;

/// None if nothing is trained.
pub fn forecast(Prepared { task, plan, .. }: &Prepared) -> Result<Option<String>, Error> {
    let operations = plan.operations(task)?;
    Ok((operations > 0.0).then(|| {
        let seconds = operations / (EFFICIENCY * peak(InstructionSet::preferred()));
        let time = indicatif::HumanDuration(Duration::from_secs_f64(seconds.min(u32::MAX.into())));
        let threads = rayon::current_num_threads();
        format!("the profile `large` is sized for a GPU. On {threads} thread(s) of this CPU, expect it to take roughly {time}. `full` is sized for a CPU")
    }))
}
