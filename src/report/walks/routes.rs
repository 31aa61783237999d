//! Which recipes make up each walk. The suites' files say what each recipe changes.

use crate::report::claims::{PICTURE, STEPANOV_ERROR};

pub struct Route {
    pub suite: &'static str,
    pub subject: &'static str,
    /// The L² error that stands for the paper's figure.
    pub bound: f64,
    /// Each adds a change to the one before, starting from the paper's recipe.
    pub steps: &'static [&'static str],
    /// What our own recipe changes beyond the last of those.
    pub ours: &'static str,
    /// Recipes that are not on the way.
    pub asides: &'static [&'static str],
    /// Recipes that may reach the bound, those with fewer changes first.
    pub remedies: &'static [&'static str],
    /// Why the paper's recipe misses it.
    pub cause: &'static str,
}

pub const ROUTES: [Route; 3] = [
    Route {
        suite: "stepanov",
        subject: "the four Stepanov modes",
        bound: STEPANOV_ERROR,
        steps: &["walk-norm", "walk-target", "walk-periodic", "walk-soap", "walk-network"],
        ours: "with idle axes dropped, Sobol points, and damped steps whose rate falls to zero",
        asides: &["reading-unsquared", "reading-as-written", "reading-relative", "paper-norm"],
        remedies: &["reading-relative", "walk-norm", "paper-norm"],
        cause: "The residual is divided by ‖φ‖² and the periodic penalty is not. So a function can shed the whole penalty by \
            shrinking, at a price of only γ_n, and it then meets its target without being periodic",
    },
    Route {
        suite: "annealing",
        subject: "the annealed mode",
        bound: PICTURE,
        steps: &["walk-periodic", "paper-periodic", "walk-network", "walk-sine"],
        ours: "with idle axes dropped, Sobol points, and damped steps whose rate falls to zero",
        asides: &["reading-relative", "paper-soap"],
        remedies: &["walk-periodic", "reading-relative", "paper-soap", "paper-periodic"],
        cause: "The mode's thin strips cross the faces of the box. A network of the bare coordinates must draw each piece \
            apart and join them by the penalty, and it loses the strips whatever the optimiser",
    },
    Route {
        suite: "schrodinger-459",
        subject: "the Schrödinger mode at 0.203",
        bound: PICTURE,
        steps: &[
            "walk-weights",
            "walk-periodic",
            "walk-soap",
            "walk-points",
            "walk-network",
            "walk-longer",
        ],
        ours: "with no network: the spectral method counts the levels of each axis",
        asides: &["reading-relative"],
        remedies: &["walk-network", "walk-longer"],
        cause: "There are two causes. First, no γ_n that we tried suits the penalty: under a small one the function shrinks and is \
            not periodic, and under a large one it stays spread out. Second, once training does find a mode, it is a simpler one \
            nearby. The neighbours of 0.2033 lie 0.001 and 0.002 away, far closer than the residual gets while the target is held",
    },
];
