//! A problem as its author wrote it.

use super::coefficient::Coefficient;
use super::diffusion::Diffusion;
use super::domain::Domain;
use super::find::Find;
use serde::{Deserialize, Serialize};

/// An equation, its domain, and what is wanted of it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub enum Problem {
    /// Tr(Q D²φ) + F·∇φ + cφ = λφ.
    Kolmogorov {
        domain: Domain,
        diffusion: Diffusion,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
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
        solutions_at: Vec<f64>,
    },
    /// The paths of dx = F dt and of dx = F dt + noise dW, and their power spectra.
    Flow {
        domain: Domain,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
        noise: Coefficient,
        /// By default a fixed point of no special symmetry.
        start: Option<Vec<f64>>,
        duration: f64,
        time_step: f64,
    },
    /// −∇·(P∇u) + Vu = λwu, with the stiffness P, the potential V and the weight w.
    SturmLiouville {
        domain: Domain,
        stiffness: Diffusion,
        potential: Coefficient,
        weight: Coefficient,
        find: Find,
    },
    /// Σ ∂ᵢ∂ⱼ(Qᵢⱼp) − ∇·(Fp) = λp: the adjoint of `Kolmogorov` with the same Q and F.
    FokkerPlanck {
        domain: Domain,
        diffusion: Diffusion,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
        find: Find,
    },
    /// −TΔφ + ∇V·∇φ = λφ, whose eigenvalues are the relaxation rates of dx = −∇V dt + √(2T) dW.
    Langevin { domain: Domain, potential: Coefficient, temperature: Coefficient, find: Find },
    /// The ground state of −Tr(Q D²ψ) + Vψ + gψ³ = λψ with ∫ψ² = 1, where g is the interaction.
    GrossPitaevskii {
        domain: Domain,
        diffusion: Diffusion,
        potential: Coefficient,
        interaction: Coefficient,
    },
    /// For dx = F dt + √(2Q) dW, the chance to reach the `target` before the set to `avoid`. Without that set, the
    /// mean time to reach the target.
    Passage {
        domain: Domain,
        diffusion: Diffusion,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
        target: Coefficient,
        avoid: Option<Coefficient>,
    },
    /// (i∇ + A)·Q(i∇ + A)ψ + Vψ = λψ. A file writes it as a `Schrodinger` with a `vector_potential`.
    #[serde(rename = "Schrodinger")]
    Magnetic {
        domain: Domain,
        diffusion: Diffusion,
        potential: Coefficient,
        #[serde(with = "super::drift")]
        vector_potential: Vec<Coefficient>,
        find: Find,
    },
    /// −Δu + Vu = λ f(u), followed in max u. A file writes it as a `Gelfand` with a `potential` or `follow`.
    #[serde(rename = "Gelfand")]
    Semilinear {
        domain: Domain,
        potential: Coefficient,
        nonlinearity: Coefficient,
        amplitude: Amplitudes,
        solutions_at: Vec<f64>,
        /// The bifurcations, counted from 1 along the way, at which the new branch is taken.
        follow: Vec<usize>,
    },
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

/// The fields of either form of a branch.
#[derive(Clone, Copy)]
pub struct BranchQuestion<'a> {
    pub nonlinearity: &'a Coefficient,
    pub potential: Option<&'a Coefficient>,
    pub amplitude: &'a Amplitudes,
    pub solutions_at: &'a [f64],
    pub follow: &'a [usize],
}

/// What stands in a field of a problem.
#[derive(Clone, Copy)]
pub enum Written<'a> {
    Scalar(&'a Coefficient),
    Vector(&'a [Coefficient]),
    Matrix(&'a Diffusion),
}

impl Problem {
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Kolmogorov { .. } => "Kolmogorov",
            Self::Schrodinger { .. } | Self::Magnetic { .. } => "Schrodinger",
            Self::Gelfand { .. } | Self::Semilinear { .. } => "Gelfand",
            Self::Flow { .. } => "Flow",
            Self::SturmLiouville { .. } => "SturmLiouville",
            Self::FokkerPlanck { .. } => "FokkerPlanck",
            Self::Langevin { .. } => "Langevin",
            Self::GrossPitaevskii { .. } => "GrossPitaevskii",
            Self::Passage { .. } => "Passage",
        }
    }

    pub(crate) fn formula(&self) -> &'static str {
        match self {
            Self::Kolmogorov { .. } => "Tr(Q D²φ) + F·∇φ + cφ = λφ",
            Self::Schrodinger { .. } => "−Tr(Q D²ψ) + Vψ = λψ",
            Self::Magnetic { .. } => "(i∇ + A)·Q(i∇ + A)ψ + Vψ = λψ",
            Self::Gelfand { .. } => "−Δu = λf(u)",
            Self::Semilinear { .. } => "−Δu + Vu = λf(u)",
            Self::Flow { .. } => "dx = F dt + noise dW",
            Self::SturmLiouville { .. } => "−∇·(P∇u) + Vu = λwu",
            Self::FokkerPlanck { .. } => "Σ ∂ᵢ∂ⱼ(Qᵢⱼp) − ∇·(Fp) = λp",
            Self::Langevin { .. } => "−TΔφ + ∇V·∇φ = λφ",
            Self::GrossPitaevskii { .. } => "−Tr(Q D²ψ) + Vψ + gψ³ = λψ, with ∫ψ² = 1",
            Self::Passage { avoid: Some(_), .. } => {
                "Tr(Q D²u) + F·∇u = 0, with u = 1 in B and 0 in A"
            }
            Self::Passage { avoid: None, .. } => "Tr(Q D²u) + F·∇u = −1, with u = 0 in B",
        }
    }

    /// Each coefficient's symbol in the formula, the name of its field, and what stands there.
    pub(crate) fn coefficients(&self) -> Vec<(&'static str, &'static str, Written<'_>)> {
        use Written::{Matrix, Scalar, Vector};
        let q = |diffusion| ("Q", "diffusion", Matrix(diffusion));
        let f = |drift| ("F", "drift", Vector(drift));
        let v = |potential| ("V", "potential", Scalar(potential));
        match self {
            Self::Kolmogorov { diffusion, drift, reaction, .. } => {
                vec![f(drift), ("c", "reaction", Scalar(reaction)), q(diffusion)]
            }
            Self::Schrodinger { diffusion, potential, .. } => vec![v(potential), q(diffusion)],
            Self::Gelfand { nonlinearity, .. } => vec![("f", "nonlinearity", Scalar(nonlinearity))],
            Self::Magnetic { diffusion, potential, vector_potential, .. } => {
                vec![
                    v(potential),
                    ("A", "vector_potential", Vector(vector_potential)),
                    q(diffusion),
                ]
            }
            Self::Semilinear { potential, nonlinearity, .. } => {
                vec![("f", "nonlinearity", Scalar(nonlinearity)), v(potential)]
            }
            Self::Flow { drift, noise, .. } => vec![f(drift), ("noise", "noise", Scalar(noise))],
            Self::SturmLiouville { stiffness, potential, weight, .. } => {
                vec![
                    ("P", "stiffness", Matrix(stiffness)),
                    v(potential),
                    ("w", "weight", Scalar(weight)),
                ]
            }
            Self::FokkerPlanck { diffusion, drift, .. } => vec![f(drift), q(diffusion)],
            Self::Langevin { potential, temperature, .. } => {
                vec![v(potential), ("T", "temperature", Scalar(temperature))]
            }
            Self::GrossPitaevskii { diffusion, potential, interaction, .. } => {
                vec![v(potential), ("g", "interaction", Scalar(interaction)), q(diffusion)]
            }
            Self::Passage { diffusion, drift, target, avoid, .. } => {
                let avoid = avoid.iter().map(|avoid| ("A", "avoid", Scalar(avoid)));
                [f(drift), q(diffusion), ("B", "target", Scalar(target))]
                    .into_iter()
                    .chain(avoid)
                    .collect()
            }
        }
    }

    pub(crate) fn domain(&self) -> &Domain {
        match self {
            Self::Kolmogorov { domain, .. }
            | Self::Schrodinger { domain, .. }
            | Self::Magnetic { domain, .. }
            | Self::Gelfand { domain, .. }
            | Self::Semilinear { domain, .. }
            | Self::Flow { domain, .. }
            | Self::SturmLiouville { domain, .. }
            | Self::FokkerPlanck { domain, .. }
            | Self::Langevin { domain, .. }
            | Self::GrossPitaevskii { domain, .. }
            | Self::Passage { domain, .. } => domain,
        }
    }

    /// Which eigenvalues are wanted, if this is an eigenvalue problem.
    pub(crate) fn find(&self) -> Option<&Find> {
        match self {
            Self::Kolmogorov { find, .. }
            | Self::Schrodinger { find, .. }
            | Self::Magnetic { find, .. }
            | Self::SturmLiouville { find, .. }
            | Self::FokkerPlanck { find, .. }
            | Self::Langevin { find, .. } => Some(find),
            Self::GrossPitaevskii { .. } => Some(&Find::Lowest(1)),
            _ => None,
        }
    }

    /// The question, where the problem states one.
    pub(crate) fn find_mut(&mut self) -> Option<&mut Find> {
        match self {
            Self::Kolmogorov { find, .. }
            | Self::Schrodinger { find, .. }
            | Self::Magnetic { find, .. }
            | Self::SturmLiouville { find, .. }
            | Self::FokkerPlanck { find, .. }
            | Self::Langevin { find, .. } => Some(find),
            _ => None,
        }
    }

    /// What is asked of a branch, if this is one.
    pub(crate) fn branch(&self) -> Option<BranchQuestion<'_>> {
        match self {
            Self::Gelfand { nonlinearity, amplitude, solutions_at, .. } => Some(BranchQuestion {
                nonlinearity,
                potential: None,
                amplitude,
                solutions_at,
                follow: &[],
            }),
            Self::Semilinear {
                nonlinearity, potential, amplitude, solutions_at, follow, ..
            } => Some(BranchQuestion {
                nonlinearity,
                potential: Some(potential),
                amplitude,
                solutions_at,
                follow,
            }),
            _ => None,
        }
    }

    pub(crate) fn is_branch(&self) -> bool {
        self.branch().is_some()
    }

    pub(crate) fn amplitudes_mut(&mut self) -> Option<&mut Amplitudes> {
        match self {
            Self::Gelfand { amplitude, .. } | Self::Semilinear { amplitude, .. } => Some(amplitude),
            _ => None,
        }
    }

    /// Whether its eigenvalues are the rates of a diffusion.
    pub(crate) fn is_diffusion(&self) -> bool {
        matches!(self, Self::Kolmogorov { .. } | Self::FokkerPlanck { .. } | Self::Langevin { .. })
    }
}
