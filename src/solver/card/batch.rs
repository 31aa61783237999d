//! A batch on the card: from its random numbers to the moments of a model's functions.

use super::generated;
use super::schedule::{Factors, Scheduled};
use crate::engine::EngineError;
use crate::engine::cuda::layout::{Layout, sizes_of};
use crate::engine::cuda::{
    Address, Array, Card, CudaStruct, CudaType, Grid, Kernels, Passes, Scratch, Source, cuda_struct,
};
use crate::expression::cuda::FUNCTIONS;
use crate::math::random::Purpose;
use crate::math::{BLOCK, Real};
use crate::network::{Lift, Model};
use crate::solver::objective::periodicity::Penalty;
use crate::solver::sampling::cube::{Cube, SOBOL_LENGTH};
use crate::solver::sampling::{BINS, Sampler, Sequence};
use crate::solver::transform::operator::WeightedOperator;

/// The points that a thread block works on together. It divides a block.
const CHUNK: usize = 32;
/// The most thread blocks that share out the chunks. It is the same on every card, as the order of the sums must be.
const MAX_CHUNK_BLOCKS: usize = 256;

cuda_struct! {
    /// The operator at one point.
    pub struct Coefficients {
        /// ρ, and the root of ρ times the point's share of a mean.
        weight: f64,
        root: f64,
        /// The factors on a function's ℓ and on its value in its image, and the imaginary potential.
        on_operator: f64,
        on_value: f64,
        imaginary: f64,
    }
}

cuda_struct! {
    /// What the kernels of batch.cu take. batch.cuh says how the arrays are laid out.
    pub struct BatchArguments<T> {
        points: i32,
        /// Of points on opposite faces.
        pairs: i32,
        /// The place of the first point in its sequence, and the length of that.
        first_index: i32,
        mean_over: i32,
        chunk_blocks: i32,
        /// The step in progress is `schedule[*clock]`.
        clock: Address<i32>,
        schedule: Address<Scheduled>,
        order: Address<i32>,
        directions: Address<u32>,
        /// The ends of each axis, and the sampler's table.
        bounds: Address<f64>,
        table: Address<f64>,
        origins: Address<f64>,
        /// Each point's coordinates, and after them the annealed constant.
        places: Address<f64>,
        inputs: Address<T>,
        outputs: Address<T>,
        coefficients: Address<Coefficients>,
        /// The lift, and after `sample` that times the envelope.
        factors: Address<f64>,
        /// The start, and after `sample` the functions.
        functions: Address<f64>,
        samples: Address<f64>,
        /// The products of every two columns of the samples: each thread block's, and their sum.
        partial_moments: Address<f64>,
        moments: Address<f64>,
    }
}

/// What a batch is drawn from.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    pub model: &'a Model,
    /// Any but a pool.
    pub sampler: &'a Sampler,
    pub sequence: Sequence,
    pub blocks: usize,
    /// The penalty, if there is one, and the blocks of its pairs.
    pub faces: Option<(Penalty, usize)>,
}

/// The kernels of a batch, which can be written without a card.
pub struct BatchCode<T> {
    pub layout: Layout<T>,
    pub source: Source<BatchArguments<T>>,
    sizes: Vec<(&'static str, usize)>,
}

/// Why only the host can make a batch of this operator.
fn obstacle(model: &Model, weighted: &WeightedOperator) -> Option<&'static str> {
    [
        (weighted.surfaces.are_in(&model.region), "a flux must balance on a face or an interface"),
        (weighted.operator.interaction.is_some(), "a condensate is normalised on each batch"),
        (weighted.operator.magnetic.is_some(), "a vector potential joins the parts of each mode"),
        (model.lift != Lift::Exact, "the boundary factor is not the domain's own"),
    ]
    .into_iter()
    .find_map(|(holds, cause)| holds.then_some(cause))
}

impl<T: CudaType> BatchCode<T> {
    /// For the operator divided by `scale`. The error says why the card cannot make such batches.
    pub fn new(points: Points, weighted: &WeightedOperator, scale: f64) -> Result<Self, String> {
        obstacle(points.model, weighted).map_or(Ok(()), Err)?;
        let Points { model, sampler, sequence, faces, .. } = points;
        let (region, channels) = (&model.region, model.axes().len() + 2);
        let layout = Layout::new(model.network.shape, channels).map_err(|error| error.0)?;
        let inputs: Option<Vec<_>> =
            model.features.iter().map(|feature| feature.formulas(region)).collect();
        let inputs = inputs.ok_or("an input has no formula")?.concat();
        let generated = generated::functions(model, &inputs, (weighted, scale), faces.is_some());
        let generated = generated.map_err(|cause| cause.to_string())?;
        // In the order of batch.cuh.
        let kind = match sampler {
            Sampler::Uniform | Sampler::Residual(_) => 0,
            Sampler::Vegas(_) => 1,
            Sampler::Normal(_) => 2,
        };
        let mut sizes = vec![
            ("DIM", region.dim()),
            ("CUBE", region.cube_dimension()),
            ("CHANNELS", channels),
            ("FUNCTIONS", model.functions()),
            ("HAS_IMAGINARY", weighted.operator.imaginary.is_some().into()),
            ("SAMPLER", kind),
            ("BINS", BINS),
            ("BLOCK", BLOCK),
            ("CHUNK", CHUNK),
        ];
        sizes.extend(sizes_of(model.network.shape));
        let source = with_batch::<T, _>(Source::new(&declarations()), &sizes)
            .define([
                ("HAS_START", model.start.is_some().into()),
                ("IS_SOBOL", (sequence == Sequence::Sobol).into()),
                ("SOBOL_BITS", SOBOL_LENGTH.ilog2() as usize),
                ("PURPOSE_OF_PARTS", Purpose::Training as usize),
                ("PAIRS_LIE_ANYWHERE", matches!(faces, Some((Penalty::AsWritten, _))).into()),
            ])
            .add(FUNCTIONS)
            .add(&generated)
            .add(include_str!("random.cu"))
            .add(include_str!("batch.cu"));
        Ok(Self { layout, source, sizes })
    }

    /// The beginning of other kernels that work on this batch, and use these structs too.
    pub(super) fn beginning<A: CudaStruct>(&self, structs: &[String]) -> Source<A> {
        let all = [&declarations()[..], &[BatchArguments::<T>::declaration()], structs].concat();
        with_batch::<T, A>(Source::new(&all), &self.sizes)
    }
}

fn declarations() -> [String; 3] {
    [Factors::declaration(), Scheduled::declaration(), Coefficients::declaration()]
}

fn with_batch<T: CudaType, A: CudaStruct>(
    source: Source<A>,
    sizes: &[(&'static str, usize)],
) -> Source<A> {
    source
        .define([("Real", T::name())])
        .define(sizes.iter().copied())
        .add(include_str!("batch.cuh"))
}

/// The direction numbers of the first so many coordinates of the Sobol sequence, with their bits reversed.
fn sobol_directions(coordinates: usize) -> Vec<u32> {
    let of = |coordinate| {
        (0..SOBOL_LENGTH.ilog2()).map(move |bit| {
            sobol_burley::parts::sobol_rev((1u32 << bit).reverse_bits(), coordinate)
        })
    };
    (0..coordinates as u32).flat_map(of).collect()
}

pub struct CardBatch<T> {
    pub passes: Passes<T>,
    pub arguments: BatchArguments<T>,
    pub moments: Array<f64>,
    kernels: Kernels<BatchArguments<T>>,
    clock: Array<i32>,
    schedule: Array<Scheduled>,
    table: Array<f64>,
    /// Of the samples.
    columns: usize,
    _scratch: Scratch,
}

impl<T: Real + CudaType> CardBatch<T> {
    /// With room for a schedule of so many `steps`.
    pub fn load(
        card: &Card,
        code: &BatchCode<T>,
        points: Points,
        steps: usize,
    ) -> Result<Self, EngineError> {
        let Points { model, sampler, sequence, blocks, faces } = points;
        let (region, pairs) = (&model.region, faces.map_or(0, |(_, blocks)| blocks * BLOCK));
        let (all, columns, channels) =
            (blocks * BLOCK + 2 * pairs, 2 * model.functions(), code.layout.channels);
        let mut passes = Passes::new(card, code.layout)?;
        passes.upload_weights(&model.network)?;
        let network = passes.reserve(all / BLOCK)?;
        let order = Cube::new(region, &model.axes(), sequence, 0).order;
        let bounds = (0..region.dim()).flat_map(|axis| <[f64; 2]>::from(region.bounds(axis)));
        let (mut clock, mut schedule, mut table, mut moments) =
            (card.array(), card.array(), card.array(), card.array());
        let mut scratch = card.scratch();
        let arguments = BatchArguments {
            pairs: pairs as i32,
            mean_over: (blocks * BLOCK) as i32,
            clock: clock.reserve(1)?,
            schedule: schedule.reserve(steps)?,
            order: scratch.upload(&order.iter().map(|axis| *axis as i32).collect::<Vec<_>>())?,
            directions: scratch.upload(&sobol_directions(order.len()))?,
            bounds: scratch.upload(&bounds.collect::<Vec<_>>())?,
            table: table.upload(&sampler.table())?,
            origins: scratch.reserve(all * 3 * order.len())?,
            places: scratch.reserve(all * (region.dim() + 1))?,
            inputs: network.inputs,
            outputs: network.outputs,
            coefficients: scratch.reserve(blocks * BLOCK)?,
            factors: scratch.reserve(all * channels)?,
            functions: scratch.reserve(all * model.functions() * channels)?,
            samples: scratch.reserve(blocks * BLOCK * columns)?,
            partial_moments: scratch.reserve(chunk_blocks(blocks) * columns * columns)?,
            moments: moments.reserve(columns * columns)?,
            ..BatchArguments::default()
        };
        let kernels = card.kernels(&code.source)?;
        let mut batch = Self {
            passes,
            arguments,
            moments,
            kernels,
            clock,
            schedule,
            table,
            columns,
            _scratch: scratch,
        };
        batch.use_blocks(blocks);
        Ok(batch)
    }

    /// Of those that it was loaded for.
    pub fn use_blocks(&mut self, blocks: usize) {
        (self.arguments.points, self.arguments.chunk_blocks) =
            ((blocks * BLOCK) as i32, chunk_blocks(blocks) as i32);
    }

    /// Those of the volume and of the faces.
    pub fn blocks(&self) -> usize {
        (self.arguments.points + 2 * self.arguments.pairs) as usize / BLOCK
    }

    /// For the kernels that loop over chunks. Each of its thread blocks has at least one chunk of the volume.
    pub fn chunk_grid(&self) -> Grid {
        Grid::of_blocks(self.arguments.chunk_blocks as usize)
    }

    /// At most as many steps as it was loaded for.
    pub fn set_schedule(&mut self, steps: &[Scheduled]) -> Result<(), EngineError> {
        self.clock.upload(&[0])?;
        self.schedule.upload(steps).map(drop)
    }

    pub fn set_sampler(&mut self, sampler: &Sampler) -> Result<(), EngineError> {
        self.table.upload(&sampler.table()).map(drop)
    }

    /// Launches all that leads to the moments of the step in progress.
    pub fn evaluate(&mut self, taped: bool) -> Result<(), EngineError> {
        let blocks = self.blocks();
        // SAFETY: `load` has sized the arrays for at least these blocks, and the sizes in the source are its model's.
        unsafe {
            self.kernels.launch("prepare", Grid::for_each(blocks * BLOCK), &self.arguments)?;
            self.passes.forward(blocks, taped)?;
            self.kernels.launch("sample", self.chunk_grid(), &self.arguments)?;
            self.kernels.launch("add_up", Grid::for_each(self.columns.pow(2)), &self.arguments)
        }
    }
}

fn chunk_blocks(blocks: usize) -> usize {
    (blocks * BLOCK / CHUNK).min(MAX_CHUNK_BLOCKS)
}
