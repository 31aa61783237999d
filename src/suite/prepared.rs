//! A suite resolved for one profile, checked through, and ready to run.

use crate::baseline::{Answer, Baseline, Curve, Spectral};
use crate::problem::{Find, Invalid, Problem, Target, Task};
use crate::solver::Plan;
use crate::suite::checks;
use crate::suite::file::Suite;
use crate::suite::identity::problem_hash;
use crate::suite::narrowing::narrowed;
use crate::suite::options::{Options, Profile};
use crate::suite::recipe::Recipe;
use crate::suite::source::Source;
use crate::text::digest_of;
use crate::text::error::Error;
use crate::text::syntax;

/// How much longer than `quick` the default budgets of `full` are.
const FULL_EFFORT: usize = 4;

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
    if let (Problem::Gelfand { amplitude, .. }, Some(expect)) = (&mut task.problem, &suite.expect) {
        amplitude.at.extend(expect.branch.iter().filter_map(|point| point.amplitude));
    }
    Ok(task)
}

impl Prepared {
    /// Without its baseline.
    fn resolve(written: &Suite, options: &Options) -> Result<Self, Invalid> {
        written.check_name()?;
        let mut suite = narrowed(written, options)?;
        let mut notes = Vec::new();
        if suite.baseline.is_some() && problem_hash(&suite.task()) != problem_hash(&written.task())
        {
            checks::drop_baseline(&mut suite);
            notes.push(
                "the baseline is for the file's own constants, so nothing was checked against it"
                    .into(),
            );
        }
        let task = task_of(&suite)?;
        let effort = if options.profile == Profile::Full { FULL_EFFORT } else { 1 };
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
        })
    }

    pub fn new(source: &Source, suite: &Suite, options: &Options) -> Result<Self, Error> {
        let prepared = Self::resolve(suite, options).map_err(|invalid| source.locate(&invalid))?;
        Ok(Self {
            baseline: source.baseline(&prepared.suite)?,
            as_built_in: source.is_built_in() && options.set.is_empty(),
            ..prepared
        })
    }

    /// The same, trained by a recipe that was written out earlier.
    pub fn with_recipe(&self, recipe: &Recipe) -> Result<Self, Error> {
        if *recipe == Recipe::of(&self.plan)? {
            return Ok(self.clone());
        }
        Ok(Self { plan: Plan::new(&self.task, &recipe.choices(), 1)?, ..self.clone() })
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
