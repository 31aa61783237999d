//! The paper's figures as we reproduce them: which of our runs' pictures stand for each.

use super::field;
use super::page::{Illustration, Section};
use crate::store::result::RunResult;

/// One figure of the paper.
pub struct Exhibit {
    pub title: &'static str,
    pub suite: &'static str,
    /// The names of the run's figures that show it, each with a stride: 3 takes every third panel.
    pub figures: &'static [(&'static str, usize)],
}

/// Each mode is followed by the baseline's and by its error, which the run's own section shows.
const MODES_ALONE: (&str, usize) = ("modes", 3);

pub const EXHIBITS: [Exhibit; 8] = [
    Exhibit {
        title: "Fig. 1: the Stepanov flow, without and with noise",
        suite: "stepanov-flow",
        figures: &[("flow", 1)],
    },
    Exhibit {
        title: "Fig. 2: four modes in 10-D",
        suite: "stepanov",
        figures: &[MODES_ALONE, ("eigenvalues", 1)],
    },
    Exhibit {
        title: "Fig. 3: annealing to ε = 0.005",
        suite: "annealing",
        figures: &[("modes", 1), ("annealed", 1)],
    },
    Exhibit {
        title: "Fig. 4: the Schrödinger mode at 0.203, by one network per axis",
        suite: "schrodinger-459",
        figures: &[("marginals", 1)],
    },
    Exhibit {
        title: "Fig. 4, as its text counts: the 45th mode, by one network",
        suite: "schrodinger",
        figures: &[("marginals", 1), ("spectrum", 1)],
    },
    Exhibit {
        title: "Fig. 5: the Gelfand diagram in 3-D",
        suite: "gelfand-3d",
        figures: &[("diagram", 1), ("sections", 1)],
    },
    Exhibit {
        title: "Fig. 6: the 4-D ball with a hole",
        suite: "gelfand-4d-hole",
        figures: &[("diagram", 1), ("sections", 1)],
    },
    Exhibit {
        title: "Fig. 7: two holes",
        suite: "gelfand-4d-two-holes",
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
        let caption = format!(
            "Suite {}, {} profile: {}. At worst: {}.",
            result.suite,
            result.profile,
            result.verdict(),
            field::errors(&[result])
        );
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
