//! Which runs can stand for each figure of the paper, and what each of those was told.

use super::panels::{
    Part, beside_the_ball, in_the_papers_plane, near_the_aim, on_the_baseline, part,
};
use crate::report::claims::{AIMED, PAPER};
use crate::suite::options::TUNED;

/// One way to draw a figure of the paper.
pub struct Exhibit {
    pub figure: u8,
    pub title: &'static str,
    pub suite: &'static str,
    pub shows: &'static str,
    pub parts: &'static [Part],
    /// Each recipe that can draw it, with its method and what that was told beyond the equation.
    pub recipes: &'static [(&'static str, &'static str)],
}

/// Each mode is saved with the baseline's and with its error.
const fn modulus(mode: usize) -> Part {
    part("modes", 3 * mode, "|φ| at {λ}")
}

const fn section(place: usize) -> Part {
    part("sections", place, "{λ}")
}

const fn marginal(axis: usize, title: &'static str) -> Part {
    part("marginals", axis, title)
}

const MARGINALS: [Part; 5] = [
    marginal(0, "Marginal along x₁"),
    marginal(1, "Marginal along x₂"),
    marginal(2, "Marginal along x₃"),
    marginal(3, "Marginal along x₄"),
    marginal(4, "Marginal along x₅"),
];

const fn marginals_and(last: Part) -> [Part; 6] {
    let [a, b, c, d, e] = MARGINALS;
    [a, b, c, d, e, last]
}

const EIGENVALUES: Part = part("eigenvalues", 0, "Eigenvalues");
const COURSE: Part = part("training", 1, "Residual and error in training");
const DIAGRAM: Part = part("diagram", 0, "Bifurcation diagram");

const STEPANOV: &[(&str, &str)] = &[
    (PAPER, "one network of all ten coordinates, told each λ to one decimal"),
    (
        TUNED,
        "one network, told each λ to one decimal. It drops the eight idle axes once it has found them, and does most of its training on two",
    ),
];
const HOLES: &[(&str, &str)] = &[
    (PAPER, "one network of the four coordinates, held at its peak, with a penalty on the holes"),
    (
        TUNED,
        "a network that is given the distance from the peak, and is zero on the boundary by construction",
    ),
];

/// Of two for one figure, the first is preferred.
pub const EXHIBITS: &[Exhibit] = &[
    Exhibit {
        figure: 1,
        title: "The Stepanov flow",
        suite: "stepanov-flow",
        shows: "A path without noise (a) and with it (b), and their spectra (c)",
        parts: &[
            part("flow", 0, "Without noise").with(in_the_papers_plane),
            part("flow", 1, "With noise").with(in_the_papers_plane),
            part("flow", 2, "Power spectra"),
        ],
        recipes: &[(TUNED, "paths are integrated, and no network is trained")],
    },
    Exhibit {
        figure: 2,
        title: "Modes in ten dimensions",
        suite: "stepanov-low-frequency",
        shows: "The low-frequency mode (a) and the four least damped (b–e), their eigenvalues beside a Fourier solver's (f), and the training (g, h)",
        parts: &[
            modulus(0),
            modulus(1),
            modulus(2),
            modulus(3),
            modulus(4),
            EIGENVALUES,
            part("training", 0, "Cost in training"),
            COURSE,
        ],
        recipes: STEPANOV,
    },
    Exhibit {
        figure: 2,
        title: "Modes in ten dimensions",
        suite: "stepanov",
        shows: "The four least damped modes (a–d), their eigenvalues beside a Fourier solver's (e), and the training (f)",
        parts: &[modulus(0), modulus(1), modulus(2), modulus(3), EIGENVALUES, COURSE],
        recipes: STEPANOV,
    },
    Exhibit {
        figure: 3,
        title: "Towards zero noise",
        suite: "annealing",
        shows: "The modulus of a mode before annealing (a) and after (b, c), and a Fourier solver's on the scale of the second (d)",
        parts: &[
            part("annealed", 0, "ε = 0.1"),
            part("modes", 0, "ε = 0.005, {λ}"),
            part("annealed", 1, "The same on the torus"),
            part("modes", 1, "ε = 0.005, classical solver"),
        ],
        recipes: &[
            (PAPER, "one network of all ten coordinates, told the first λ to one decimal"),
            (
                TUNED,
                "one network, told the first λ to one decimal. It anneals on the two axes that it has found",
            ),
        ],
    },
    Exhibit {
        figure: 4,
        title: "A deep Schrödinger mode",
        suite: "schrodinger",
        shows: "Its marginals beside the factors of the nearest exact mode (a–e), and its level (f)",
        parts: &marginals_and(part("spectrum", 0, "Levels near 0.203").with(near_the_aim)),
        recipes: &[
            (PAPER, "one network, aimed at 0.203 and not told that the potential is a sum"),
            (
                AIMED,
                "one network with periodic inputs, aimed at 0.203 and not told that the potential is a sum",
            ),
        ],
    },
    Exhibit {
        figure: 4,
        title: "The 45th Schrödinger mode",
        suite: "schrodinger",
        shows: "Its marginals beside the exact factors (a–e), and its level (f)",
        parts: &marginals_and(part("spectrum", 0, "The lowest levels")),
        recipes: &[(
            TUNED,
            "one network of the lowest 56 modes, told no eigenvalue and not that the potential is a sum",
        )],
    },
    Exhibit {
        figure: 5,
        title: "The Gelfand problem in the 3-D ball",
        suite: "gelfand-3d",
        shows: "The branch (a), and its solutions nearest to λ = 2 in a plane (b–e) and along an axis (f)",
        parts: &[
            DIAGRAM.with(on_the_baseline),
            section(0),
            section(1),
            section(2),
            section(3),
            section(4),
        ],
        recipes: &[
            (PAPER, "one network of the three stretched coordinates, held at the centre"),
            (
                TUNED,
                "a network that is given the distance from the peak, so it does not learn the symmetry",
            ),
        ],
    },
    Exhibit {
        figure: 6,
        title: "The 4-D ball, with and without a hole",
        suite: "gelfand-4d-hole",
        shows: "Both branches (a), and solutions with the hole in the plane of their peak (b–d)",
        parts: &[DIAGRAM.with(beside_the_ball), section(0), section(1), section(2)],
        recipes: HOLES,
    },
    Exhibit {
        figure: 7,
        title: "Two holes",
        suite: "gelfand-4d-two-holes",
        shows: "A solution past the first fold in three dimensions (a) and in two (b), and its branch (c). No classical answer exists",
        parts: &[part("view", 0, "{λ}"), section(1), DIAGRAM.with(on_the_baseline)],
        recipes: HOLES,
    },
];
