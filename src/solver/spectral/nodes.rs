//! An axis's coefficients at the nodes of a quadrature.

use super::line::{Line, sample};
use super::mesh::{Grade, Panel};
use crate::math::quadrature::{NODES, PanelRule, gauss_legendre};
use crate::network::Interpolant;
use crate::solver::sampling::Block;
use num_complex::Complex64;
use std::ops::Range;

/// Gauss nodes for the integral of b from one node to the next.
const NODES_BETWEEN: usize = 5;

/// The two ends come first and last, with weight 0.
pub struct Nodes {
    pub panels: Vec<Panel>,
    pub places: Vec<f64>,
    pub weights: Vec<f64>,
    pub diffusion: Vec<f64>,
    pub growth: Vec<f64>,
    pub potential: Vec<Complex64>,
    /// ln p, less its largest value. It is 0 on a driven ring, where b stays a term of its own.
    pub log_stiffness: Vec<f64>,
    pub driven: bool,
}

/// ∫b from the first inner node to each place.
fn integrated(line: &Line, places: &[f64]) -> Vec<f64> {
    let rule = gauss_legendre(NODES_BETWEEN, 0.0, 1.0);
    let between: Vec<f64> = places
        .windows(2)
        .flat_map(|pair| rule.iter().map(|(share, _)| pair[0] + share * (pair[1] - pair[0])))
        .collect();
    let growth = sample(&line.growth, &between);
    let rise = |at: usize| {
        let mean: f64 =
            growth[at * NODES_BETWEEN..].iter().zip(&rule).map(|(b, (_, weight))| b * weight).sum();
        mean * (places[at + 1] - places[at])
    };
    let mut sums = vec![-rise(0), 0.0];
    for at in 1..places.len() - 1 {
        sums.push(sums[at] + rise(at));
    }
    sums
}

impl Nodes {
    pub fn new(line: &Line, panels: Vec<Panel>, driven: bool) -> Self {
        let inner = panels.iter().flat_map(|panel| PanelRule::get().on(panel.from, panel.to));
        let [first, last] = [panels[0].from, panels[panels.len() - 1].to].map(|end| [(end, 0.0)]);
        let (places, weights): (Vec<f64>, Vec<f64>) =
            first.into_iter().chain(inner).chain(last).unzip();
        let mut log_stiffness = match &line.log_stiffness {
            Some(field) => sample(field, &places),
            None if driven => vec![0.0; places.len()],
            None => integrated(line, &places),
        };
        let top =
            log_stiffness[1..places.len() - 1].iter().copied().fold(f64::NEG_INFINITY, f64::max);
        log_stiffness.iter_mut().for_each(|log| *log -= top);
        let parts =
            sample(&line.potential, &places).into_iter().zip(sample(&line.imaginary, &places));
        Self {
            potential: parts.map(|(re, im)| Complex64::new(re, im)).collect(),
            diffusion: sample(&line.diffusion, &places),
            growth: sample(&line.growth, &places),
            panels,
            places,
            weights,
            log_stiffness,
            driven,
        }
    }

    /// The nodes of the quadrature itself.
    pub fn inner(&self) -> Range<usize> {
        1..self.places.len() - 1
    }

    pub fn ends(&self) -> [usize; 2] {
        [0, self.places.len() - 1]
    }

    pub fn panel_of(&self, node: usize) -> &Panel {
        &self.panels[(node - 1) / NODES]
    }

    pub fn is_singular(&self, node: usize) -> bool {
        self.panel_of(node).grade == Grade::Singular
    }

    pub fn blocks(&self) -> Vec<Block> {
        Block::pack(&self.places.iter().map(|x| vec![*x]).collect::<Vec<_>>())
    }

    /// A function of the node, to be evaluated anywhere.
    pub fn table(&self, of: impl Fn(usize) -> f64) -> Interpolant {
        let values = |(at, panel): (usize, &Panel)| {
            ([panel.from, panel.to], std::array::from_fn(|node| of(1 + at * NODES + node)))
        };
        Interpolant { panels: self.panels.iter().enumerate().map(values).collect() }
    }
}
