//! An engine on a GPU whose normal equations are solved there too.

use super::cuda::Card;
use super::cuda::equations::CardEquations;
use super::interface::{Engine, EngineError, NormalEquations, Pullback};
use super::jets::Jets;
use crate::math::Row;
use crate::network::Network;
use std::sync::Arc;

pub struct WithAlgebra {
    pub engine: Box<dyn Engine<f64>>,
    pub card: Arc<Card>,
    /// Whether the engine is the fused kernel, whose Jacobian can stay on the card.
    pub is_fused: bool,
}

impl Engine<f64> for WithAlgebra {
    fn forward(&mut self, network: &Network, inputs: &Jets<f64>) -> Result<Jets<f64>, EngineError> {
        self.engine.forward(network, inputs)
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<f64>,
        pullback: Pullback<f64>,
    ) -> Result<Vec<f64>, EngineError> {
        self.engine.gradient(network, inputs, pullback)
    }

    fn jacobian(
        &mut self,
        network: &Network,
        inputs: &Jets<f64>,
        cotangents: &Jets<f64>,
        rows: &mut [Row],
    ) -> Result<(), EngineError> {
        self.engine.jacobian(network, inputs, cotangents, rows)
    }

    fn own_equations(&self) -> Option<Result<Box<dyn NormalEquations>, EngineError>> {
        Some(
            CardEquations::new(&self.card, self.is_fused).map(|equations| Box::new(equations) as _),
        )
    }
}
