//! When the product method applies, and its one setting.

use super::design::Outline;
use super::line::Sum;
use super::question::{self, Axis};
use crate::problem::{Find, Invalid, Operator, Task};
use crate::solver::choices::Choices;
use crate::solver::limits;
use serde::Serialize;
use std::sync::Arc;

pub type Job<'a> = crate::solver::job::Job<'a, Settings>;

/// The widest network of the first round.
const MAX_FIRST_WIDTH: f64 = 760.0;

#[derive(Clone, Serialize)]
pub struct Settings {
    pub accuracy: f64,
    separate: bool,
    #[serde(skip)]
    pub(super) parts: Arc<Parts>,
}

/// The problem, split and surveyed.
pub struct Parts {
    pub sum: Sum,
    pub find: Find,
    /// One for each line of the sum.
    pub axes: Vec<Axis>,
    pub is_bounded: bool,
    width: f64,
}

/// The choices that the method takes.
#[derive(Serialize, serde::Deserialize)]
struct Asked {
    accuracy: f64,
    separate: bool,
}

impl Parts {
    fn new(task: &Task) -> Result<Option<Self>, Invalid> {
        let Some(find) = task
            .find()
            .filter(|find| task.anneal.is_none() && !matches!(find, Find::Explore { .. }))
        else {
            return Ok(None);
        };
        let operator = Operator::new(task, 0.0)?;
        let Some(sum) = Sum::of(&operator) else { return Ok(None) };
        let Some(axes) = question::axes(&sum, &find)? else { return Ok(None) };
        let width = |(line, axis): (_, &Axis)| {
            Outline::new(line, &axis.survey, axis.energy, 0)
                .map_or(f64::NAN, |outline| outline.width())
        };
        let width = crate::math::worst(sum.lines.iter().zip(&axes).map(width));
        Ok((width <= MAX_FIRST_WIDTH).then(|| Self {
            sum,
            find,
            axes,
            is_bounded: operator.region.is_bounded(),
            width,
        }))
    }

    pub fn is_symmetric(&self) -> bool {
        self.sum.lines.iter().zip(&self.axes).all(|(line, axis)| axis.is_symmetric(line))
    }
}

impl Settings {
    /// `None` if the problem is for one network of all the coordinates: because it is no sum over its axes, or
    /// because the `choices` describe such a network.
    pub fn new(task: &Task, choices: &Choices) -> Result<Option<Self>, Invalid> {
        let demanded = choices.get::<bool>("separate");
        let asked = choices.over(&Asked { accuracy: 1e-3, separate: true });
        if demanded == Some(false) || (demanded.is_none() && asked.is_err()) {
            return Ok(None);
        }
        let Asked { accuracy, separate } = asked.map_err(|error| Invalid {
            cause: "has no meaning beside `separate: true`".into(),
            ..error
        })?;
        limits::check_accuracy(accuracy)?;
        let parts = Parts::new(task)?;
        let cause = "needs a linear operator on a box that is a sum over the axes, each with a few hundred half-waves at most, \
                     and neither `Explore` nor `anneal`";
        Invalid::unless(parts.is_some() || demanded.is_none(), "separate", cause)?;
        Ok(parts.map(|parts| Self { accuracy, separate, parts: Arc::new(parts) }))
    }

    pub fn summary(&self) -> Vec<(&'static str, String)> {
        vec![
            (
                "network",
                format!(
                    "one for each axis, with a hidden layer of {:.0} sines at first",
                    self.parts.width
                ),
            ),
            (
                "training",
                "the last layer is solved for, on ever wider networks until the eigenvalues settle"
                    .into(),
            ),
        ]
    }
}
