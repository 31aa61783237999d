//! A suite as it is put to another solver: the problem without its answer, and points at which to give the modes.

use super::description::describe;
use crate::math::BLOCK;
use crate::math::random::{Purpose, Random};
use crate::problem::Region;
use crate::score::Truth;
use crate::solver::sampling::{Block, Sampler, Sequence};
use crate::suite::prepared::Prepared;
use crate::text::error::Error;
use crate::text::files;
use crate::text::spreadsheet::to_csv;
use std::path::Path;

pub const PROBLEM: &str = "problem.json";
pub const POINTS: &str = "points.csv";

/// Every entry gets the same points.
const SEED: u64 = 1;
const CHECKED_POINTS: usize = 1 << 14;
/// The most points where the baseline has no modes to compare with.
const UNCHECKED_POINTS: usize = 1 << 10;
/// The length of the part of an infinite axis that holds those.
const WINDOW: f64 = 8.0;

pub struct Posed {
    pub prepared: Prepared,
    pub points: Vec<Vec<f64>>,
    /// The baseline's modes at the points, if it has any.
    pub(super) truth: Option<Truth>,
    /// For the solver's own random numbers.
    pub seed: u64,
    /// In seconds, if the solver will be ended then.
    pub time_limit: Option<f64>,
}

/// The region, with each infinite end brought in.
fn bounded(region: &Region) -> Region {
    let window = |axis: usize| match region.bounds(axis) {
        (from, to) if from.is_finite() && to.is_finite() => (from, to),
        (from, _) if from.is_finite() => (from, from + WINDOW),
        (_, to) if to.is_finite() => (to - WINDOW, to),
        _ => (-WINDOW / 2.0, WINDOW / 2.0),
    };
    match region.is_bounded() {
        true => region.clone(),
        false => Region::walled((0..region.dim()).map(window).collect()),
    }
}

/// The points that are not cut away from the domain.
fn unpacked(blocks: &[Block]) -> Vec<Vec<f64>> {
    let inside = |block: &Block| -> Vec<Vec<f64>> {
        (0..BLOCK).filter(|p| block.weights[*p] > 0.0).map(|p| block.point(p)).collect()
    };
    blocks.iter().flat_map(inside).collect()
}

fn even_points(region: &Region) -> Vec<Vec<f64>> {
    let key = Random::new(SEED, Purpose::Checking, 0).bits();
    let blocks = UNCHECKED_POINTS / BLOCK;
    unpacked(&Sampler::Uniform.draw(&bounded(region), &[], Sequence::Sobol, key, blocks))
}

impl Posed {
    pub fn new(prepared: Prepared) -> Result<Self, Error> {
        let region = prepared.task.region()?;
        let truth = |modes| Truth::new(modes, &prepared.task, SEED, CHECKED_POINTS);
        let truth = prepared.shaped_modes().map(truth).transpose()?;
        let points = truth.as_ref().map_or_else(|| even_points(&region), Truth::points);
        Ok(Self { prepared, points, truth, seed: 0, time_limit: None })
    }

    /// The text of `problem.json`.
    pub fn description(&self) -> Result<String, Error> {
        let mut description = describe(&self.prepared)?;
        description["seed"] = self.seed.into();
        description["time_limit"] = self.time_limit.into();
        Ok(format!("{description:#}\n"))
    }

    pub(super) fn dim(&self) -> usize {
        self.prepared.suite.problem.domain().dim()
    }

    /// Writes the task's files into a folder.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let description = self.description()?;
        let header: Vec<String> = (1..=self.dim()).map(|axis| format!("x{axis}")).collect();
        let rows = self.points.iter().map(|point| point.iter().map(|x| format!("{x:?}")).collect());
        let points = to_csv(&header.iter().map(String::as_str).collect::<Vec<_>>(), rows)?;
        files::create_folder(folder)?;
        files::write(&folder.join(POINTS), points)?;
        files::write(&folder.join(PROBLEM), description)
    }
}
