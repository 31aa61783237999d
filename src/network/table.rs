//! A function of one variable, kept as its values at the Gauss nodes of some panels.

use crate::math::quadrature::{NODES, PanelRule};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interpolant {
    /// In ascending order: each panel's ends, and the values.
    pub panels: Vec<([f64; 2], [f64; NODES])>,
}

impl Interpolant {
    /// Beyond the panels, the value at their nearest end.
    pub fn at(&self, x: f64) -> f64 {
        let place = self.panels.partition_point(|([_, to], _)| *to < x);
        let panel = self.panels.get(place).or(self.panels.last());
        panel.map_or(0.0, |([from, to], values)| {
            PanelRule::get().interpolate(values, ((x - from) / (to - from)).clamp(0.0, 1.0))
        })
    }
}
