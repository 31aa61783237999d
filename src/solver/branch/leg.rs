//! The settings of the paper's method for a Gelfand branch.

use crate::problem::{Invalid, Region};
use crate::solver::limits::{MAX_BATCH, MAX_STEPS};
use crate::solver::optimiser::OptimiserKind;
use serde::{Deserialize, Serialize};

/// A stretch of a branch that is followed by descent, with one set of settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Leg {
    /// The amplitude at which it begins.
    pub from: f64,
    /// The ε of the logarithmic change of coordinates. With 0 there is none, and the cost is the plain one.
    pub stretch: f64,
    /// Once λ falls, the solution before the fall becomes the lift.
    pub relift: bool,
    /// It is chosen at the start, and whenever the coordinates or the lift change.
    pub optimiser: OptimiserKind,
    /// The learning rate runs in a line between these two over each point's steps.
    pub rate: (f64, f64),
    /// Steps for each point with its height held (G1), and then with it free (G2).
    pub held: usize,
    pub free: usize,
    /// Points per step. The recipe's, if not given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<usize>,
    /// ρ_g, on the equation.
    pub residual: f64,
    /// ρ_0, on the height.
    pub height: f64,
    /// On the mean square of u over each hole's surface.
    pub boundary: f64,
}

impl Default for Leg {
    fn default() -> Self {
        Self {
            from: 0.0,
            stretch: 0.0,
            relift: false,
            optimiser: OptimiserKind::Adam,
            rate: (5e-4, 1e-4),
            held: 4000,
            free: 0,
            batch: None,
            residual: 10.0,
            height: 50.0,
            boundary: 0.0,
        }
    }
}

impl Leg {
    pub(super) fn check(&self, region: &Region) -> Result<(), Invalid> {
        let is_unit_ball = region.as_ball().is_some_and(|ball| ball.radius == 1.0);
        Invalid::unless(is_unit_ball, "descent", "needs a Ball domain of radius 1")?;
        Invalid::outside(1..=MAX_STEPS, "held", self.held)?;
        Invalid::outside(0..=MAX_STEPS, "free", self.free)?;
        Invalid::outside(1..=MAX_BATCH, "batch", self.batch.unwrap_or(1))?;
        for (field, value) in [
            ("from", self.from),
            ("stretch", self.stretch),
            ("rate", self.rate.0),
            ("rate", self.rate.1),
            ("residual", self.residual),
            ("height", self.height),
            ("boundary", self.boundary),
        ] {
            Invalid::outside(0.0..=1e12, field, value)?;
        }
        let solid = region.holes().is_empty();
        let cause = "magnifies the centre, so it is for a ball without holes";
        Invalid::unless(solid || self.stretch == 0.0, "stretch", cause)?;
        let cause = "needs a positive `boundary` weight, or nothing makes u vanish on the holes";
        Invalid::unless(solid || self.boundary > 0.0, "descent", cause)
    }
}
