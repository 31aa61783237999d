//! The eigenvalues nearest to some targets, picked out of enough leading ones. Under a drift that is far from normal, a
//! network's residual is small for functions that are no modes, and its search ends on another eigenvalue or on none.

use super::rounds::Rounds;
use super::settings::ProjectionSettings;
use crate::network::Ansatz;
use crate::problem::{Find, Target, Task};
use crate::solver::job::{Advance, Job, Status, Stop};
use crate::solver::modes::Modes;
use faer::Mat;
use num_complex::Complex64;

/// The numbers of leading eigenvalues that are tried.
const COUNTS: [usize; 5] = [4, 6, 9, 14, 21];

/// None unless the projection applies and converges.
fn leading(job: Job<f64>, count: usize, stop: Stop) -> Option<(Rounds, Box<Modes>)> {
    let mut task: Task = job.task.clone();
    task.problem.find_mut().into_iter().for_each(|find| *find = Find::Leading(count));
    let plan = ProjectionSettings::at_accuracy(&task, *job.plan).ok()?;
    let job = Job { task: &task, plan: &plan, seed: job.seed };
    let mut rounds = Rounds::start(job).ok()?;
    loop {
        if let Advance::Done(ending) = rounds.advance(job, stop).ok()? {
            return (ending.status == Status::Converged).then_some((rounds, ending.found));
        }
    }
}

/// The place of the eigenvalue nearest to a target, unless one beyond the leading ones could be nearer.
fn nearest_place(modes: &Modes, target: Complex64) -> Option<usize> {
    let values: Vec<Complex64> = modes.eigenvalues.iter().map(|own| own.value).collect();
    let distance = |at: usize| (values[at] - target).norm();
    let place = (0..values.len()).min_by(|a, b| distance(*a).total_cmp(&distance(*b)))?;
    let (first, last) = (values[0].re, values.last()?.re);
    ((target.re - last) * (first - last).signum() >= distance(place)).then_some(place)
}

/// The modes at some places. The others join the spectrum.
fn picked(mut modes: Modes, places: &[usize]) -> Modes {
    let (parts, all) = (1 + usize::from(modes.complex), std::mem::take(&mut modes.eigenvalues));
    if let Ansatz::Whole(model) = &mut modes.model {
        let is_taken = |old: usize, new: usize| old == places[new / parts] * parts + new % parts;
        let mixing = Mat::from_fn(model.functions(), parts * places.len(), |old, new| {
            f64::from(is_taken(old, new))
        });
        model.mix(mixing.as_ref());
    }
    Modes {
        eigenvalues: places.iter().map(|at| all[*at]).collect(),
        spectrum: (0..all.len()).filter(|at| !places.contains(at)).map(|at| all[at]).collect(),
        resonances: None,
        ..modes
    }
}

/// For a job whose plan is the accuracy. None unless each target gets a mode of its own.
pub fn nearest(job: Job<f64>, targets: &[Target], stop: Stop) -> Option<(Rounds, Modes)> {
    for count in COUNTS {
        let (rounds, modes) = leading(job, count, stop)?;
        let places: Option<Vec<usize>> =
            targets.iter().map(|target| nearest_place(&modes, (*target).into())).collect();
        if let Some(places) = places {
            let is_repeated = (0..places.len()).any(|at| places[..at].contains(&places[at]));
            return (!is_repeated).then(|| (rounds, picked(*modes, &places)));
        }
    }
    None
}
