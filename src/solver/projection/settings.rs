//! What the projection is asked, and when it applies.

use crate::expression::Field;
use crate::problem::{Find, Invalid, Operator, Task};
use crate::solver::analysis::singularities::jumps;
use crate::solver::choices::Choices;
use crate::solver::kind::Demand;
use crate::solver::limits;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub type ProjectionJob<'a> = crate::solver::job::Job<'a, ProjectionSettings>;

const MAX_COUNT: usize = 64;

#[derive(Clone, Serialize)]
pub struct ProjectionSettings {
    #[serde(flatten)]
    asked: Asked,
    #[serde(skip)]
    pub(super) question: Arc<Question>,
}

/// The choices that the method takes.
#[derive(Clone, Serialize, Deserialize)]
struct Asked {
    accuracy: f64,
    method: Option<Demand>,
}

pub struct Question {
    /// L = Tr(Q D²) + F·∇ + c, whose rightmost eigenvalues are wanted.
    pub generator: Operator,
    /// The factor from those to the stated equation's.
    pub sign: f64,
    /// Whether the stated equation is the adjoint, whose modes are densities.
    pub of_densities: bool,
    pub count: usize,
    pub observables: Vec<(String, Field)>,
}

impl Question {
    fn new(task: &Task) -> Result<Self, Invalid> {
        let require = |holds: bool, cause: &str| Invalid::unless(holds, "find", cause);
        let stated = Operator::new(task, 0.0)?;
        let (Some(Find::Lowest(count)), None) = (task.find(), stated.interaction) else {
            return Err(Invalid::new("find", "the projection needs `Leading` or `Lowest`"));
        };
        require(
            count <= MAX_COUNT,
            &format!("{count} is over the projection's limit of {MAX_COUNT}"),
        )?;
        require(task.anneal.is_none(), "the projection does not anneal. Use `scan` instead")?;
        let cause = "the projection needs real coefficients. Use `Near` or `Explore` instead";
        require(stated.is_real(), cause)?;
        let has_robin = stated.region.faces.iter().flatten().any(|face| face.robin().is_some());
        let cause = "`Leading` takes no `Neumann` or `Robin` face for a density. One that reflects is `NoFlux`";
        require(!(has_robin && stated.backward.is_some()), cause)?;
        let steps =
            jumps(stated.log_weight.iter().flat_map(|own| stated.diffusion.iter().chain([own])));
        require(
            steps.is_empty(),
            "the projection needs a stiffness and a potential that do not jump",
        )?;
        let own = stated.backward.as_deref().unwrap_or(&stated).clone();
        let multiplier = Field::number(own.sign) * own.multiplier.clone();
        Ok(Self {
            generator: Operator { sign: 1.0, multiplier, ..own },
            sign: stated.sign,
            of_densities: stated.backward.is_some(),
            count,
            observables: task.observed()?,
        })
    }
}

impl ProjectionSettings {
    pub fn new(task: &Task, choices: &Choices) -> Result<Self, Invalid> {
        let asked =
            choices.over(&Asked { accuracy: 1e-3, method: None }).map_err(|error| Invalid {
                cause: "has no meaning for the projection, which takes `accuracy` alone".into(),
                ..error
            })?;
        limits::check_accuracy(asked.accuracy)?;
        Ok(Self { asked, question: Arc::new(Question::new(task)?) })
    }

    pub(super) fn at_accuracy(task: &Task, accuracy: f64) -> Result<Self, Invalid> {
        Ok(Self {
            asked: Asked { accuracy, method: None },
            question: Arc::new(Question::new(task)?),
        })
    }

    pub fn accuracy(&self) -> f64 {
        self.asked.accuracy
    }
}
