//! An operator on an interval, in units in which its low levels are of order 1.

use crate::formula::Formula;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Face {
    Zero,
    Neumann,
    NoFlux,
    Robin(f64),
    Natural,
    Periodic,
    /// So far out that the modes do not feel it. The finer solve moves it further, so a level that
    /// does feel it gets a large error and is dropped.
    Far,
}

/// −(P u′)′ + P U′ u′ + (V + iW) u = λ w u. P is constant where there is a landscape U.
#[derive(Clone, Debug)]
pub struct Line {
    pub ends: [f64; 2],
    pub faces: [Face; 2],
    /// P.
    pub stiffness: Formula,
    /// U. The drift is −P U′.
    pub landscape: Formula,
    /// V.
    pub potential: Formula,
    /// W.
    pub imaginary: Formula,
    /// w.
    pub weight: Formula,
    /// Where a coefficient jumps or has a kink.
    pub jumps: Vec<f64>,
    /// Places, each with the length of the elements there. Elements double in length away from them.
    pub details: Vec<(f64, f64)>,
    /// The number of equal elements before any is split.
    pub elements: usize,
    /// The degree of the coarser solve.
    pub degree: usize,
}

impl Line {
    /// −P u″ = λ u.
    pub fn free(ends: [f64; 2], faces: [Face; 2], stiffness: f64) -> Self {
        Self {
            ends,
            faces,
            stiffness: stiffness.into(),
            landscape: 0.0.into(),
            potential: 0.0.into(),
            imaginary: 0.0.into(),
            weight: 1.0.into(),
            jumps: Vec::new(),
            details: Vec::new(),
            elements: 8,
            degree: 16,
        }
    }

    pub fn length(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    pub fn is_ring(&self) -> bool {
        self.faces[0] == Face::Periodic
    }

    /// On an interval, u = exp(U/2) ψ makes the drift symmetric. On a ring it need not.
    pub fn is_symmetric(&self) -> bool {
        self.imaginary.is(0.0) && (self.landscape.is(0.0) || !self.is_ring())
    }

    pub fn drift(&self) -> Formula {
        -self.stiffness.clone() * self.landscape.slope()
    }
}
