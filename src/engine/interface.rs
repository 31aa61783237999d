//! What every engine does.

use super::jacobian::Jacobian;
use super::jets::Jets;
use crate::math::{Real, Row};
use crate::network::Network;

/// Why an engine cannot run.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct EngineError(pub String);

/// Given the output jets, writes the cost's derivative by each of their entries, into jets that are zero.
pub type Pullback<'a, T> = &'a mut dyn FnMut(&Jets<T>, &mut Jets<T>);

/// Carries jets through a network: a linear layer acts on every channel, with its bias on the value
/// alone, and an activation s gives h ← s(h), gₖ ← s′gₖ and ℓ ← s′ℓ + s″ Σ gₖ².
pub trait Engine<T: Real> {
    /// The output jets.
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError>;

    /// The gradient of a cost by the weights, summed over the points.
    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError>;

    /// Each point's own share of the gradient: for each block in turn, one row per weight.
    fn jacobian(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        cotangents: &Jets<T>,
        rows: &mut [Row<T>],
    ) -> Result<(), EngineError>;

    /// The normal equations on its own device, if it has them there.
    fn own_equations(&self) -> Option<Result<Box<dyn NormalEquations>, EngineError>> {
        None
    }
}

/// The linear algebra of Gauss–Newton. Its methods are called in this order, the later ones as often as needed.
pub trait NormalEquations: Send + Sync {
    /// Puts J together, and forms JᵀJ.
    fn form(
        &mut self,
        jacobian: &Jacobian,
        engine: &mut dyn Engine<f64>,
    ) -> Result<(), EngineError>;

    /// Factorises JᵀJ + δI. False if rounding has made that indefinite.
    fn damp(&mut self, damping: f64) -> Result<bool, EngineError>;

    /// The step −(JᵀJ + δI)⁻¹Jᵀr that best cancels r.
    fn cancel(&mut self, residuals: &[f64]) -> Result<Vec<f64>, EngineError>;
}
