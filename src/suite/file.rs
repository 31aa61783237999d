//! What a suite file holds.

use crate::baseline::Method;
use crate::problem::{Anneal, Coefficient, Constants, Definitions, Invalid, Problem};
use crate::problem::{Rows, Table, Tables, Task};
use crate::suite::draws::{Draws, drawn};
use crate::suite::recipe::Recipe;
use crate::text::error::Error;
use crate::text::points::{read_curve, read_polynomial};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

pub const FORMAT: u32 = 1;

fn first_format() -> u32 {
    1
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A problem, how to train for it, and how to check the answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Suite {
    #[serde(default = "first_format")]
    pub(crate) format: u32,
    pub(crate) name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) title: String,
    #[serde(default)]
    pub(crate) constants: Constants,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) draws: Draws,
    /// Given if the constants are not those of the stored baseline, which is then computed afresh.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) instance: Option<u64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) define: Definitions,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) tables: Tables,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) observables: Definitions,
    pub(crate) problem: Problem,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) anneal: Option<Anneal>,
    #[serde(default)]
    pub(crate) recipe: Recipe,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) baseline: Option<Method>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) tolerances: Tolerances,
    /// Ever tighter tolerances, to each of which a solver is timed. The first stands in for `tolerances` if there are none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) marks: Vec<Tolerances>,
    /// Tighter tolerances for the suite's own recipe alone. Other solvers are scored by `tolerances`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) gate: Tolerances,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) expect: Option<Expect>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) published: Published,
    /// What the `quick` and the `full` profile change.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) quick: Changes,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) full: Changes,
    /// What the `large` profile changes, beyond what `full` does.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) large: Changes,
    /// Other ways to train, which `--recipe` chooses by name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) recipes: BTreeMap<String, Alternative>,
}

/// A recipe that stands in for the suite's own, with its own tolerances. It is the same in every profile.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Alternative {
    /// What sets it apart, for the report.
    pub about: String,
    /// The name of another, which fills this one's gaps.
    pub extends: Option<String>,
    pub recipe: Recipe,
    pub tolerances: Tolerances,
    pub amplitude_to: Option<f64>,
}

/// What a profile changes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Changes {
    pub recipe: Recipe,
    pub tolerances: Tolerances,
    /// Ends a Gelfand branch early.
    pub amplitude_to: Option<f64>,
}

impl Changes {
    /// These, with a recipe and its tolerances filling the gaps.
    pub fn over(
        &self,
        recipe: &Recipe,
        tolerances: &Tolerances,
        amplitude_to: Option<f64>,
    ) -> Self {
        Self {
            recipe: self.recipe.over(recipe),
            tolerances: self.tolerances.over(tolerances),
            amplitude_to: self.amplitude_to.or(amplitude_to),
        }
    }
}

macro_rules! tolerances {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Bounds on errors. Each that is given makes a check.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Tolerances {
            $($(#[$doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $name: Option<f64>,)*
        }

        impl Tolerances {
            /// These, with `base` filling the gaps.
            pub fn over(&self, base: &Self) -> Self {
                Self { $($name: self.$name.or(base.$name),)* }
            }

            /// Those that are given, by name.
            pub fn given(&self) -> Vec<(&'static str, f64)> {
                [$((stringify!($name), self.$name),)*].into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
            }
        }
    };
}

tolerances! {
    /// |λ − baseline|.
    eigenvalue,
    /// The same over |baseline|. For a baseline of zero, over the smallest of the others, or else over 1.
    relative_eigenvalue,
    /// A mode's relative L² error, after the best scaling.
    l2,
    /// No check: the L² error whose first crossing is timed.
    timed_l2,
    /// The relative error of λ along a branch.
    lambda,
    /// No check: the amplitude up to which `lambda` applies.
    lambda_up_to,
    /// The relative error of λ at each fold.
    fold,
    /// The same at each bifurcation.
    bifurcation,
    /// The largest error of u, over the amplitude.
    solution,
    /// The relative defect of Pohozaev's identity.
    pohozaev,
    /// The largest |u| on the boundary.
    boundary,
    /// The mean square of u over the worst of the boundary's spheres.
    boundary_square,
    /// How far an integrator's order may fall short of its theory.
    order,
    /// The noisy spectrum's roughness over the deterministic one's.
    roughness,
    /// With this, a mode that is aimed at a value is judged against whichever exact mode is nearest to it in L².
    /// That one's eigenvalue may lie so far from the aim.
    from_aim,
}

impl Tolerances {
    /// Whether any is about the solutions u of a branch, and not about λ.
    pub fn concern_solutions(&self) -> bool {
        [self.solution, self.pohozaev, self.boundary, self.boundary_square]
            .iter()
            .any(Option::is_some)
    }
}

/// Values that the author knows, which make the suite a gate.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Expect {
    pub eigenvalues: Vec<ExpectedEigenvalue>,
    /// All the folds in the range, in order.
    pub folds: Option<Vec<ExpectedPoint>>,
    pub branch: Vec<ExpectedPoint>,
    /// The name of a built-in suite whose first fold must lie at a lower λ.
    pub first_fold_above: Option<String>,
    /// Relative to max(1, |λ|) for eigenvalues, and to λ on a branch.
    pub tolerance: Option<f64>,
}

impl Expect {
    const EIGENVALUE_TOLERANCE: f64 = 1e-3;
    const BRANCH_TOLERANCE: f64 = 1e-4;

    pub fn tolerance_for(&self, problem: &Problem) -> f64 {
        self.tolerance.unwrap_or(match problem.is_branch() {
            true => Self::BRANCH_TOLERANCE,
            false => Self::EIGENVALUE_TOLERANCE,
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpectedEigenvalue {
    pub re: Coefficient,
    #[serde(default)]
    pub im: Coefficient,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExpectedPoint {
    pub lambda: Coefficient,
    /// A fold's is not checked, and may be left out.
    #[serde(default)]
    pub amplitude: Option<f64>,
}

/// What others report, to be shown beside our figures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Published {
    pub l2_error: Option<String>,
    pub eigenvalue_error: Option<String>,
    pub boundary_error: Option<String>,
    pub folds: Option<String>,
    /// Marked on the spectrum.
    pub eigenvalue: Option<f64>,
    /// For the report's table of the set `field`: another solver's error, where that is stated, and what
    /// else a reader of the row should know.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub figure: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
}

impl Suite {
    /// A suite with the default recipe and no checks.
    pub fn new(name: &str, problem: Problem) -> Self {
        Self {
            format: FORMAT,
            name: name.into(),
            title: String::new(),
            constants: Constants::new(),
            draws: Draws::new(),
            instance: None,
            define: Definitions::new(),
            tables: Tables::new(),
            observables: Definitions::new(),
            problem,
            anneal: None,
            recipe: Recipe::default(),
            baseline: None,
            tolerances: Tolerances::default(),
            marks: Vec::new(),
            gate: Tolerances::default(),
            expect: None,
            published: Published::default(),
            quick: Changes::default(),
            full: Changes::default(),
            large: Changes::default(),
            recipes: BTreeMap::new(),
        }
    }

    /// Sets a constant that expressions may use.
    pub fn constant(mut self, name: &str, value: f64) -> Self {
        self.constants.insert(name.into(), value.into());
        self
    }

    /// Sets a constant that is a list. Expressions call its first entry `name[1]`.
    pub fn list(mut self, name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.constants.insert(name.into(), Coefficient::list(values));
        self
    }

    /// Names a function of the coordinates.
    pub fn define(mut self, name: &str, value: impl Into<Coefficient>) -> Self {
        self.define.insert(name.into(), value.into());
        self
    }

    /// Names a function whose stationary mean, correlation and power spectrum are wanted.
    pub fn observable(mut self, name: &str, value: impl Into<Coefficient>) -> Self {
        self.observables.insert(name.into(), value.into());
        self
    }

    /// Makes `name(…)` the smooth curve through these points (x, y), which may come in any order.
    pub fn curve(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.tables.insert(name.into(), Table::Curve(Rows::Given(points.into_iter().collect())));
        self
    }

    /// Makes `name` a sum of monomials, where `(vec![1, 1, 3], 0.5)` is 0.5 x1² x3.
    pub fn polynomial(
        mut self,
        name: &str,
        monomials: impl IntoIterator<Item = (Vec<usize>, f64)>,
    ) -> Self {
        let rows = Rows::Given(monomials.into_iter().collect());
        self.tables.insert(name.into(), Table::Polynomial(rows));
        self
    }

    /// Replaces the path of each table by its numbers. A path starts at `folder`.
    pub(crate) fn read_tables(&mut self, folder: &Path) -> Result<(), Error> {
        let mut rows = 0;
        for table in self.tables.values_mut() {
            match table {
                // Validation refuses so many rows, so the other files need not be read.
                _ if rows > Table::MAX_ROWS => break,
                Table::Curve(Rows::File(path)) => *table = read_curve(&folder.join(path))?,
                Table::Polynomial(Rows::File(path)) => {
                    *table = read_polynomial(&folder.join(path), self.problem.domain().dim())?;
                }
                _ => {}
            }
            rows += table.row_count();
        }
        Ok(())
    }

    /// Draws the constants that the file leaves out.
    pub(crate) fn draw_missing(&mut self) -> Result<(), Invalid> {
        for (name, value) in drawn(&self.draws, self.instance.unwrap_or(0))? {
            self.constants.entry(name).or_insert(value);
        }
        Ok(())
    }

    /// Draws all of them anew, if it has any to draw.
    pub(crate) fn draw(&mut self, instance: u64) -> Result<(), Invalid> {
        if !self.draws.is_empty() {
            self.constants.extend(drawn(&self.draws, instance)?);
            self.instance = Some(instance);
        }
        Ok(())
    }

    /// Its marks, or else its tolerances as the only one.
    pub(crate) fn marks(&self) -> Vec<Tolerances> {
        if self.marks.is_empty() { vec![self.tolerances.clone()] } else { self.marks.clone() }
    }

    pub(crate) fn checks_modes(&self) -> bool {
        self.marks.iter().chain([&self.tolerances]).any(|own| own.l2.is_some())
    }

    /// Overrides defaults, written as in a suite file: `"(width: 64, steps: 20000)"`.
    pub fn recipe(mut self, recipe: &str) -> Result<Self, Error> {
        self.recipe =
            crate::text::syntax::parse::<Recipe>("recipe", recipe, FORMAT)?.over(&self.recipe);
        Ok(self)
    }

    pub(crate) fn task(&self) -> Task {
        Task {
            problem: self.problem.clone(),
            constants: self.constants.clone(),
            anneal: self.anneal.clone(),
            define: self.define.clone(),
            tables: self.tables.clone(),
            observables: self.observables.clone(),
        }
    }

    /// The name becomes a folder's, on any system.
    pub(crate) fn check_name(&self) -> Result<(), Invalid> {
        let name = &self.name;
        let is_path = name.contains(['/', '\\'])
            || name.starts_with('.')
            || name.ends_with(['.', ' '])
            || name.starts_with(' ');
        Invalid::unless(
            !is_path,
            "name",
            format!("{name:?} would be a path, but must be one plain folder name"),
        )?;
        let fits = (1..=100).contains(&name.len()) && !name.contains(char::is_control);
        Invalid::unless(
            fits,
            "name",
            "must be from 1 to 100 bytes long, without control characters",
        )?;
        let lower = name.to_lowercase();
        let taken = ["figures", "previous"].contains(&lower.as_str())
            || lower.starts_with("report.")
            || lower.starts_with("errors.");
        Invalid::unless(!taken, "name", format!("{name:?} is used by the report itself"))
    }
}
