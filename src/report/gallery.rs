//! The paper's figures as we reproduce them: which of our runs' pictures stand for each.

use super::claims::{ALONG_BRANCH, L2, error};
use super::page::{Illustration, Section};
use crate::store::result::RunResult;
use crate::text::numbers::brief;

/// One figure of the paper.
pub struct Exhibit {
    pub title: &'static str,
    pub suite: &'static str,
    /// What the pictures show.
    shows: &'static str,
    /// The names of the run's figures that show it, each with a stride: 3 takes every third panel.
    pub figures: &'static [(&'static str, usize)],
}

/// Each mode is followed by the baseline's and by its error, which the run's own section shows.
const MODES_ALONE: (&str, usize) = ("modes", 3);

/// The checks that a caption gives, where a run has them, and what it calls them.
const MEASURES: [(&str, &str); 7] = [
    (L2, "relative L² error"),
    ("eigenvalue error", "error of λ"),
    (ALONG_BRANCH, "relative error of λ"),
    ("largest error of u", "error of u over max u"),
    ("Pohozaev", "defect in Pohozaev's identity"),
    ("boundary: largest", "|u| on the boundary"),
    ("roughness", "roughness of the spectrum with noise over that without"),
];

pub const EXHIBITS: [Exhibit; 8] = [
    Exhibit {
        title: "Fig. 1: the Stepanov flow, without and with noise",
        suite: "stepanov-flow",
        shows: "A path without noise, one with it, and their power spectra",
        figures: &[("flow", 1)],
    },
    Exhibit {
        title: "Fig. 2: four modes in 10-D",
        suite: "stepanov",
        shows: "The modulus of each mode in the plane of x1 and x6, and the eigenvalues beside a Fourier solver's",
        figures: &[MODES_ALONE, ("eigenvalues", 1)],
    },
    Exhibit {
        title: "Fig. 3: annealing to ε = 0.005",
        suite: "annealing",
        shows: "The mode at ε = 0.005, a Fourier solver's, and their difference; the mode that it began as; and the result on a torus",
        figures: &[("modes", 1), ("annealed", 1)],
    },
    Exhibit {
        title: "Fig. 4: the Schrödinger mode at 0.203, by the spectral method, with no network",
        suite: "schrodinger-459",
        shows: "The five marginals, beside the exact factors",
        figures: &[("marginals", 1)],
    },
    Exhibit {
        title: "Fig. 4, as its text counts: the 45th mode, by a network",
        suite: "schrodinger",
        shows: "The five marginals, beside the exact factors, and the mode's place in the spectrum",
        figures: &[("marginals", 1), ("spectrum", 1)],
    },
    Exhibit {
        title: "Fig. 5: the Gelfand diagram in 3-D",
        suite: "gelfand-3d",
        shows: "The branch beside the radial solution, its errors, and sections of the solutions at λ = 2",
        figures: &[("diagram", 1), ("sections", 1)],
    },
    Exhibit {
        title: "Fig. 6: the 4-D ball with a hole",
        suite: "gelfand-4d-hole",
        shows: "The branch beside an axisymmetric solver's, its errors, and sections of three solutions",
        figures: &[("diagram", 1), ("sections", 1)],
    },
    Exhibit {
        title: "Fig. 7: two holes",
        suite: "gelfand-4d-two-holes",
        shows: "A solution past the first fold in three of its four dimensions, and sections of three solutions. No classical answer exists, so λ is held against our own run with another seed",
        figures: &[("view", 1), ("sections", 1)],
    },
];

impl Exhibit {
    /// Its part of the pages, from a run and the pictures that were drawn for that run's own `section`.
    pub fn of(&self, result: &RunResult, section: &Section) -> Section {
        let figure = |(name, stride): &(&str, usize)| {
            Some((section.illustrations.iter().find(|figure| figure.name == *name)?, *stride))
        };
        let pictures = (self.figures.iter().filter_map(figure))
            .flat_map(|(figure, stride)| figure.pictures.iter().step_by(stride).cloned());
        let measure = |(check, name)| Some(format!("{name} {}", brief(error(result, check)?)));
        let measures: Vec<String> = MEASURES.into_iter().filter_map(measure).collect();
        let (shows, measures, verdict) = (self.shows, measures.join("; "), result.verdict());
        let RunResult { suite, profile, .. } = result;
        let caption =
            format!("{shows}. At worst: {measures}. Suite {suite}, {profile} profile: {verdict}.");
        Section {
            title: self.title.into(),
            anchor: section.anchor.clone(),
            illustrations: vec![Illustration {
                name: String::new(),
                caption,
                pictures: pictures.collect(),
            }],
            ..Section::default()
        }
    }
}
