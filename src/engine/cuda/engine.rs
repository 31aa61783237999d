//! The fused kernel as an engine: jets come from the host, and go back to it.

use super::array::Array;
use super::card::Card;
use super::layout::Layout;
use super::passes::Passes;
use super::types::CudaType;
use crate::engine::{Engine, EngineError, Jets, Pullback};
use crate::math::{BLOCK, Real, Row};
use crate::network::Network;
use std::sync::Arc;

pub struct CudaEngine<T> {
    card: Arc<Card>,
    /// One for each layout so far.
    loaded: Vec<Passes<T>>,
}

pub(super) fn upload_rows<T: CudaType>(
    array: &mut Array<T>,
    rows: &[Row<T>],
) -> Result<(), EngineError> {
    let mut entries = Vec::with_capacity(rows.len() * BLOCK);
    rows.iter().for_each(|row| entries.extend_from_slice(&row.0));
    array.upload(&entries).map(drop)
}

fn download_rows<T: CudaType>(array: &Array<T>, rows: &mut [Row<T>]) -> Result<(), EngineError> {
    let entries = array.download(rows.len() * BLOCK)?;
    rows.iter_mut().zip(entries.as_chunks().0).for_each(|(row, entries)| row.0 = *entries);
    Ok(())
}

fn outputs<T: Real + CudaType>(
    passes: &Passes<T>,
    inputs: &Jets<T>,
) -> Result<Jets<T>, EngineError> {
    let mut outputs = Jets::zeros(inputs.blocks(), passes.layout.shape.outputs, inputs.channels);
    download_rows(&passes.outputs, &mut outputs.rows)?;
    Ok(outputs)
}

impl<T: Real + CudaType> CudaEngine<T> {
    pub fn new(card: &Arc<Card>) -> Self {
        Self { card: card.clone(), loaded: Vec::new() }
    }

    /// Loads a layout ahead of its use, in place of the usual one for its shape and channels.
    pub(super) fn load(&mut self, layout: Layout<T>) -> Result<usize, EngineError> {
        self.loaded.push(Passes::new(&self.card, layout)?);
        Ok(self.loaded.len() - 1)
    }

    fn run_forward(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        taped: bool,
    ) -> Result<&mut Passes<T>, EngineError> {
        let fits = |Passes { layout, .. }: &Passes<T>| {
            (layout.shape, layout.channels) == (network.shape, inputs.channels)
        };
        let place = match self.loaded.iter().position(fits) {
            Some(place) => place,
            None => self.load(Layout::new(network.shape, inputs.channels)?)?,
        };
        let passes = &mut self.loaded[place];
        passes.upload_weights(network)?;
        upload_rows(&mut passes.inputs, &inputs.rows)?;
        passes.forward(inputs.blocks(), taped)?;
        Ok(passes)
    }

    /// The rows of [`Engine::jacobian`], left on the card.
    pub(super) fn rows(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        cotangents: &Jets<T>,
    ) -> Result<&Array<T>, EngineError> {
        let passes = self.run_forward(network, inputs, true)?;
        upload_rows(&mut passes.cotangents, &cotangents.rows)?;
        passes.jacobian(inputs.blocks())?;
        Ok(&passes.shares)
    }
}

impl<T: Real + CudaType> Engine<T> for CudaEngine<T> {
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
        outputs(self.run_forward(network, inputs, false)?, inputs)
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError> {
        let passes = self.run_forward(network, inputs, true)?;
        let outputs = outputs(passes, inputs)?;
        let mut cotangents = Jets::zeros(outputs.blocks(), outputs.units, outputs.channels);
        pullback(&outputs, &mut cotangents);
        upload_rows(&mut passes.cotangents, &cotangents.rows)?;
        passes.backward(inputs.blocks())?;
        Ok(passes.gradient.download(network.weights.len())?.into_iter().map(T::wide).collect())
    }

    fn jacobian(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        cotangents: &Jets<T>,
        rows: &mut [Row<T>],
    ) -> Result<(), EngineError> {
        download_rows(self.rows(network, inputs, cotangents)?, rows)
    }
}
