//! A suite resolved for one profile, checked through, and ready to run.

use crate::baseline::{Answer, Baseline, Curve, Spectral};
use crate::problem::{Find, Invalid, Target, Task};
use crate::solver::Plan;
use crate::suite::checks;
use crate::suite::file::Suite;
use crate::suite::identity::problem_hash;
use crate::suite::narrowing::narrowed;
use crate::suite::options::{Options, Profile, TUNED};
use crate::suite::recipe::Recipe;
use crate::suite::source::Source;
use crate::text::digest_of;
use crate::text::error::Error;
use crate::text::syntax;
use std::time::Instant;

/// How much longer than `quick` the default budgets of the other profiles are.
const FULL_EFFORT: usize = 4;

const EARLIER_SETTINGS: &str = "the recipe or its defaults have changed since the checkpoint was saved. The run went on \
    under the checkpoint's own settings, which suite.ron beside the result lists, and is judged by today's tolerances";

#[derive(Clone)]
pub struct Prepared {
    /// With the profile's changes made. Its recipe is still as written.
    pub suite: Suite,
    /// What the solver is given.
    pub task: Task,
    pub plan: Plan,
    pub profile: Profile,
    pub baseline: Option<Baseline>,
    /// What sets a named recipe apart.
    pub about: Option<String>,
    pub as_built_in: bool,
    /// What the result must say about how the suite was changed.
    pub notes: Vec<String>,
    /// The other recipes of a built-in suite, each with its profile's changes made. None for a user's file.
    pub other_recipes: Option<Vec<Recipe>>,
    /// The time that it took to check the problem and to plan.
    pub seconds: f64,
}

fn aim_at(task: &mut Task, aim: &[Target]) -> Result<(), Invalid> {
    let Some(find) = task.problem.find_mut() else {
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

/// What the solver is given: the suite's problem, checked, and aimed as its recipe says.
fn task_of(suite: &Suite) -> Result<Task, Invalid> {
    let mut task = suite.task();
    task.validate()?;
    if let Some(aim) = suite.recipe.aim.as_ref().filter(|aim| !aim.is_empty()) {
        aim_at(&mut task, aim)?;
    }
    checks::validate(suite)?;
    // Where a value is expected is no secret; the value itself never reaches the solver.
    if let (Some(amplitude), Some(expect)) = (task.problem.amplitudes_mut(), &suite.expect) {
        amplitude.at.extend(expect.branch.iter().filter_map(|point| point.amplitude));
    }
    Ok(task)
}

/// The recipes of a suite that `options` did not choose.
fn other_recipes(suite: &Suite, options: &Options) -> Vec<Recipe> {
    let names = suite.recipes.keys().map(String::as_str).chain([TUNED]);
    let recipe = |name: &str| narrowed(suite, &Options { recipe: name.into(), ..options.clone() });
    let others = names.filter(|name| *name != options.recipe).flat_map(recipe);
    others.map(|suite| suite.recipe).collect()
}

impl Prepared {
    /// Without its baseline.
    fn resolve(written: &Suite, options: &Options) -> Result<Self, Invalid> {
        written.check_name()?;
        let mut suite = narrowed(written, options)?;
        let mut notes = Vec::new();
        if options.instance.is_some() && suite.instance.is_none() {
            notes
                .push("the suite draws no constants, so every instance is the same problem".into());
        }
        let has_changed = problem_hash(&suite.task()) != problem_hash(&written.task());
        if suite.baseline.is_some() && suite.instance.is_none() && has_changed {
            checks::drop_baseline(&mut suite);
            notes.push(
                "the baseline is for the file's own constants, so nothing was checked against it"
                    .into(),
            );
        }
        let task = task_of(&suite)?;
        let effort = if options.profile == Profile::Quick { 1 } else { FULL_EFFORT };
        let plan = Plan::new(&task, &suite.recipe.choices(), effort)?;
        let about = written.recipes.get(&options.recipe).map(|named| named.about.clone());
        let about = about.filter(|about| !about.is_empty());
        Ok(Self {
            suite,
            task,
            plan,
            profile: options.profile,
            baseline: None,
            about,
            as_built_in: false,
            notes,
            other_recipes: None,
            seconds: 0.0,
        })
    }

    pub fn new(source: &Source, suite: &Suite, options: &Options) -> Result<Self, Error> {
        let start = Instant::now();
        let prepared = Self::resolve(suite, options).map_err(|invalid| source.locate(&invalid))?;
        let is_changed = !options.set.is_empty() || prepared.suite.instance.is_some();
        Ok(Self {
            as_built_in: source.is_built_in() && !is_changed,
            other_recipes: source.is_built_in().then(|| other_recipes(suite, options)),
            seconds: start.elapsed().as_secs_f64(),
            baseline: source.baseline(&prepared.suite)?,
            ..prepared
        })
    }

    /// Whether this is the recipe of a run that began with one as `written`, and `resolved` with its defaults.
    ///
    /// A saved suite holds the resolved one. A built-in recipe may have changed from one release to the next, and a
    /// checkpoint does not name it, so it is taken to be whichever of today's it is most like.
    pub fn continues(&self, written: &Recipe, resolved: &Recipe) -> bool {
        let own = &self.suite.recipe;
        let distance = |recipe: &Recipe| recipe.choices().distance(&written.choices());
        let is_nearest =
            |others: &Vec<Recipe>| others.iter().all(|other| distance(own) <= distance(other));
        own == written || own == resolved || self.other_recipes.as_ref().is_some_and(is_nearest)
    }

    /// The same, trained by a recipe that was written out earlier. If that is not today's, a note says so.
    pub fn with_recipe(&self, earlier: &Recipe) -> Result<Self, Error> {
        let today = Recipe::of(&self.plan)?;
        if *earlier == today {
            return Ok(self.clone());
        }
        let plan = Plan::new(&self.task, &earlier.choices(), 1)?;
        let has_changed = Recipe::of(&plan)? != today;
        let notes = self.notes.iter().cloned().chain(has_changed.then(|| EARLIER_SETTINGS.into()));
        let as_built_in = self.as_built_in && !has_changed;
        Ok(Self { plan, notes: notes.collect(), as_built_in, ..self.clone() })
    }

    /// The same, with the suite's `gate` in place of the tolerances that other solvers are held to.
    pub fn gated(&self) -> Self {
        let mut gated = self.clone();
        gated.suite.tolerances = self.suite.gate.over(&self.suite.tolerances);
        gated
    }

    /// The same, held to each of its marks in turn.
    pub fn at_marks(&self) -> impl Iterator<Item = Self> {
        self.suite.marks().into_iter().map(|tolerances| Self {
            suite: Suite { tolerances, ..self.suite.clone() },
            ..self.clone()
        })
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

    /// The same, unless the baseline has eigenvalues alone.
    pub fn shaped_modes(&self) -> Option<&Spectral> {
        self.modes().filter(|modes| !modes.shapes.is_empty())
    }

    pub fn curve(&self) -> Option<&Curve> {
        if let Some(Answer::Branch(curve)) = self.answer() { Some(curve) } else { None }
    }

    pub fn problem_hash(&self) -> String {
        problem_hash(&self.suite.task())
    }

    /// The suite with every default written out.
    pub fn resolved_text(&self) -> Result<String, Error> {
        syntax::print(&Suite { recipe: Recipe::of(&self.plan)?, ..self.suite.clone() }, 3)
    }

    /// Identifies the suite as written, checks included.
    pub fn suite_hash(&self) -> String {
        digest_of(&self.suite)
    }
}
