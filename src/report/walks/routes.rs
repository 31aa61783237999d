//! Which recipes make up each walk. The suites' files say what each recipe changes.

use crate::report::claims::{AIMED, PICTURE, STEPANOV_ERROR};
use crate::suite::options::TUNED;

pub struct Route {
    pub suite: &'static str,
    pub title: &'static str,
    /// The L² error that its claim asks for.
    pub bound: f64,
    /// Each adds a change to the one before, starting from the published recipe. The last is ours.
    pub steps: &'static [&'static str],
    /// Other readings of the paper.
    pub readings: &'static [&'static str],
    /// What helps to read its table.
    pub remark: &'static str,
}

pub const ROUTES: [Route; 3] = [
    Route {
        suite: "stepanov",
        title: "The four Stepanov modes",
        bound: STEPANOV_ERROR,
        steps: &["walk-periodic", "walk-soap", TUNED],
        readings: &["paper-caption", "reading-unsquared", "reading-as-written", "reading-relative"],
        remark: "The residual is divided by ‖φ‖², and the periodic penalty is not. Without step S1 a function sheds that \
            penalty by shrinking, and ends as the constant or as a function that is not periodic",
    },
    Route {
        suite: "annealing-2d",
        title: "The annealed mode, on its own two axes",
        bound: PICTURE,
        steps: &["walk-periodic", "walk-soap"],
        readings: &[
            "reading-faces",
            "reading-light",
            "reading-heavy",
            "reading-unsquared",
            "reading-longer",
            "reading-both",
            "paper-soap",
        ],
        remark: "Here the eight idle axes are left out, which changes the error little. The mode's thin strips cross the faces of \
            the box, so a network of the bare coordinates must draw each piece apart and join them by the penalty",
    },
    Route {
        suite: "schrodinger",
        title: "A Schrödinger mode near 0.203",
        bound: PICTURE,
        steps: &["walk-periodic", "walk-soap", AIMED],
        readings: &["reading-negative", "reading-faces", "reading-relative"],
        remark: "Each run is judged against the exact mode that is nearest to it. The levels here lie about 0.005 apart, \
            so a function with a residual of 0.1 may still be a mixture of dozens",
    },
];
