//! The memory that a process and its descendants hold.

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

const GIGABYTE: f64 = 1e9;

pub struct Gauge(System);

impl Gauge {
    /// None on a system whose processes cannot be read.
    pub fn new() -> Option<Self> {
        System::new().ok().map(Self)
    }

    /// Resident, in gigabytes.
    pub fn read(&mut self, root: u32) -> f64 {
        let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
        self.0.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted);
        let all = self.0.processes();
        let descends = |pid: Pid| {
            let ancestors = std::iter::successors(Some(pid), |own| all.get(own)?.parent());
            ancestors.take(all.len()).any(|own| own.as_u32() == root)
        };
        all.iter().filter(|own| descends(*own.0)).map(|own| own.1.memory() as f64 / GIGABYTE).sum()
    }
}
