//! One axis, solved once: from the design of its basis to normalised modes and measured levels.

use super::design::Design;
use super::line::Line;
use super::measure::{Level, Measurement, Outputs};
use super::nodes::Nodes;
use super::ritz::{self, Band, Pairs};
use crate::engine::{Engine, EngineError};
use crate::network::{Lift, Model};
use faer::Mat;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// Dividing the modes by √p is tried where ln p varies by more than this.
const STRONG_DRIFT: f64 = 8.0;
/// A mode's sign is that at the first place where it reaches this share of its largest value.
const FIRST_LOBE: f64 = 0.3;

/// Which function of an axis is handed to the user, and what its size is.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// The mode, of mean square 1, or with ∫|u|² = 1 if the domain is not `bounded`.
    Mode { bounded: bool },
    /// The same for the adjoint's mode, ρv.
    Density { bounded: bool },
    /// That, with integral 1.
    Probability,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Factor {
    /// One function for each level, or two if `complex`.
    pub model: Model,
    pub complex: bool,
    pub levels: Vec<Level>,
    /// For each level, the places that cut its mode's square into equal shares.
    pub quantiles: Vec<Vec<f64>>,
    /// Whether the modes were followed only as far as their weight matters, and are not small there.
    pub is_cut_short: bool,
}

/// The model with these columns as the coefficients of its basis.
fn with_coefficients(model: &Model, columns: &Mat<Complex64>, complex: bool) -> Model {
    let mut model = model.clone();
    let network = &mut model.network;
    network.weights.truncate(network.shape.layer(1).offset);
    for column in columns.col_iter() {
        network.weights.extend(column.iter().map(|weight| weight.re));
        network.weights.extend(column.iter().map(|weight| weight.im).filter(|_| complex));
    }
    network.shape.outputs = columns.ncols() * (1 + usize::from(complex));
    model
}

/// Under a strong drift, either the modes are smooth or they are so once multiplied by √p. Ritz values lie above
/// the true ones, so the lower are the better.
fn best_gauge(line: &Line, design: &Design, nodes: &Nodes, band: Band) -> Option<(f64, Pairs)> {
    let basis = ritz::basis(&design.model, nodes);
    let solve = |gauge: f64| Some((gauge, ritz::solve(&design.model, &basis, nodes, gauge, band)?));
    let plain = solve(0.0);
    let is_continuous = line.log_stiffness.is_none() || design.model.features.len() == 1;
    let is_strong = nodes.inner().any(|node| nodes.log_stiffness[node] < -STRONG_DRIFT);
    let gauged = (is_strong && is_continuous).then(|| solve(0.5)).flatten();
    let trace = |(_, pairs): &(f64, Pairs)| {
        pairs.levels.iter().take(band.count).map(|level| level.re).sum::<f64>()
    };
    match (plain, gauged) {
        (Some(plain), Some(gauged)) if trace(&plain) <= trace(&gauged) + 1e-10 * band.spread => {
            Some(plain)
        }
        (plain, gauged) => gauged.or(plain),
    }
}

/// Without a current or a leak, the stationary mode is the constant. An eigensolver would mix it with the modes
/// between basins whose rates are lost in rounding.
fn constant(design: &Design) -> Option<Pairs> {
    let (faces, width) = (design.model.region.faces[0], design.model.network.shape.width);
    let conserves = faces.iter().all(|face| face.conserves() && !face.holds_at_zero());
    let bias = Mat::from_fn(width + 1, 1, |at, _| f64::from(at == width).into());
    conserves.then(|| Pairs { levels: vec![Complex64::ZERO], right: bias, left: None })
}

/// How the computed functions n become the wanted ones: times exp(exponent), and then normalised.
struct Finish<'a> {
    nodes: &'a Nodes,
    wanted: Wanted,
    exponents: Vec<f64>,
    /// The weight of each node in the norm.
    weights: Vec<f64>,
}

impl<'a> Finish<'a> {
    fn new(line: &Line, nodes: &'a Nodes, gauge: f64, wanted: Wanted, is_weighted: bool) -> Self {
        let log_density = |node: usize| nodes.log_stiffness[node] - nodes.diffusion[node].ln();
        let exponent = |node: usize| match wanted {
            Wanted::Mode { .. } => -gauge * nodes.log_stiffness[node],
            _ => log_density(node) - gauge * nodes.log_stiffness[node],
        };
        let mut exponents: Vec<f64> = (0..nodes.places.len()).map(exponent).collect();
        let top = nodes.inner().map(|node| exponents[node]).fold(f64::NEG_INFINITY, f64::max);
        exponents.iter_mut().for_each(|exponent| *exponent -= top);
        let weight = |node: usize| {
            nodes.weights[node] * if is_weighted { log_density(node).exp() } else { 1.0 }
        };
        let mut weights: Vec<f64> = (0..nodes.places.len()).map(weight).collect();
        let total = match wanted {
            _ if is_weighted => nodes.inner().map(|node| weights[node]).sum(),
            Wanted::Mode { bounded: true } | Wanted::Density { bounded: true } => {
                line.ends[1] - line.ends[0]
            }
            _ => 1.0,
        };
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { nodes, wanted, exponents, weights }
    }

    /// The factor that gives a mode its size and its sign.
    fn scale(&self, outputs: &Outputs, mode: usize) -> Complex64 {
        let value = |node: usize| {
            outputs.entry(&outputs.sampled.values, node, mode) * self.exponents[node].exp()
        };
        if self.wanted == Wanted::Probability {
            return self
                .nodes
                .inner()
                .map(|node| value(node) * self.weights[node])
                .sum::<Complex64>()
                .inv();
        }
        let norm = self
            .nodes
            .inner()
            .map(|node| value(node).norm_sqr() * self.weights[node])
            .sum::<f64>()
            .sqrt();
        let size = |node: &usize| {
            outputs.weighted_at(*node, mode)[0].norm() / self.nodes.weights[*node].sqrt()
        };
        let largest = self.nodes.inner().map(|node| size(&node)).fold(0.0, f64::max);
        let first =
            value(self.nodes.inner().find(|node| size(node) >= FIRST_LOBE * largest).unwrap_or(1));
        first.conj() / (first.norm() * norm)
    }
}

fn quantiles(nodes: &Nodes, outputs: &Outputs, mode: usize) -> Vec<f64> {
    const SHARES: usize = 32;
    let mass = |node: usize| outputs.weighted_at(node, mode)[0].norm_sqr();
    let share = nodes.inner().map(mass).sum::<f64>() / SHARES as f64;
    let (mut below, mut places) = (0.5 * share, Vec::new());
    for node in nodes.inner() {
        below += mass(node);
        places.resize(((below / share) as usize).min(SHARES), nodes.places[node]);
    }
    places
}

impl Factor {
    /// `None` if the numbers are not finite.
    pub fn solve(
        line: &Line,
        design: &Design,
        driven: bool,
        (band, wanted): (Band, Wanted),
        engine: &mut dyn Engine<f64>,
    ) -> Result<Option<Self>, EngineError> {
        let in_balance =
            (wanted == Wanted::Probability && !driven).then(|| constant(design)).flatten();
        let solved =
            || best_gauge(line, design, &Nodes::new(line, design.panels.clone(), driven), band);
        let Some((gauge, pairs)) = in_balance.map(|pairs| (0.0, pairs)).or_else(solved) else {
            return Ok(None);
        };
        /// The fresh nodes lie on panels that are cut off their middles.
        const CUT: f64 = 0.47;
        let nodes = Nodes::new(
            line,
            design.panels.iter().flat_map(|panel| panel.cut(panel.at(CUT))).collect(),
            driven,
        );
        let complex = driven || line.is_complex();
        let mut outputs = |columns: &Mat<Complex64>| {
            Outputs::new(
                &with_coefficients(&design.model, columns, complex),
                complex,
                &nodes,
                gauge,
                engine,
            )
        };
        let right = outputs(&pairs.right)?;
        let left = pairs.left.as_ref().map(outputs).transpose()?;
        let left = left.as_ref().unwrap_or(&right);
        let levels =
            Measurement { gap: band.spread, line, nodes: &nodes, gauge, right: &right, left }
                .levels();

        let (columns, outputs) = match wanted {
            Wanted::Mode { .. } => (&pairs.right, &right),
            _ => (pairs.left.as_ref().unwrap_or(&pairs.right), left),
        };
        let is_mode = matches!(wanted, Wanted::Mode { .. });
        let is_cut_short = is_mode
            && design.model.region.faces[0]
                .iter()
                .any(|face| face.is_open() && !face.holds_at_zero());
        let finish = Finish::new(
            line,
            &nodes,
            gauge,
            wanted,
            is_cut_short || (is_mode && line.log_stiffness.is_some()),
        );
        let scales: Vec<Complex64> =
            (0..levels.len()).map(|mode| finish.scale(outputs, mode)).collect();
        let columns =
            Mat::from_fn(columns.nrows(), columns.ncols(), |i, j| columns[(i, j)] * scales[j]);
        let mut model = with_coefficients(&design.model, &columns, complex);
        if let Lift::Ends { exponent, .. } = &mut model.lift
            && nodes.inner().any(|node| finish.exponents[node] != 0.0)
        {
            *exponent = Some(nodes.table(|node| finish.exponents[node]));
        }
        let quantiles = (0..levels.len()).map(|mode| quantiles(&nodes, outputs, mode)).collect();
        Ok(Some(Self { model, complex, levels, quantiles, is_cut_short }))
    }

    /// The model of only some levels, each with an imaginary part if `complex`.
    pub fn keeping(&self, places: &[usize], complex: bool) -> Model {
        let [own, new] = [self.complex, complex].map(|complex| 1 + usize::from(complex));
        let kept = |i: usize, j: usize| f64::from(i / own == places[j / new] && i % own == j % new);
        let mut model = self.model.clone();
        model.mix(Mat::from_fn(model.functions(), places.len() * new, kept).as_ref());
        model
    }
}
