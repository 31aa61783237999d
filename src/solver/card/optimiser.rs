//! Adam or SOAP on the card. The weights are kept in f64, as on the host, and rounded for the network after each step.

use super::schedule::Factors;
use crate::engine::EngineError;
use crate::engine::cuda::layout::sizes_of;
use crate::engine::cuda::{
    Address, Array, Card, CudaStruct, Grid, Kernels, Passes, Scratch, Source, cuda_struct,
};
use crate::network::{Network, Shape};
use crate::solver::optimiser::{EPSILON, Optimiser, OptimiserKind, SHIFT};

cuda_struct! {
    /// What the kernels of optimiser.cu take.
    pub struct OptimiserArguments {
        factors: Address<Factors>,
        gradient: Address<f32>,
        weights: Address<f64>,
        rounded: Address<f32>,
        /// The four lists of `Optimiser::lists`.
        means: Address<f32>,
        squares: Address<f32>,
        grams: Address<f32>,
        bases: Address<f32>,
        direction: Address<f32>,
        half_turned: Address<f32>,
        /// What `refresh` works in.
        images: Address<f32>,
        sorted: Address<f64>,
        places: Address<i32>,
        /// What one launch reads and writes, and for `turn` by which side and which way.
        from: Address<f32>,
        to: Address<f32>,
        is_right: i32,
        is_back: i32,
    }
}

fn largest_side(shape: Shape) -> usize {
    shape.layers().map(|layer| layer.columns().max(layer.outputs)).max().unwrap_or(1)
}

pub fn source(shape: Shape) -> Source<OptimiserArguments> {
    let single = |(name, value): (&'static str, f32)| (name, format!("{value:e}f"));
    Source::new(&[Factors::declaration()])
        .define(sizes_of(shape))
        .define([("PARAMETERS", shape.parameters()), ("LARGEST_SIDE", largest_side(shape))])
        .define([("EPSILON", EPSILON), ("SHIFT", SHIFT), ("TINY", f32::MIN_POSITIVE)].map(single))
        .add(include_str!("optimiser.cu"))
}

pub struct CardOptimiser {
    kernels: Kernels<OptimiserArguments>,
    arguments: OptimiserArguments,
    shape: Shape,
    is_soap: bool,
    weights: Array<f64>,
    /// The four lists, one after the other.
    state: Array<f32>,
    _scratch: Scratch,
}

impl CardOptimiser {
    /// It reads the gradient of `passes` and writes their weights, so neither array may grow afterwards.
    pub fn load(
        card: &Card,
        (network, optimiser): (&Network, &mut Optimiser),
        passes: &Passes<f32>,
        factors: Address<Factors>,
    ) -> Result<Self, EngineError> {
        let (shape, is_soap) = (network.shape, optimiser.kind() == OptimiserKind::Soap);
        let lists = optimiser.lists().map(|list| list.concat());
        let (parameters, sides) = (shape.parameters(), lists[2].len());
        let (mut weights, mut state, mut scratch) = (card.array(), card.array(), card.scratch());
        let means = state.upload(&lists.concat())?;
        let arguments = OptimiserArguments {
            factors,
            gradient: passes.gradient.address(),
            weights: weights.upload(&network.weights)?,
            rounded: passes.weights.address(),
            means,
            squares: means.after(parameters),
            grams: means.after(2 * parameters),
            bases: means.after(2 * parameters + sides),
            direction: scratch.reserve(parameters)?,
            half_turned: scratch.reserve(parameters)?,
            images: scratch.reserve(sides)?,
            sorted: scratch.reserve(sides)?,
            places: scratch.reserve(2 * (shape.depth + 1) * largest_side(shape))?,
            ..OptimiserArguments::default()
        };
        Ok(Self {
            kernels: card.kernels(&source(shape))?,
            arguments,
            shape,
            is_soap,
            weights,
            state,
            _scratch: scratch,
        })
    }

    /// Turns each layer into SOAP's bases, or back. `from` and `to` may be the same.
    unsafe fn turn(
        &self,
        from: Address<f32>,
        to: Address<f32>,
        is_back: bool,
    ) -> Result<(), EngineError> {
        let (half, grid) = (self.arguments.half_turned, Grid::for_each(self.shape.parameters()));
        [(from, half, 0), (half, to, 1)].into_iter().try_for_each(|(from, to, is_right)| {
            let arguments = OptimiserArguments {
                from,
                to,
                is_right,
                is_back: is_back.into(),
                ..self.arguments
            };
            unsafe { self.kernels.launch("turn", grid, &arguments) }
        })
    }

    unsafe fn refresh(&self) -> Result<(), EngineError> {
        let (means, layers) = (self.arguments.means, self.shape.depth + 1);
        unsafe {
            self.turn(means, means, true)?;
            self.kernels.launch("refresh", Grid::of_blocks(2 * layers), &self.arguments)?;
            self.turn(means, means, false)?;
            self.kernels.launch("reorder", Grid::of_blocks(layers), &self.arguments)
        }
    }

    /// Launches the update of one step, which `refreshes` SOAP's bases or not.
    ///
    /// # Safety
    /// The passes and the factors that it was loaded with must be live.
    pub unsafe fn launch(&self, is_damped: bool, refreshes: bool) -> Result<(), EngineError> {
        let OptimiserArguments { gradient, direction, .. } = self.arguments;
        let (each_weight, layers) = (Grid::for_each(self.shape.parameters()), self.shape.depth + 1);
        let arguments = &OptimiserArguments {
            from: if self.is_soap { direction } else { gradient },
            ..self.arguments
        };
        // SAFETY: `load` has sized its own arrays for the shape in the source.
        unsafe {
            if self.is_soap {
                self.kernels.launch(
                    "accumulate",
                    Grid::for_each(2 * layers * largest_side(self.shape).pow(2)),
                    arguments,
                )?;
                if refreshes {
                    self.refresh()?;
                }
                self.turn(gradient, direction, false)?;
            }
            self.kernels.launch("normalise", each_weight, arguments)?;
            if is_damped {
                self.kernels.launch(
                    "damp",
                    Grid::of_blocks(if self.is_soap { layers } else { 1 }),
                    arguments,
                )?;
            }
            if self.is_soap {
                self.turn(direction, direction, true)?;
            }
            self.kernels.launch("descend", each_weight, arguments)
        }
    }

    pub fn download(
        &self,
        network: &mut Network,
        optimiser: &mut Optimiser,
    ) -> Result<(), EngineError> {
        network.weights = self.weights.download(network.weights.len())?;
        let parts: Vec<&mut [f32]> = optimiser.lists().into_iter().flatten().collect();
        let state = self.state.download(parts.iter().map(|part| part.len()).sum())?;
        parts.into_iter().flatten().zip(state).for_each(|(to, from)| *to = from);
        Ok(())
    }
}
