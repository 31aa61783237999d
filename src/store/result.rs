//! The contents of `result.json`.

pub use crate::score::{Check, MarkResult};
use crate::solver::branch::{BranchPoint, Role};
pub use crate::solver::metastability::MetastableSet;
use crate::solver::{Decision, Estimate, Evidence, Method, Reached, Status};
pub use crate::store::entry::{Entry, HandedIn, Trial, TrialEnd};
pub use crate::store::observables::Observable;
pub use crate::store::provenance::Provenance;
use crate::suite::options::{Options, Profile, TUNED};
use crate::suite::prepared::Prepared;
use crate::text::numbers::null_as_nan;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub const FORMAT: u32 = 1;
/// The `solver` of our own runs.
pub const OWN_SOLVER: &str = "eigenbench";
/// The name of the check that ends every trained run.
pub const ENGINE_CHECK: &str = "final network: difference from dfdx";

fn own_solver() -> String {
    OWN_SOLVER.into()
}

fn not_measured() -> f64 {
    f64::NAN
}

/// What a run found, and how it was judged.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    pub format: u32,
    pub suite: String,
    pub title: String,
    /// `eigenbench`, or the name that an entry gave itself.
    #[serde(default = "own_solver")]
    pub solver: String,
    /// Given if another solver's answer was scored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry: Option<Entry>,
    pub recipe: String,
    /// What sets a named recipe apart.
    #[serde(default)]
    pub about_recipe: Option<String>,
    /// What gave the answer. An entry has none, and nor has a result of the first two releases.
    #[serde(default)]
    pub method: Option<Method>,
    /// The choices that were made before the run, each with its reason.
    #[serde(default)]
    pub plan: Vec<Decision>,
    /// The size of the network at the end of training, or of another method's sums of sines.
    #[serde(default)]
    pub parameters: Option<usize>,
    pub profile: Profile,
    pub seed: u64,
    /// Given if the constants were drawn.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance: Option<u64>,
    /// The engine that really ran.
    pub engine: String,
    pub status: Status,
    /// What went wrong or is worth knowing.
    pub notes: Vec<String>,
    /// Just what was asked for.
    pub eigenvalues: Vec<Eigenvalue>,
    /// Other eigenvalues found on the way.
    pub spectrum: Vec<Eigenvalue>,
    /// The relative residual of each adjoint mode, where the method gives those.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub adjoint_residuals: Vec<Option<f64>>,
    /// By name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub observables: BTreeMap<String, Observable>,
    /// For a diffusion with a stationary density, 1/|Re λ| of each eigenvalue. The stationary mode has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub time_scales: Vec<Option<f64>>,
    /// Those that its slow modes give, the heaviest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub metastable_sets: Vec<MetastableSet>,
    /// The second opinion on an answer that its method took for converged. The first two releases gave none.
    #[serde(default)]
    pub evidence: Vec<Evidence>,
    /// Whether it converged, and some of that evidence shows that it is the answer that was asked for.
    #[serde(default)]
    pub confirmed: bool,
    /// Given for a `Passage`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub passage: Option<PassageSummary>,
    /// The names of the axes: their own, or else `x1`, `x2`, … The first release wrote none.
    #[serde(default)]
    pub axes: Vec<String>,
    /// Each axis's largest share of a mode's squared slope.
    pub axis_shares: Vec<Option<f64>>,
    /// The local minima of a potential that is a sum over the axes of a periodic box.
    #[serde(default)]
    pub wells: Option<usize>,
    pub branch: Vec<Point>,
    pub folds: Vec<Point>,
    /// Where other branches leave it. Folds are not among them.
    #[serde(default)]
    pub bifurcations: Vec<Bifurcation>,
    /// The solutions at the values of λ that were asked for.
    pub solutions: Vec<Point>,
    /// Those of the answer, and for a trained network one more, last: that of its engine against dfdx.
    pub checks: Vec<Check>,
    /// One for each of the suite's marks. An entry to a suite without marks has its tolerances as the only one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<MarkResult>,
    /// How the baseline was made, if there is one.
    pub baseline: Option<String>,
    /// A hash of the final weights and the computed values.
    pub fingerprint: String,
    pub problem_hash: String,
    pub suite_hash: String,
    /// Whether the suite's text is that of a built-in one.
    #[serde(default)]
    pub as_built_in: bool,
    pub steps: usize,
    /// NaN for an entry that states no time.
    #[serde(deserialize_with = "null_as_nan")]
    pub seconds: f64,
    /// The time of the whole run, from the first look at the problem to its checks and the data of its figures,
    /// unless it was resumed. `seconds` is the solver's part of it.
    #[serde(default)]
    pub wall_seconds: Option<f64>,
    /// The share of `seconds` in the engine's passes through the network, unless the run was resumed.
    #[serde(default)]
    pub kernel_share: Option<f64>,
    /// When the suite's `timed_l2` error was first reached.
    pub time_to_accuracy: Option<TimeToAccuracy>,
    #[serde(flatten)]
    pub provenance: Provenance,
}

impl RunResult {
    /// What the suite alone settles, with nothing found yet.
    pub(crate) fn of(prepared: &Prepared, status: Status) -> Self {
        let suite = &prepared.suite;
        Self {
            format: FORMAT,
            suite: suite.name.clone(),
            title: suite.title.clone(),
            solver: own_solver(),
            entry: None,
            recipe: TUNED.into(),
            about_recipe: prepared.about.clone(),
            method: None,
            plan: Vec::new(),
            parameters: None,
            profile: prepared.profile,
            seed: 0,
            instance: suite.instance,
            engine: String::new(),
            status,
            notes: prepared.notes.clone(),
            eigenvalues: Vec::new(),
            spectrum: Vec::new(),
            adjoint_residuals: Vec::new(),
            observables: BTreeMap::new(),
            time_scales: Vec::new(),
            metastable_sets: Vec::new(),
            evidence: Vec::new(),
            confirmed: false,
            passage: None,
            axes: suite.problem.domain().axis_names(),
            axis_shares: Vec::new(),
            wells: None,
            as_built_in: prepared.as_built_in,
            branch: Vec::new(),
            folds: Vec::new(),
            bifurcations: Vec::new(),
            solutions: Vec::new(),
            checks: Vec::new(),
            marks: Vec::new(),
            baseline: prepared.baseline.as_ref().map(|baseline| {
                format!("{} (estimated error {:.0e})", baseline.method, baseline.estimated_error)
            }),
            fingerprint: String::new(),
            problem_hash: prepared.problem_hash(),
            suite_hash: prepared.suite_hash(),
            steps: 0,
            seconds: f64::NAN,
            wall_seconds: None,
            kernel_share: None,
            time_to_accuracy: None,
            provenance: Provenance::default(),
        }
    }

    /// The machine that its time belongs to.
    pub(crate) fn machine(&self) -> String {
        let Provenance { cpu, instruction_set, threads, gpu, .. } = &self.provenance;
        let gpu = gpu.as_ref().map(|gpu| format!(", {gpu}")).unwrap_or_default();
        match &self.entry {
            None => format!("{cpu}, {instruction_set}, {threads} thread(s){gpu}"),
            Some(Entry { command: Some(_), .. }) => format!("{cpu}, {threads} core(s)"),
            Some(_) => format!("{cpu}; timed by the entry itself"),
        }
    }

    /// The checks that say how right the answer is.
    pub(crate) fn checks_of_answer(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.name != ENGINE_CHECK)
    }

    /// Whether it is known that no network was trained for it.
    pub(crate) fn is_untrained(&self) -> bool {
        matches!(
            self.method,
            Some(Method::Spectral | Method::ClosedForm | Method::Projection | Method::Collocation)
        )
    }

    /// The outcome in a word or two.
    pub(crate) fn verdict(&self) -> String {
        match (self.status, self.passed()) {
            (_, true) if self.checks_of_answer().next().is_none() => "converged".into(),
            (_, true) if self.entry.iter().any(|entry| entry.partial) => "pass (in part)".into(),
            (_, true) => "pass".into(),
            _ if self.entry.is_some() => "FAIL".into(),
            (Status::Converged, _) => "FAIL".into(),
            (status, _) => format!("FAIL ({status})"),
        }
    }

    /// Whether it is the end of this very run.
    pub(crate) fn is_end_of(&self, prepared: &Prepared, options: &Options) -> bool {
        self.status != Status::Stopped
            && self.entry.is_none()
            && self.suite_hash == prepared.suite_hash()
            && (self.seed, self.profile, &self.recipe)
                == (options.seed, options.profile, &options.recipe)
    }

    /// Whether the run converged and every check holds.
    pub fn passed(&self) -> bool {
        self.status == Status::Converged && self.checks.iter().all(|check| check.passed)
    }
}

/// The time that a run took to reach a fixed error.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TimeToAccuracy {
    pub l2_error: f64,
    pub steps: usize,
    pub seconds: f64,
}

/// An eigenvalue, measured on fresh points.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Eigenvalue {
    #[serde(deserialize_with = "null_as_nan")]
    pub re: f64,
    #[serde(deserialize_with = "null_as_nan")]
    pub im: f64,
    /// How far from `re` + i `im` the true eigenvalue may lie. NaN where that was not measured.
    #[serde(default = "not_measured", deserialize_with = "null_as_nan")]
    pub error_bar: f64,
    /// Its place from the bottom of the spectrum, counted from 1, for `Lowest` and `Index`.
    pub index: Option<usize>,
    /// ‖Aφ − λφ‖/‖φ‖, discounted where a wall or a singular point would swell it without moving λ.
    #[serde(deserialize_with = "null_as_nan")]
    pub residual: f64,
    /// The standard error that the finite number of points leaves.
    #[serde(deserialize_with = "null_as_nan")]
    pub sampling_error: f64,
    /// An estimate, from below, of how much a residual can be magnified in the eigenvalue. It is 1 for a
    /// symmetric operator, and is not measured for the entries of `spectrum`, or under a periodic penalty.
    #[serde(deserialize_with = "null_as_nan")]
    pub condition: f64,
}

impl Eigenvalue {
    pub(crate) fn of(
        &Estimate { value, error_bar, index, residual, sampling_error, condition, .. }: &Estimate,
    ) -> Self {
        Self { re: value.re, im: value.im, error_bar, index, residual, sampling_error, condition }
    }
}

/// How well a committor or a mean passage time is known.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PassageSummary {
    /// Whether it is a chance, and not a time.
    pub is_committor: bool,
    /// 1 for a committor, and about the longest time otherwise. `accuracy` is relative to it.
    pub size: f64,
    /// It holds at 98 % of the places of paths with `heat` times the noise.
    pub error_bar: f64,
    pub heat: f64,
    /// That of the least squares, over that of u = 0.
    pub residual: f64,
}

impl PassageSummary {
    pub(crate) fn of(
        &Reached { is_committor, size, error_bar, heat, residual, .. }: &Reached,
    ) -> Self {
        Self { is_committor, size, error_bar, heat, residual }
    }
}

/// A solution on a Gelfand branch.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// max u.
    pub amplitude: f64,
    pub lambda: f64,
    /// The weighted, relative residual on fresh points. NaN for an entry.
    #[serde(deserialize_with = "null_as_nan")]
    pub residual: f64,
    /// Where u is largest.
    pub peak: Vec<f64>,
    /// The number of directions in which it is unstable, unless the method does not tell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unstable: Option<usize>,
}

/// A point of a branch at which its stability changes, and λ does not turn.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bifurcation {
    /// max u.
    pub amplitude: f64,
    pub lambda: f64,
    /// The number of directions whose stability changes.
    pub multiplicity: usize,
}

impl Bifurcation {
    pub(crate) fn of(point: &BranchPoint) -> Option<Self> {
        let Role::Bifurcation(multiplicity) = point.role else { return None };
        Some(Self { amplitude: point.amplitude, lambda: point.lambda, multiplicity })
    }
}

impl Point {
    pub(crate) fn of(point: &BranchPoint) -> Self {
        Self {
            amplitude: point.amplitude,
            lambda: point.lambda,
            residual: point.residual,
            peak: point.peak.clone(),
            unstable: point.unstable(),
        }
    }
}
