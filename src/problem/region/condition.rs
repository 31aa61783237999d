//! What a solution must do on a face.

use serde::{Deserialize, Serialize};

/// The condition on one face, with n its outward normal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Condition {
    /// u = 0.
    Zero,
    /// ∂u/∂n = 0.
    Neumann,
    /// ∂u/∂n + au = 0.
    Robin(f64),
    /// The equation's own flux vanishes.
    NoFlux,
    /// The solution stays bounded, at an end where the stiffness vanishes.
    Natural,
    /// The face is joined to the opposite one.
    Periodic,
    /// No face: the domain goes on to `end`, or for ever. Where a solver has set a finite bound here,
    /// nothing beyond it matters, and its functions may be `held` at zero on it.
    Open { end: Option<f64>, held: bool },
}

impl Condition {
    /// An infinite end, as a problem states it.
    pub const INFINITE: Self = Self::Open { end: None, held: true };

    /// Whether functions are made to vanish on the face.
    pub fn holds_at_zero(self) -> bool {
        matches!(self, Self::Zero | Self::Open { held: true, .. })
    }

    /// Whether it lets no probability out or in.
    pub fn conserves(self) -> bool {
        self != Self::Zero && self.robin().is_none_or(|a| a == 0.0)
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::Open { .. })
    }

    /// The a of ∂u/∂n + au = 0, if the condition has that form.
    pub fn robin(self) -> Option<f64> {
        match self {
            Self::Neumann => Some(0.0),
            Self::Robin(a) => Some(a),
            _ => None,
        }
    }
}
