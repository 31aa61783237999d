//! The threads of a run.

use crate::problem::Invalid;
use crate::text::error::Error;

const MAX_THREADS: usize = 1024;

/// Runs `work` on its own threads. The serial parts run on one of them too, which keeps the others from
/// falling asleep between steps.
pub fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    Invalid::outside(1..=MAX_THREADS, "threads", threads.unwrap_or(1))?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(16 << 20)
        .build();
    pool.map_err(|error| Error::Other(format!("cannot start the threads: {error}")))?.install(work)
}
