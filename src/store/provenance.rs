//! What produced a result.

use crate::engine::simd::InstructionSet;
use serde::{Deserialize, Serialize};

/// That of this build.
pub const SOLVER_HASH: &str = env!("EIGENBENCH_SOLVER");

/// The build and the machine of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    pub version: String,
    pub commit: String,
    /// A hash of the solver's code. Commits that share it train alike. Empty before version 0.2.
    pub solver_hash: String,
    pub cpu: String,
    pub instruction_set: String,
    pub threads: usize,
    pub gpu: Option<String>,
    /// When the run ended, in seconds since 1970.
    pub finished_at: u64,
}

fn cpu_name() -> String {
    let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        description
            .lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value.trim())
    };
    match (field("model name"), field("cpu family"), field("model")) {
        // Virtual machines give many generations one name.
        (Some(name), Some(family), Some(model)) => {
            format!("{name} (family {family}, model {model})")
        }
        (name, ..) => name.map_or_else(
            || format!("{} on {}", std::env::consts::ARCH, std::env::consts::OS),
            String::from,
        ),
    }
}

impl Provenance {
    pub(crate) fn here(gpu: Option<String>) -> Self {
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            commit: env!("EIGENBENCH_COMMIT").into(),
            solver_hash: SOLVER_HASH.into(),
            cpu: cpu_name(),
            instruction_set: InstructionSet::preferred().name.into(),
            threads: rayon::current_num_threads(),
            gpu,
            finished_at: std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs()),
        }
    }
}
