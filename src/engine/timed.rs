//! Counts the time that an engine spends in its own code.

use super::interface::{Engine, EngineError, NormalEquations, Pullback};
use super::jets::Jets;
use crate::math::{Real, Row};
use crate::network::Network;
use std::cell::Cell;
use std::rc::Rc;
use std::time::Instant;

pub struct Timed<T> {
    pub engine: Box<dyn Engine<T>>,
    pub seconds: Rc<Cell<f64>>,
}

fn count<R>(seconds: &Cell<f64>, sign: f64, work: impl FnOnce() -> R) -> R {
    let (start, result) = (Instant::now(), work());
    seconds.set(seconds.get() + sign * start.elapsed().as_secs_f64());
    result
}

impl<T: Real> Engine<T> for Timed<T> {
    fn forward(&mut self, network: &Network, inputs: &Jets<T>) -> Result<Jets<T>, EngineError> {
        count(&self.seconds, 1.0, || self.engine.forward(network, inputs))
    }

    fn gradient(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        pullback: Pullback<T>,
    ) -> Result<Vec<f64>, EngineError> {
        // The cost between the two passes is the solver's work.
        let mut pullback = |outputs: &Jets<T>, cotangents: &mut Jets<T>| {
            count(&self.seconds, -1.0, || pullback(outputs, cotangents))
        };
        count(&self.seconds, 1.0, || self.engine.gradient(network, inputs, &mut pullback))
    }

    fn jacobian(
        &mut self,
        network: &Network,
        inputs: &Jets<T>,
        cotangents: &Jets<T>,
        rows: &mut [Row<T>],
    ) -> Result<(), EngineError> {
        count(&self.seconds, 1.0, || self.engine.jacobian(network, inputs, cotangents, rows))
    }

    fn own_equations(&self) -> Option<Result<Box<dyn NormalEquations>, EngineError>> {
        self.engine.own_equations()
    }
}
