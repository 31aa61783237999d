//! When the spectral method applies, and its one setting.

use super::design::{Outline, WIDENING};
use super::line::Sum;
use super::question::{self, AxisQuestion};
use crate::problem::{Find, Invalid, Operator, Task};
use crate::solver::choices::Choices;
use crate::solver::kind::Demand;
use crate::solver::limits;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub type SpectralJob<'a> = crate::solver::job::Job<'a, SpectralSettings>;

/// The largest basis of the first round. It resolves the 1000th level of a box.
const MAX_FIRST_WIDTH: f64 = 1500.0;
/// A round's time grows as the cube of its basis, and is a few seconds for this one.
const AFFORDABLE_WIDTH: f64 = 1020.0;

#[derive(Clone, Serialize)]
pub struct SpectralSettings {
    #[serde(flatten)]
    asked: Asked,
    #[serde(skip)]
    pub(super) parts: Arc<Parts>,
}

/// The problem, split and analysed.
pub struct Parts {
    pub sum: Sum,
    pub find: Find,
    /// One for each line of the sum.
    pub axes: Vec<AxisQuestion>,
    pub is_bounded: bool,
    width: f64,
}

/// The choices that the method takes.
#[derive(Clone, Serialize, Deserialize)]
struct Asked {
    accuracy: f64,
    separate: bool,
    method: Option<Demand>,
}

/// Why the method is not used.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Obstacle {
    #[error("it has neither `Explore` nor `anneal`")]
    Question,
    #[error("it needs a linear operator on a box that is a sum over the axes")]
    NoSum,
    #[error("it takes no vector potential and no Bloch phase")]
    Magnetic,
    #[error("an axis would need more than {MAX_FIRST_WIDTH} basis functions")]
    TooFine,
}

impl Parts {
    fn new(task: &Task) -> Result<Result<Self, Obstacle>, Invalid> {
        let Some(find) = task
            .find()
            .filter(|find| task.anneal.is_none() && !matches!(find, Find::Explore { .. }))
        else {
            return Ok(Err(Obstacle::Question));
        };
        let operator = Operator::new(task, 0.0)?;
        if operator.magnetic.is_some() {
            return Ok(Err(Obstacle::Magnetic));
        }
        let Some(sum) = Sum::of(&operator) else { return Ok(Err(Obstacle::NoSum)) };
        let Some(axes) = question::axes(&sum, &find)? else { return Ok(Err(Obstacle::TooFine)) };
        let width = |(line, axis): (_, &AxisQuestion)| {
            Outline::new(line, &axis.analysis, axis.energy, 0)
                .map_or(f64::NAN, |outline| outline.width())
        };
        let width = crate::math::worst(sum.lines.iter().zip(&axes).map(width));
        let parts = Self { sum, find, axes, is_bounded: operator.region.is_bounded(), width };
        Ok((width <= MAX_FIRST_WIDTH).then_some(parts).ok_or(Obstacle::TooFine))
    }

    pub fn is_symmetric(&self) -> bool {
        self.sum.lines.iter().zip(&self.axes).all(|(line, axis)| axis.is_symmetric(line))
    }

    /// An error bar needs a second round, however dear that is.
    pub fn largest_basis(&self) -> f64 {
        /// A later round also follows the modes deeper into a wall.
        const ROOM: f64 = 1.03;
        AFFORDABLE_WIDTH.max(ROOM * WIDENING * self.width)
    }
}

impl SpectralSettings {
    pub fn new(task: &Task, choices: &Choices) -> Result<Result<Self, Obstacle>, Invalid> {
        let asked = choices.over(&Asked { accuracy: 1e-3, separate: true, method: None }).map_err(
            |error| Invalid { cause: "has no meaning for the spectral method".into(), ..error },
        )?;
        limits::check_accuracy(asked.accuracy)?;
        Ok(Parts::new(task)?.map(|parts| Self { asked, parts: Arc::new(parts) }))
    }

    pub fn accuracy(&self) -> f64 {
        self.asked.accuracy
    }

    pub fn is_symmetric(&self) -> bool {
        self.parts.is_symmetric()
    }

    /// The most sines on an axis in the first round.
    pub fn first_basis(&self) -> f64 {
        self.parts.width
    }
}
