//! An objective on the card: from a batch's moments to its cost and its cotangents.

use super::batch::{BatchArguments, BatchCode, CardBatch};
use super::schedule::Factors;
use crate::engine::EngineError;
use crate::engine::cuda::{
    Address, Array, Card, CudaStruct, Grid, Kernels, Scratch, Source, cuda_struct,
};
use crate::math::{BLOCK, worst};
use crate::network::Model;
use crate::problem::Find;
use crate::solver::objective::periodicity::Penalty;
use crate::solver::objective::rayleigh::Rayleigh;
use crate::solver::sampling::Sampler;
use std::ops::Range;

/// The most matrices that an objective's `assess` works with.
const MATRICES: usize = 12;

cuda_struct! {
    /// A function's group, with that group's target and γ_Q.
    pub struct Aim {
        group: i32,
        re: f64,
        im: f64,
        weight: f64,
    }
}

cuda_struct! {
    pub struct Settings {
        /// γ_cs, γ_n and γ_bc.
        residual: f64,
        norm: f64,
        boundary: f64,
        spare_weight: f64,
        /// The places of the wanted Ritz values. If they end at 0, those around and between two targets are wanted.
        first_wanted: i32,
        wanted_end: i32,
        lowest_target: f64,
        highest_target: f64,
    }
}

cuda_struct! {
    /// What the kernels of objective.cu, and those of each objective, take.
    pub struct ObjectiveArguments {
        batch: BatchArguments<f32>,
        settings: Address<Settings>,
        aims: Address<Aim>,
        matrices: Address<f64>,
        jumps: Address<f64>,
        /// The sums of the points' shares of the modes and of the residuals.
        totals: Address<f64>,
        statistics: Address<f64>,
        factors: Address<Factors>,
        rows: Address<f64>,
        /// The cotangents of the functions, and those of the network's outputs.
        bars: Address<f64>,
        cotangents: Address<f32>,
        importance: Address<f64>,
        partial_tallies: Address<f64>,
        tallies: Address<f64>,
    }
}

/// The objectives that a card knows.
pub enum Cost<'a> {
    /// With the reading of the penalty, if there is one.
    Rayleigh(Rayleigh<'a>, Option<Penalty>),
    /// `places` are the wanted ones, unless there are targets.
    Trace { find: Find, places: Range<usize>, spare_weight: f64, scale: f64 },
}

impl Cost<'_> {
    /// How many a step reports. Of counted modes it reports only the worst.
    fn residuals(&self) -> usize {
        if let Self::Rayleigh(rayleigh, _) = self { rayleigh.groups.len() } else { 1 }
    }

    /// Whether the cost's gradient needs the value channel alone.
    pub fn is_by_values(&self) -> bool {
        matches!(self, Self::Trace { .. })
    }

    fn aims(&self) -> Vec<Aim> {
        let Self::Rayleigh(rayleigh, _) = self else { return Vec::new() };
        let of_group = |group: usize| {
            let (target, weights) = rayleigh.aim(group);
            let aim =
                Aim { group: group as i32, re: target.re, im: target.im, weight: weights.target };
            vec![aim; rayleigh.groups[group].size * (1 + usize::from(rayleigh.complex))]
        };
        (0..rayleigh.groups.len()).flat_map(of_group).collect()
    }

    fn settings(&self) -> Settings {
        match *self {
            Self::Rayleigh(Rayleigh { weights, .. }, _) => Settings {
                residual: weights.residual,
                norm: weights.norm,
                boundary: weights.boundary,
                ..Settings::default()
            },
            Self::Trace { find: Find::Near(ref targets), spare_weight, scale, .. } => {
                let [lowest_target, highest_target] = [-1.0, 1.0].map(|sign| {
                    sign * worst(targets.iter().map(|target| sign * target.re)) / scale
                });
                Settings { spare_weight, lowest_target, highest_target, ..Settings::default() }
            }
            Self::Trace { ref places, spare_weight, .. } => Settings {
                spare_weight,
                first_wanted: places.start as i32,
                wanted_end: places.end as i32,
                ..Settings::default()
            },
        }
    }

    pub(super) fn source(
        &self,
        batch: &BatchCode<f32>,
        tallies: usize,
    ) -> Source<ObjectiveArguments> {
        let source = batch
            .beginning(&[Aim::declaration(), Settings::declaration()])
            .define([("RESIDUALS", self.residuals()), ("TALLIES", tallies), ("MATRICES", MATRICES)])
            .define([("BACKWARD_CHANNELS", batch.layout.backward_channels)])
            .define([("TINY", format!("{:e}", f64::MIN_POSITIVE))])
            .add(include_str!("matrices.cu"));
        let source = match *self {
            Self::Rayleigh(Rayleigh { complex, .. }, penalty) => source
                .define([("PARTS", 1 + usize::from(complex))])
                .define([(
                    "IS_UNSQUARED",
                    matches!(penalty, Some(Penalty::Unsquared | Penalty::AsWritten)),
                )])
                .define([("IS_RELATIVE", penalty == Some(Penalty::Relative))])
                .add(include_str!("penalty.cu"))
                .add(include_str!("rayleigh.cu")),
            Self::Trace { .. } => source.add(include_str!("trace.cu")),
        };
        source.add(include_str!("objective.cu"))
    }
}

pub struct CardObjective {
    kernels: Kernels<ObjectiveArguments>,
    arguments: ObjectiveArguments,
    settings: Array<Settings>,
    aims: Array<Aim>,
    statistics: Array<f64>,
    tallies: Array<f64>,
    /// The numbers in a step's statistics, and in the tallies.
    per_step: usize,
    tally_count: usize,
    _scratch: Scratch,
}

impl CardObjective {
    /// With room for the statistics of so many `steps`, and for so many tallies.
    pub fn load(
        card: &Card,
        (source, cost): (&Source<ObjectiveArguments>, &Cost),
        (batch, model): (&mut CardBatch<f32>, &Model),
        [steps, tally_count]: [usize; 2],
    ) -> Result<Self, EngineError> {
        let (functions, points, per_step) =
            (model.functions(), batch.arguments.points as usize, 1 + cost.residuals());
        let (mut settings, mut aims, mut statistics, mut tallies) =
            (card.array(), card.array(), card.array(), card.array());
        let (blocks, mut scratch) = (batch.blocks(), card.scratch());
        let arguments = ObjectiveArguments {
            batch: batch.arguments,
            settings: settings.reserve(1)?,
            aims: aims.reserve(functions)?,
            matrices: scratch.reserve(MATRICES * functions * functions)?,
            jumps: scratch.reserve(functions * model.region.dim())?,
            totals: scratch.reserve(2)?,
            statistics: statistics.reserve(steps * per_step)?,
            factors: scratch.reserve(1)?,
            rows: scratch.reserve(points * 3 * functions)?,
            bars: scratch.reserve(blocks * BLOCK * functions * batch.passes.layout.channels)?,
            cotangents: batch.passes.reserve_taped(blocks)?.cotangents,
            importance: scratch.reserve(points)?,
            partial_tallies: scratch.reserve(batch.chunk_grid().blocks * tally_count)?,
            tallies: tallies.reserve(tally_count)?,
        };
        let kernels = card.kernels(source)?;
        Ok(Self {
            kernels,
            arguments,
            settings,
            aims,
            statistics,
            tallies,
            per_step,
            tally_count,
            _scratch: scratch,
        })
    }

    /// Where `assess` leaves the factors of its step.
    pub fn factors(&self) -> Address<Factors> {
        self.arguments.factors
    }

    /// The cost must be of the kind and the sizes that it was loaded for.
    pub fn upload(&mut self, cost: &Cost, sampler: &mut Sampler) -> Result<(), EngineError> {
        self.settings.upload(&[cost.settings()])?;
        self.aims.upload(&cost.aims())?;
        self.tallies
            .upload(&sampler.tallies().into_iter().map(|tally| *tally).collect::<Vec<_>>())
            .map(drop)
    }

    /// # Safety
    /// The batch that it was loaded for must be live.
    pub unsafe fn launch(&self, chunk_grid: Grid) -> Result<(), EngineError> {
        // SAFETY: `load` has sized its own arrays for that batch.
        unsafe {
            self.kernels.launch("assess", Grid::of_blocks(1), &self.arguments)?;
            self.kernels.launch("pull_back", chunk_grid, &self.arguments)?;
            if self.tally_count > 0 {
                self.kernels.launch("tally", Grid::for_each(self.tally_count), &self.arguments)?;
            }
        }
        Ok(())
    }

    /// The cost and the residuals of each of the first so many steps.
    pub fn statistics(&self, steps: usize) -> Result<Vec<(f64, Vec<f64>)>, EngineError> {
        let numbers = self.statistics.download(steps * self.per_step)?;
        Ok(numbers.chunks(self.per_step).map(|step| (step[0], step[1..].to_vec())).collect())
    }

    pub fn download_tallies(&self, sampler: &mut Sampler) -> Result<(), EngineError> {
        let tallies = self.tallies.download(self.tally_count)?;
        sampler.tallies().into_iter().zip(tallies).for_each(|(to, from)| *to = from);
        Ok(())
    }
}
