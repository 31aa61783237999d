//! Solves every axis again and again, on larger bases drawn afresh, until the eigenvalues settle.

use super::answer::Assembled;
use super::design::Outline;
use super::factor::{Factor, Wanted};
use super::ritz::Band;
use super::settings::{Parts, SpectralJob};
use super::verdict;
use crate::engine::Engine;
use crate::math::random::{Purpose, Random};
use crate::math::worst;
use crate::problem::{Find, Invalid};
use crate::solver::job::{Advance, Ending, Progress, SolveError, Status, Stop};
use crate::solver::modes::Modes;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

const MAX_ROUNDS: usize = 7;
/// Rounds are cheap, so they go on until the eigenvalues have settled this far, if `accuracy` asks for less.
const GOAL: f64 = 1e-8;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Rounds {
    done: usize,
    /// For each line, the last round's factor and the levels of the round before.
    factors: Vec<Factor>,
    earlier: Vec<Vec<Complex64>>,
}

fn wanted(parts: &Parts) -> Wanted {
    match (&parts.find, parts.sum.densities) {
        (Find::Stationary, _) => Wanted::Probability,
        (_, true) => Wanted::Density { bounded: parts.is_bounded },
        (_, false) => Wanted::Mode { bounded: parts.is_bounded },
    }
}

impl Rounds {
    pub fn parameters(&self) -> usize {
        self.factors.iter().map(|factor| factor.model.network.weights.len()).sum()
    }

    /// The next round's factors. `None` if a basis would be too large, or its numbers are not finite.
    fn solve(
        &self,
        job: SpectralJob,
        engine: &mut dyn Engine<f64>,
    ) -> Result<Option<Vec<Factor>>, SolveError> {
        let parts = &job.plan.parts;
        let mut random = Random::new(job.seed, Purpose::Initialisation, self.done as u64);
        let mut factors = Vec::new();
        for (line, axis) in parts.sum.lines.iter().zip(&parts.axes) {
            let outline = Outline::new(line, &axis.analysis, axis.energy, self.done);
            let Some(outline) = outline.filter(|outline| outline.width() <= parts.largest_basis())
            else {
                return Ok(None);
            };
            // Levels may nearly coincide, but no mode has less energy than the window gives it.
            let band = Band { spread: axis.band.spread.max(outline.least_gap(line)), ..axis.band };
            let driven = axis.analysis.likeness.driven;
            let factor = Factor::solve(
                line,
                &outline.design(&mut random),
                driven,
                (band, wanted(parts)),
                engine,
            )?;
            let Some(factor) = factor.filter(|factor| factor.levels.len() >= band.count) else {
                return Ok(None);
            };
            factors.push(factor);
        }
        Ok(Some(factors))
    }

    fn answer<'a>(&'a self, job: SpectralJob<'a>) -> Result<Assembled<'a>, Invalid> {
        let cause = "the spectral method failed on an axis: are its coefficients finite? `method: Network` trains a network instead";
        let answer = (self.done > 0)
            .then(|| Assembled::new(&job.plan.parts, &self.factors, &self.earlier))
            .flatten();
        answer.ok_or_else(|| Invalid::new("problem", cause))
    }

    fn ending(&self, job: SpectralJob, stopped: bool) -> Result<Advance<Box<Modes>>, SolveError> {
        let answer = self.answer(job)?;
        let faults =
            if stopped { Vec::new() } else { verdict::faults(&answer, job.plan.accuracy()) };
        let status = match (stopped, faults.is_empty()) {
            (true, _) => Status::Stopped,
            (_, true) => Status::Converged,
            (_, false) => Status::NotConverged,
        };
        let notes = verdict::remarks(&answer).into_iter().chain(faults).collect();
        Ok(Advance::Done(Ending {
            status,
            notes,
            steps: self.done,
            found: Box::new(answer.modes()),
        }))
    }

    pub fn advance(
        &mut self,
        job: SpectralJob,
        engine: &mut dyn Engine<f64>,
        stop: Stop,
    ) -> Result<Advance<Box<Modes>>, SolveError> {
        if self.done > 0 {
            if self.done >= MAX_ROUNDS
                || verdict::has_settled(&self.answer(job)?, job.plan.accuracy().min(GOAL))
            {
                return self.ending(job, false);
            }
            if stop(self.done) {
                return self.ending(job, true);
            }
        }
        let Some(factors) = self.solve(job, engine)? else { return self.ending(job, false) };
        let earlier = std::mem::replace(&mut self.factors, factors);
        self.earlier = earlier
            .iter()
            .map(|factor| factor.levels.iter().map(|level| level.value).collect())
            .collect();
        self.done += 1;
        let residual =
            worst(self.answer(job)?.estimates().iter().map(|estimate| estimate.residual));
        Ok(Advance::Going(vec![Progress {
            stage: "enlarging the basis".into(),
            step: self.done,
            fraction: self.done as f64 / (self.done + 1) as f64,
            cost: residual * residual,
            residual,
        }]))
    }
}
