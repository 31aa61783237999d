//! Which method solves a task.

use super::decision::{BY_THE_RECIPE, Decision, Decisions};
use super::intent::Intent;
use super::network;
use super::settings::NetworkSettings;
use crate::problem::{Find, Invalid, Operator, Problem, Task};
use crate::solver::branch::BranchSettings;
use crate::solver::choices::Choices;
use crate::solver::kind::Demand;
use crate::solver::passage::PassageSettings;
use crate::solver::projection::ProjectionSettings;
use crate::solver::spectral::SpectralSettings;

/// A method, with every one of its settings chosen.
#[derive(Clone)]
pub enum MethodSettings {
    Network(Box<NetworkSettings>),
    Spectral(SpectralSettings),
    Branch(Box<BranchSettings>),
    Flow,
    Projection(ProjectionSettings),
    Passage(PassageSettings),
}

#[derive(Clone)]
pub struct Plan {
    pub method: MethodSettings,
    pub decisions: Vec<Decision>,
}

/// The spectral method's settings, or why it is not used. That is an error only if the recipe demands it.
fn spectral(
    task: &Task,
    choices: &Choices,
    intent: &Intent,
) -> Result<Result<SpectralSettings, String>, Invalid> {
    const FOR_A_NETWORK: &str = "the recipe describes a network";
    match intent.method {
        Some((Demand::Network | Demand::Projection, _)) => Ok(Err(FOR_A_NETWORK.into())),
        None if intent.describes_network => Ok(Err(FOR_A_NETWORK.into())),
        None => Ok(SpectralSettings::new(task, choices)?.map_err(|obstacle| obstacle.to_string())),
        Some((Demand::Spectral, setting)) => {
            SpectralSettings::new(task, choices)?.map(Ok).map_err(|obstacle| {
                Invalid::new(setting, format!("the spectral method does not apply: {obstacle}"))
            })
        }
    }
}

/// Why the eigenvalues are found by projection, if they are. The other methods count the levels of a symmetric operator.
fn reason_to_project(
    task: &Task,
    choices: &Choices,
    intent: &Intent,
) -> Result<Option<&'static str>, Invalid> {
    let is_leading = matches!(task.problem.find(), Some(Find::Leading(_)));
    let has_correlations = !task.observables.is_empty()
        && task.problem.is_diffusion()
        && matches!(task.find(), Some(Find::Lowest(_)));
    let is_countable = || -> Result<bool, Invalid> {
        let operator = Operator::new(task, 0.0)?;
        let is_sum = spectral(task, choices, intent)?.is_ok_and(|settings| settings.is_symmetric());
        Ok(is_sum || (operator.sign < 0.0 && operator.is_symmetric()))
    };
    let reason = match intent.method {
        Some((Demand::Projection, _)) => return Ok(Some(BY_THE_RECIPE)),
        _ if has_correlations => "observables need the adjoint modes",
        _ if is_leading && !is_countable()? => {
            "the leading eigenvalues may be complex, and cannot be counted"
        }
        _ => return Ok(None),
    };
    match intent.method {
        Some((_, setting)) => {
            Err(Invalid::new(setting, format!("only the projection applies: {reason}")))
        }
        None => Ok(Some(reason)),
    }
}

fn for_eigenvalues(
    task: &Task,
    choices: &Choices,
    intent: &Intent,
    decisions: &mut Decisions,
) -> Result<MethodSettings, Invalid> {
    /// Every mode up to the wanted one is an output of the network.
    const MAX_INDEX: usize = 200;
    if let Some(reason) = reason_to_project(task, choices, intent)? {
        decisions.note("method", "projection on sums of waves: nothing is trained", reason);
        return ProjectionSettings::new(task, choices).map(MethodSettings::Projection);
    }
    let obstacle = match spectral(task, choices, intent)? {
        Ok(settings) => {
            let reason = "the operator is a sum over the axes";
            decisions.note("method", "spectral, one axis at a time: nothing is trained", reason);
            let basis = format!("up to {:.0} sines on each axis at first", settings.first_basis());
            decisions.note(
                "basis",
                basis,
                "they resolve the wanted waves, and more follow until the eigenvalues settle",
            );
            return Ok(MethodSettings::Spectral(settings));
        }
        Err(obstacle) => format!("the spectral method does not apply: {obstacle}"),
    };
    if let Some(Find::Index(index)) = task.find() {
        let cause = format!("{index} is over a network's limit of {MAX_INDEX}, and {obstacle}");
        Invalid::unless(index <= MAX_INDEX || intent.aims, "find", cause)?;
    }
    decisions.note("method", "network", obstacle);
    Ok(MethodSettings::Network(Box::new(network::choose(task, choices, intent, decisions)?)))
}

fn for_a_branch(
    task: &Task,
    choices: &Choices,
    intent: &Intent,
    decisions: &mut Decisions,
) -> Result<MethodSettings, Invalid> {
    let is_untrained =
        matches!(intent.method, Some((Demand::Spectral | Demand::Projection, "method")));
    Invalid::unless(!is_untrained, "method", "only a network follows branches")?;
    let settings = BranchSettings::new(task, &choices.without("method"), intent.effort)?;
    decisions.note(
        "method",
        "network, continued in the amplitude",
        "the amplitude rises through the folds of λ",
    );
    let reason =
        if intent.sets_layers { BY_THE_RECIPE } else { "one smooth function needs few weights" };
    decisions.note("network", settings.shape(0, 0), reason);
    match settings.descent.is_empty() {
        true => {
            decisions.note("training", "Gauss–Newton", "each point starts close to its solution")
        }
        false => decisions.note("training", "the paper's descent", BY_THE_RECIPE),
    }
    Ok(MethodSettings::Branch(Box::new(settings)))
}

impl Plan {
    /// Chooses the method for a valid task, and the settings that `choices` leave open. `effort`
    /// multiplies the default budgets.
    pub fn new(task: &Task, choices: &Choices, effort: usize) -> Result<Self, Invalid> {
        let (intent, mut decisions) = (Intent::of(choices, effort)?, Decisions::default());
        let method = match task.problem {
            Problem::Flow { .. } => {
                decisions.note("method", "flow: nothing is trained", "paths are asked for");
                choices.over(&Choices::default()).map(|_| MethodSettings::Flow)?
            }
            Problem::Passage { .. } => {
                let reason = "the equation is linear, and has no eigenvalue";
                decisions.note(
                    "method",
                    "collocation on one layer of neurons: nothing is trained",
                    reason,
                );
                MethodSettings::Passage(PassageSettings::new(task, choices)?)
            }
            Problem::Gelfand { .. } | Problem::Semilinear { .. } => {
                for_a_branch(task, choices, &intent, &mut decisions)?
            }
            _ => for_eigenvalues(task, choices, &intent, &mut decisions)?,
        };
        Ok(Self { method, decisions: decisions.0 })
    }

    /// Every setting, written out.
    pub fn choices(&self) -> Choices {
        match &self.method {
            MethodSettings::Network(settings) => Choices::of(settings),
            MethodSettings::Spectral(settings) => Choices::of(settings),
            MethodSettings::Branch(settings) => Choices::of(settings),
            MethodSettings::Projection(settings) => Choices::of(settings),
            MethodSettings::Passage(settings) => Choices::of(settings),
            MethodSettings::Flow => Choices::default(),
        }
    }

    /// What is asked of the eigenvalues, if there are any.
    pub fn accuracy(&self) -> f64 {
        match &self.method {
            MethodSettings::Network(settings) => settings.accuracy,
            MethodSettings::Spectral(settings) => settings.accuracy(),
            MethodSettings::Projection(settings) => settings.accuracy(),
            MethodSettings::Branch(settings) => settings.accuracy,
            _ => f64::NAN,
        }
    }

    /// Whether it uses the engine for f64 alone.
    pub fn is_double(&self) -> bool {
        match &self.method {
            MethodSettings::Branch(settings) => settings.descent.is_empty(),
            MethodSettings::Network(settings) => {
                settings.stages.iter().all(|stage| settings.is_second_order(stage))
            }
            _ => true,
        }
    }

    /// Which it trains on, given the names of the engines for f32 and f64.
    pub fn engine(&self, single: &'static str, double: &'static str) -> &'static str {
        match self.method {
            // They have no network to train, and run on the CPU.
            MethodSettings::Flow | MethodSettings::Projection(_) | MethodSettings::Passage(_) => {
                "simd"
            }
            _ if self.is_double() => double,
            _ => single,
        }
    }

    /// The width of the network that is trained.
    pub fn width(&self) -> Option<usize> {
        match &self.method {
            MethodSettings::Network(settings) => Some(settings.width),
            MethodSettings::Branch(settings) => Some(settings.width),
            _ => None,
        }
    }

    /// Whether any of its steps are those of Gauss–Newton.
    pub fn is_second_order(&self) -> bool {
        match &self.method {
            MethodSettings::Network(settings) => {
                settings.stages.iter().any(|stage| settings.is_second_order(stage))
            }
            MethodSettings::Branch(settings) => settings.descent.is_empty(),
            _ => false,
        }
    }

    /// Whether targets stand in for the counting of `Lowest` or `Index`.
    pub fn is_aimed(&self) -> bool {
        matches!(&self.method, MethodSettings::Network(settings) if !settings.aim.is_empty())
    }

    /// Whether it enlarges a basis, and trains nothing.
    pub fn has_rounds(&self) -> bool {
        matches!(
            self.method,
            MethodSettings::Spectral(_)
                | MethodSettings::Projection(_)
                | MethodSettings::Passage(_)
        )
    }
}
