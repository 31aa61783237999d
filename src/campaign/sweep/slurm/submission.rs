//! Cuts the tasks into arrays that the cluster accepts, and follows these to their end.

use super::client::{Reply, SlurmJob};
use super::cluster::Cluster;
use super::output;
use super::script::script;
use crate::campaign::sweep::Attempt;
use crate::run::Audience;
use crate::text::error::Error;
use crate::text::files;
use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

/// Within Slurm's default `MaxArraySize` of 1001.
const LARGEST_ARRAY: usize = 1000;
/// How `sbatch` refuses an array beyond `MaxArraySize` or `max_array_tasks`, and one beyond a user's share.
const TOO_LARGE: [&str; 2] = ["Invalid job array specification", "MaxSubmit"];

/// The pause between two looks at the queue grows, to spare the controller. It is counted in ticks.
const TICK: Duration = Duration::from_millis(100);
const FIRST_PAUSE: usize = 5;
const PAUSE_GROWTH: usize = 2;
const LONGEST_PAUSE: usize = 300;
/// A controller that does not answer is asked again this often.
const RETRIES: usize = 20;

/// A job, and the attempts that it runs.
struct Array {
    job: SlurmJob,
    attempts: Range<usize>,
}

pub struct Submission<'a> {
    pub cluster: &'a Cluster,
    /// Of each task.
    pub threads: usize,
    /// The most tasks at a time.
    pub jobs: Option<usize>,
    /// For the script and Slurm's own output.
    pub folder: &'a Path,
}

/// Polls until no task of the job is left in the queue, or the user interrupts.
fn wait(job: &SlurmJob, audience: &dyn Audience) -> Result<(), Error> {
    let mut failures = 0;
    let mut pause = FIRST_PAUSE;
    loop {
        match job.is_queued()? {
            Ok(false) => return Ok(()),
            Ok(true) => failures = 0,
            Err(complaint) if failures >= RETRIES => {
                return Err(Error::Other(format!("lost sight of job {}: {complaint}", job.id)));
            }
            Err(_) => failures += 1,
        }
        for _ in 0..pause {
            if audience.interrupted() {
                return Ok(());
            }
            std::thread::sleep(TICK);
        }
        pause = (pause + PAUSE_GROWTH).min(LONGEST_PAUSE);
    }
}

/// Tries every array, and gives the first failure.
fn cancel(arrays: &[Array], audience: &dyn Audience) -> Result<(), Error> {
    let cancel_one = |Array { job, .. }: &Array| {
        audience.warn(&format!("cancelling job {}", job.id));
        job.cancel()?.map(drop).map_err(Error::Other)
    };
    arrays.iter().map(cancel_one).fold(Ok(()), Result::and)
}

impl Submission<'_> {
    fn submit(&self, attempts: &[Attempt]) -> Result<Reply<SlurmJob>, Error> {
        let path = self.folder.join("job.sh");
        files::write(&path, script(attempts)?)?;
        let throttle = self.jobs.map(|jobs| format!("%{jobs}")).unwrap_or_default();
        let output = output::pattern(self.folder);
        let flags = [
            "--job-name=eigenbench".into(),
            "--requeue".into(),
            format!("--output={output}"),
            format!("--error={output}"),
            format!("--array=0-{}{throttle}", attempts.len() - 1),
            format!("--cpus-per-task={}", self.threads),
        ];
        let mut arguments: Vec<_> =
            flags.into_iter().chain(self.cluster.flags()).map(OsString::from).collect();
        arguments.push(path.into());
        SlurmJob::submit(&arguments)
    }

    /// Submits arrays of at most `size` attempts, from `next` on, while the queue takes them.
    fn fill_queue(
        &self,
        attempts: &[Attempt],
        mut next: usize,
        size: &mut usize,
        audience: &dyn Audience,
    ) -> Result<Vec<Array>, Error> {
        let mut queued = Vec::new();
        // Slurm throttles each array by itself, so under --jobs there is one at a time.
        while next < attempts.len()
            && !audience.interrupted()
            && (queued.is_empty() || self.jobs.is_none())
        {
            let count = (attempts.len() - next).min(*size);
            match self.submit(&attempts[next..next + count])? {
                Ok(job) => {
                    audience.warn(&format!("submitted {count} task(s) as job {}", job.id));
                    queued.push(Array { job, attempts: next..next + count });
                    next += count;
                }
                // The queue may be full of our own tasks, so this is tried again when they have ended.
                Err(_) if !queued.is_empty() => break,
                Err(complaint)
                    if count > 1 && TOO_LARGE.iter().any(|sign| complaint.contains(sign)) =>
                {
                    *size = count / 2;
                }
                Err(complaint) => {
                    return Err(Error::Other(format!("sbatch refused the job: {complaint}")));
                }
            }
        }
        Ok(queued)
    }

    pub fn run(&self, attempts: &mut [Attempt], audience: &dyn Audience) -> Result<(), Error> {
        if !output::can_be_kept(self.folder) {
            audience.warn("Slurm cannot write to a path with a backslash, so its reasons for killing tasks are lost. Choose another with --out");
        }
        let mut size = LARGEST_ARRAY;
        let mut next = 0;
        while next < attempts.len() && !audience.interrupted() {
            let queued = self.fill_queue(attempts, next, &mut size, audience)?;
            for (position, array) in queued.iter().enumerate() {
                wait(&array.job, audience)?;
                if audience.interrupted() {
                    return cancel(&queued[position..], audience);
                }
                for (index, attempt) in attempts[array.attempts.clone()].iter_mut().enumerate() {
                    attempt.ended_by = output::reason(self.folder, array.job.id, index);
                }
                next = array.attempts.end;
            }
        }
        Ok(())
    }
}
