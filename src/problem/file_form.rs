//! A problem as a file writes it. A field that a released variant of `Problem` cannot take makes a variant of its own there.

use super::coefficient::Coefficient;
use super::diffusion::Diffusion;
use super::domain::Domain;
use super::find::Find;
use super::statement::{Amplitudes, Problem};
use serde::{Deserialize, Deserializer};

#[derive(Deserialize)]
#[serde(rename = "Problem", deny_unknown_fields)]
enum FileForm {
    Kolmogorov {
        domain: Domain,
        diffusion: Diffusion,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
        #[serde(default)]
        reaction: Coefficient,
        find: Find,
    },
    Schrodinger {
        domain: Domain,
        diffusion: Diffusion,
        potential: Coefficient,
        #[serde(default, with = "super::drift")]
        vector_potential: Vec<Coefficient>,
        find: Find,
    },
    Gelfand {
        domain: Domain,
        nonlinearity: Coefficient,
        amplitude: Amplitudes,
        #[serde(default)]
        solutions_at: Vec<f64>,
        #[serde(default)]
        potential: Option<Coefficient>,
        #[serde(default)]
        follow: Vec<usize>,
    },
    Flow {
        domain: Domain,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
        noise: Coefficient,
        #[serde(default)]
        start: Option<Vec<f64>>,
        #[serde(default = "default_duration")]
        duration: f64,
        #[serde(default = "default_time_step")]
        time_step: f64,
    },
    SturmLiouville {
        domain: Domain,
        stiffness: Diffusion,
        #[serde(default)]
        potential: Coefficient,
        #[serde(default = "default_weight")]
        weight: Coefficient,
        find: Find,
    },
    FokkerPlanck {
        domain: Domain,
        diffusion: Diffusion,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
        find: Find,
    },
    Langevin {
        domain: Domain,
        potential: Coefficient,
        temperature: Coefficient,
        find: Find,
    },
    GrossPitaevskii {
        domain: Domain,
        diffusion: Diffusion,
        potential: Coefficient,
        interaction: Coefficient,
    },
    Passage {
        domain: Domain,
        diffusion: Diffusion,
        #[serde(with = "super::drift")]
        drift: Vec<Coefficient>,
        target: Coefficient,
        #[serde(default)]
        avoid: Option<Coefficient>,
    },
}

fn default_weight() -> Coefficient {
    1.0.into()
}

fn default_duration() -> f64 {
    1000.0
}

fn default_time_step() -> f64 {
    0.01
}

impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match FileForm::deserialize(deserializer)? {
            FileForm::Schrodinger { domain, diffusion, potential, vector_potential, find } => {
                match vector_potential.is_empty() {
                    true => Self::Schrodinger { domain, diffusion, potential, find },
                    false => {
                        Self::Magnetic { domain, diffusion, potential, vector_potential, find }
                    }
                }
            }
            FileForm::Gelfand {
                domain,
                nonlinearity,
                amplitude,
                solutions_at,
                potential,
                follow,
            } => {
                if potential.is_none() && follow.is_empty() {
                    return Ok(Self::Gelfand { domain, nonlinearity, amplitude, solutions_at });
                }
                let potential = potential.unwrap_or_default();
                Self::Semilinear {
                    domain,
                    potential,
                    nonlinearity,
                    amplitude,
                    solutions_at,
                    follow,
                }
            }
            FileForm::Kolmogorov { domain, diffusion, drift, reaction, find } => {
                Self::Kolmogorov { domain, diffusion, drift, reaction, find }
            }
            FileForm::Flow { domain, drift, noise, start, duration, time_step } => {
                Self::Flow { domain, drift, noise, start, duration, time_step }
            }
            FileForm::SturmLiouville { domain, stiffness, potential, weight, find } => {
                Self::SturmLiouville { domain, stiffness, potential, weight, find }
            }
            FileForm::FokkerPlanck { domain, diffusion, drift, find } => {
                Self::FokkerPlanck { domain, diffusion, drift, find }
            }
            FileForm::Langevin { domain, potential, temperature, find } => {
                Self::Langevin { domain, potential, temperature, find }
            }
            FileForm::GrossPitaevskii { domain, diffusion, potential, interaction } => {
                Self::GrossPitaevskii { domain, diffusion, potential, interaction }
            }
            FileForm::Passage { domain, diffusion, drift, target, avoid } => {
                Self::Passage { domain, diffusion, drift, target, avoid }
            }
        })
    }
}
