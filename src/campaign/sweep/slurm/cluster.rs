//! What the user asks of Slurm.

/// Options that go to `sbatch`.
#[derive(clap::Args, Clone, Default)]
pub struct Cluster {
    /// Slurm's partition
    #[arg(long, requires = "slurm")]
    pub partition: Option<String>,
    /// Slurm's time limit for each task, such as 10 or 1:30:00
    #[arg(long, requires = "slurm")]
    pub time: Option<String>,
    /// GPUs for each task, such as 1 or a100:1
    #[arg(long, requires = "slurm")]
    pub gpus: Option<String>,
    /// Generic resources for each task, such as gpu:1
    #[arg(long, requires = "slurm")]
    pub gres: Option<String>,
    /// The account to charge
    #[arg(long, requires = "slurm")]
    pub account: Option<String>,
}

impl Cluster {
    pub fn flags(&self) -> impl Iterator<Item = String> {
        let Self { partition, time, gpus, gres, account } = self;
        [
            ("partition", partition),
            ("time", time),
            ("gpus", gpus),
            ("gres", gres),
            ("account", account),
        ]
        .into_iter()
        .filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?)))
    }
}
