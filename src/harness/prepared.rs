//! A suite resolved for one profile, checked through, and ready to run.

use super::error::Error;
use super::result::RunResult;
use super::source::Source;
use super::suite::{Changes, Suite};
use super::{baselines, checks, digest_of, syntax};
use crate::baseline::{Answer, Baseline, Curve, Spectral};
use crate::engine::{EngineChoice, Request};
use crate::problem::{Find, Invalid, Problem, Target, Task};
use crate::solver::Status;
use crate::solver::recipe::{Plan, Recipe};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The name of a suite's own recipe.
pub const TUNED: &str = "tuned";
/// How much longer than `quick` the default budgets of `full` are.
const FULL_EFFORT: usize = 4;

/// How long to train.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// Seconds; the CI gate
    #[default]
    Quick,
    /// Minutes; the headline figures
    Full,
}

impl std::fmt::Display for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(if *self == Self::Quick { "quick" } else { "full" })
    }
}

/// How to run a suite. Start from [`Options::default`] and set the fields that matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub profile: Profile,
    /// `tuned`, or the name of one of the suite's other `recipes`, such as `paper`.
    pub recipe: String,
    /// One seed gives one result on one machine, whatever the threads.
    pub seed: u64,
    /// By default, one per core.
    pub threads: Option<usize>,
    pub engine: EngineChoice,
    /// The GPU, counted from 0.
    pub device: usize,
    /// Where to save the result and checkpoints, in a folder named after the suite. By default nothing is saved.
    pub out: Option<PathBuf>,
    /// Stop once this many steps have been taken in all.
    pub max_steps: Option<usize>,
    /// Go on from the checkpoint in `out`, if there is one.
    pub resume: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            profile: Profile::Quick,
            recipe: TUNED.into(),
            seed: 1,
            threads: None,
            engine: EngineChoice::Auto,
            device: 0,
            out: None,
            max_steps: None,
            resume: false,
        }
    }
}

impl Options {
    /// `size` is the network's width and channels.
    pub(crate) fn request(&self, size: Option<(usize, usize)>) -> Request {
        Request { choice: self.engine, device: self.device, size }
    }
}

#[derive(Clone)]
pub struct Prepared {
    /// With the profile's changes made. Its recipe is still as written.
    pub suite: Suite,
    /// What the solver is given.
    pub task: Task,
    pub plan: Plan,
    pub baseline: Option<Baseline>,
    /// What sets a named recipe apart.
    pub about: Option<String>,
    pub as_built_in: bool,
}

/// A named recipe, with its gaps filled by those that it extends.
fn named_recipe(suite: &Suite, name: &str) -> Result<Changes, Invalid> {
    let (mut changes, mut next) = (Changes::default(), Some(name));
    for _ in 0..=suite.recipes.len() {
        let Some(name) = next else { return Ok(changes) };
        let found = suite.recipes.get(name).ok_or_else(|| {
            let known: Vec<&str> =
                [TUNED].into_iter().chain(suite.recipes.keys().map(String::as_str)).collect();
            Invalid::new(
                "recipes",
                format!("none is named `{name}`. This suite has {}", known.join(", ")),
            )
        })?;
        changes = Changes {
            recipe: changes.recipe.over(&found.recipe),
            tolerances: changes.tolerances.over(&found.tolerances),
            amplitude_to: changes.amplitude_to.or(found.amplitude_to),
        };
        next = found.extends.as_deref();
    }
    Err(Invalid::new("extends", format!("`{name}` extends itself in the end")))
}

/// The suite with only the recipe and the profile that were chosen.
fn narrowed(suite: &Suite, options: &Options) -> Result<Suite, Invalid> {
    let cause = "`tuned` names the suite's own `recipe`; choose another name";
    Invalid::unless(!suite.recipes.contains_key(TUNED), "recipes", cause)?;
    let changes = if options.recipe == TUNED {
        let changes = if options.profile == Profile::Full { &suite.full } else { &suite.quick };
        Changes {
            recipe: changes.recipe.over(&suite.recipe),
            tolerances: changes.tolerances.over(&suite.tolerances),
            ..changes.clone()
        }
    } else {
        named_recipe(suite, &options.recipe)?
    };
    let mut suite = Suite {
        recipe: changes.recipe,
        tolerances: changes.tolerances,
        quick: Changes::default(),
        full: Changes::default(),
        recipes: Default::default(),
        ..suite.clone()
    };
    match (&mut suite.problem, changes.amplitude_to) {
        (Problem::Gelfand { amplitude, .. }, Some(end)) => {
            Invalid::outside(amplitude.from..=amplitude.to, "amplitude_to", end)?;
            amplitude.to = end;
            amplitude.at.retain(|at| *at <= end);
        }
        (_, Some(_)) => return Err(Invalid::new("amplitude_to", "is for Gelfand problems")),
        (_, None) => {}
    }
    Ok(suite)
}

fn aim_at(task: &mut Task, aim: &[Target]) -> Result<(), Invalid> {
    let Problem::Schrodinger { find, .. } = &mut task.problem else {
        return Err(Invalid::new("aim", "is for `Lowest` and `Index`"));
    };
    let asked = match *find {
        Find::Lowest(count) => count,
        Find::Index(_) => 1,
        _ => 0,
    };
    let cause = "needs one value for each eigenvalue that `Lowest` or `Index` asks for";
    Invalid::unless(aim.len() == asked, "aim", cause)?;
    *find = Find::Near(aim.to_vec());
    task.validate()
}

impl Prepared {
    pub fn new(source: &Source, suite: &Suite, options: &Options) -> Result<Self, Error> {
        let resolve = || {
            suite.check_name()?;
            let about = suite
                .recipes
                .get(&options.recipe)
                .map(|named| named.about.clone())
                .filter(|about| !about.is_empty());
            let suite = narrowed(suite, options)?;
            let mut task = suite.task();
            task.validate()?;
            if let Some(aim) = suite.recipe.aim.as_ref().filter(|aim| !aim.is_empty()) {
                aim_at(&mut task, aim)?;
            }
            checks::validate(&suite)?;
            // Where a value is expected is no secret; the value itself never reaches the solver.
            if let (Problem::Gelfand { amplitude, .. }, Some(expect)) =
                (&mut task.problem, &suite.expect)
            {
                amplitude.at.extend(expect.branch.iter().filter_map(|point| point.amplitude));
            }
            let plan = Plan::new(
                &task,
                &suite.recipe,
                if options.profile == Profile::Full { FULL_EFFORT } else { 1 },
            )?;
            Ok(Self { suite, task, plan, baseline: None, about, as_built_in: source.is_built_in() })
        };
        let prepared = resolve().map_err(|invalid| source.locate(&invalid))?;
        Ok(Self { baseline: source.baseline(suite)?, ..prepared })
    }

    /// The same, trained by a recipe that was written out earlier.
    pub fn with_recipe(&self, recipe: &Recipe) -> Result<Self, Error> {
        Ok(Self { plan: Plan::new(&self.task, recipe, 1)?, ..self.clone() })
    }

    /// Whether the suite's problem has been edited since its baseline was made.
    pub fn baseline_is_stale(&self) -> bool {
        self.baseline.as_ref().is_some_and(|baseline| baseline.problem_hash != self.problem_hash())
    }

    /// The baseline's answer, if it is to this problem.
    fn answer(&self) -> Option<&Answer> {
        self.baseline
            .as_ref()
            .filter(|_| !self.baseline_is_stale())
            .map(|baseline| &baseline.answer)
    }

    pub fn modes(&self) -> Option<&Spectral> {
        if let Some(Answer::Modes(modes)) = self.answer() { Some(modes) } else { None }
    }

    pub fn curve(&self) -> Option<&Curve> {
        if let Some(Answer::Branch(curve)) = self.answer() { Some(curve) } else { None }
    }

    pub fn problem_hash(&self) -> String {
        baselines::problem_hash(&self.suite.task())
    }

    /// The suite with every default written out.
    pub fn resolved_text(&self) -> Result<String, Error> {
        syntax::print(
            &Suite { recipe: self.plan.recipe(&self.task.problem), ..self.suite.clone() },
            3,
        )
    }

    /// Whether a saved result is the end of this very run.
    pub fn finished_in(&self, result: &RunResult, options: &Options) -> bool {
        result.status != Status::Stopped
            && result.suite_hash == self.suite_hash()
            && (result.seed, result.profile, &result.recipe)
                == (options.seed, options.profile, &options.recipe)
    }

    /// Identifies the suite as written, checks included.
    pub fn suite_hash(&self) -> String {
        digest_of(&self.suite)
    }
}
