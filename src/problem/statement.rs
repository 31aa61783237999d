//! A problem as its author wrote it.

use super::{Coefficient, Constants, Diffusion, Invalid, PerAxis, Region, Scope};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// An equation, its domain, and what is wanted of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Problem {
    /// Tr(Q D²φ) + F·∇φ + cφ = λφ.
    Kolmogorov {
        domain: Domain,
        diffusion: Diffusion,
        drift: Vec<Coefficient>,
        #[serde(default)]
        reaction: Coefficient,
        find: Find,
    },
    /// −Tr(Q D²ψ) + Vψ = λψ.
    Schrodinger { domain: Domain, diffusion: Diffusion, potential: Coefficient, find: Find },
    /// −Δu = λ f(u) with u = 0 on the boundary, followed in max u.
    Gelfand {
        domain: Domain,
        nonlinearity: Coefficient,
        amplitude: Amplitudes,
        /// Values of λ at which every solution on the branch is wanted.
        #[serde(default)]
        solutions_at: Vec<f64>,
    },
    /// The paths of dx = F dt and of dx = F dt + noise dW, and their power spectra.
    Flow {
        domain: Domain,
        drift: Vec<Coefficient>,
        noise: Coefficient,
        /// By default a fixed point of no special symmetry.
        #[serde(default)]
        start: Option<Vec<f64>>,
        #[serde(default = "default_duration")]
        duration: f64,
        #[serde(default = "default_time_step")]
        time_step: f64,
    },
}

fn default_duration() -> f64 {
    1000.0
}

fn default_time_step() -> f64 {
    0.01
}

/// Where an equation holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Domain {
    /// A box whose opposite faces are joined.
    Periodic { dim: usize, from: PerAxis, to: PerAxis },
    /// A box, with the solution zero on its boundary.
    Box { dim: usize, from: PerAxis, to: PerAxis },
    /// The unit ball less its holes, with the solution zero on the boundary.
    Ball {
        dim: usize,
        #[serde(default)]
        holes: Vec<Hole>,
    },
}

/// A ball cut out of the domain.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hole {
    #[serde(alias = "center")]
    pub centre: Vec<Coefficient>,
    pub radius: Coefficient,
}

/// Which eigenvalues are wanted.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Find {
    /// One near each target.
    Near(Vec<Target>),
    /// Whatever `count` random targets in a rectangle lead to, with duplicates merged.
    Explore {
        count: usize,
        re: (f64, f64),
        #[serde(default)]
        im: (f64, f64),
    },
    /// The lowest k, ascending.
    Lowest(usize),
    /// The k-th, counted from 1.
    Index(usize),
}

/// A point of the complex plane.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    pub re: f64,
    #[serde(default)]
    pub im: f64,
}

impl From<Target> for Complex64 {
    fn from(target: Target) -> Self {
        Self::new(target.re, target.im)
    }
}

impl From<Complex64> for Target {
    fn from(value: Complex64) -> Self {
        Self { re: value.re, im: value.im }
    }
}

/// The range of max u over which a branch is followed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Amplitudes {
    pub from: f64,
    pub to: f64,
    /// Further amplitudes to land on exactly.
    #[serde(default)]
    pub at: Vec<f64>,
}

/// A constant that moves during training, on a log scale, from its stated value to another.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Anneal {
    pub constant: String,
    pub to: f64,
}

impl Problem {
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Kolmogorov { .. } => "Kolmogorov",
            Self::Schrodinger { .. } => "Schrodinger",
            Self::Gelfand { .. } => "Gelfand",
            Self::Flow { .. } => "Flow",
        }
    }

    pub(crate) fn domain(&self) -> &Domain {
        match self {
            Self::Kolmogorov { domain, .. }
            | Self::Schrodinger { domain, .. }
            | Self::Gelfand { domain, .. }
            | Self::Flow { domain, .. } => domain,
        }
    }

    pub(crate) fn find(&self) -> Option<&Find> {
        match self {
            Self::Kolmogorov { find, .. } | Self::Schrodinger { find, .. } => Some(find),
            _ => None,
        }
    }
}

/// A problem with its constants: all that the solver learns about what is to be solved.
#[derive(Clone, Debug, Serialize)]
pub struct Task {
    pub problem: Problem,
    pub constants: Constants,
    pub anneal: Option<Anneal>,
}

impl Task {
    pub fn region(&self) -> Result<Region, Invalid> {
        Region::new(self.problem.domain(), &Scope::new(&self.constants)?)
    }

    /// The annealed constant's value when a `fraction` of the way is behind.
    pub fn annealed_value(&self, fraction: f64) -> Result<Option<f64>, Invalid> {
        let Some(Anneal { constant, to }) = &self.anneal else { return Ok(None) };
        let from = Scope::new(&self.constants)?.values().get(constant).copied();
        let from =
            from.ok_or(Invalid::new("anneal", format!("no constant is named `{constant}`")))?;
        let cause = "a log scale needs two finite ends of the same sign, neither of them zero";
        Invalid::unless(from * to > 0.0 && to.is_finite(), "anneal", cause)?;
        Ok(Some(if fraction >= 1.0 { *to } else { from * (to / from).powf(fraction) }))
    }

    /// The constants when a `fraction` of the annealing is behind.
    pub fn scope(&self, fraction: f64) -> Result<Scope, Invalid> {
        let mut constants = self.constants.clone();
        if let (Some(anneal), Some(value)) = (&self.anneal, self.annealed_value(fraction)?) {
            constants.insert(anneal.constant.clone(), value.into());
        }
        Scope::new(&constants)
    }
}
