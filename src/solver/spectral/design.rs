//! Lays out one axis's basis: the stretch that it covers, a coordinate (chart) on each smooth piece, and sines of
//! those whose frequencies reach what the modes need.

use super::axis::{AxisAnalysis, DEPTH, End};
use super::line::{Line, OUTWARD, sample};
use super::mesh::{Mesh, Panel};
use super::window::Depths;
use crate::math::random::Random;
use crate::math::{linspace, worst};
use crate::network::{Activation, Chart, Feature, Knot, Lift, Model, Network, Shape};
use crate::problem::{Condition, Region};
use std::f64::consts::PI;

const FIRST_PANELS: usize = 5;
/// A panel that the coefficients need is given this many radians of the chart, and so is a knot's width.
const RADIANS_PER_PANEL: f64 = 6.0;
/// Coefficients that bend a mode by less than this over a panel get fewer, in proportion.
const FAINT: f64 = 1e-4;
/// At this depth the need for resolution has fallen by half.
const FADING_DEPTH: f64 = 8.0;
const PLACES_PER_PANEL: usize = 8;
const MAX_KNOTS: usize = 40;
/// The basis resolves this multiple of the half-waves that the modes need, and so many more.
const OVERSAMPLING: (f64, f64) = (1.15, 10.0);
/// Sines whose period is longer than the piece can meet any condition at its ends. That takes this many more
/// functions, and at least this share more.
const SURPLUS: (f64, f64) = (16.0, 0.15);
/// Each round resolves this much more, and follows the modes this much deeper.
pub const WIDENING: f64 = 1.3;
const DEEPENING: f64 = 2.0;
/// The half-waves of the fastest sine that one Gauss rule integrates, when multiplied by another.
const HALF_WAVES_PER_RULE: f64 = 3.2;

/// An axis's basis, and the panels on which to integrate.
pub struct Design {
    /// Its one output is zero.
    pub model: Model,
    pub panels: Vec<Panel>,
}

/// The stretch that the modes reach. Where it ends short of the domain, it has an open face.
fn region(line: &Line, analysis: &AxisAnalysis, depths: &Depths, depth: f64) -> Region {
    let window = depths.window(depth);
    let bounds = [0, 1].map(|side| window[side].unwrap_or(analysis.span[side]));
    let face = |side: usize| match (window[side], analysis.ends[side]) {
        (None, End::Face) => line.faces[side],
        // Against a drift that confines, a mode does not die away: the weight does.
        _ => Condition::Open {
            end: Some(line.ends[side]).filter(|end| end.is_finite()),
            held: OUTWARD[side] * line.growth.at(&[bounds[side]]) >= 0.0,
        },
    };
    Region::axes([(bounds.into(), [0, 1].map(face))])
}

/// Even panels, unless the modes fill only some short `stretches`, which could hide between those panels' places.
fn first_edges(from: f64, to: f64, mut stretches: Vec<[f64; 2]>) -> Vec<f64> {
    const SHORT: f64 = 0.1;
    let filled: f64 = stretches.iter().map(|[start, end]| end - start).sum();
    if stretches.len() < 2 || filled > SHORT * (to - from) {
        stretches = vec![[from, to]];
    }
    let last = stretches.len() - 1;
    (stretches[0][0], stretches[last][1]) = (from, to);
    let mut edges: Vec<f64> = stretches
        .iter()
        .flat_map(|[start, end]| linspace(*start, *end, FIRST_PANELS + 1))
        .collect();
    edges.pop();
    edges.push(to);
    edges
}

/// At places along a piece, the radians per unit of length that the modes up to this energy need.
fn needs(
    line: &Line,
    analysis: &AxisAnalysis,
    depths: &Depths,
    piece: &[Panel],
    energy: f64,
) -> Vec<(f64, f64)> {
    let share = |at: usize| (at as f64 + 0.5) / PLACES_PER_PANEL as f64;
    let places: Vec<f64> = piece
        .iter()
        .flat_map(|panel| (0..PLACES_PER_PANEL).map(|at| panel.at(share(at))))
        .collect();
    let [q, b, v, im] = [&line.diffusion, &line.growth, &line.potential, &line.imaginary]
        .map(|field| sample(field, &places));
    let need = |at: usize| {
        let length = piece[at / PLACES_PER_PANEL].length();
        // A current round a ring makes layers only where it stagnates.
        let drift = if analysis.likeness.driven {
            4.0 * b[at].abs() / length
        } else {
            0.25 * b[at] * b[at]
        };
        let squared = (energy - v[at]).hypot(im[at] - analysis.likeness.imaginary) / q[at] + drift;
        let rough = RADIANS_PER_PANEL / length * (squared * length * length / FAINT).min(1.0);
        let fading = 1.0 + (depths.near(places[at]) / FADING_DEPTH).powi(2);
        (places[at], squared.sqrt().hypot(rough) / fading)
    };
    (0..places.len()).map(need).collect()
}

/// A knot that covers the stretch around `needs[at]` where the need is at least half as large.
fn knot(chart: &Chart, needs: &[(f64, f64)], at: usize) -> Knot {
    let (place, need) = needs[at];
    let alike = |other: &&(f64, f64)| (0.5..=2.0).contains(&(other.1 / need));
    let from = needs[..at].iter().rev().take_while(alike).last().map_or(place, |other| other.0);
    let to = needs[at..].iter().take_while(alike).last().map_or(place, |other| other.0);
    let (centre, width) = (0.5 * (from + to), (0.5 * (to - from)).max(RADIANS_PER_PANEL / need));
    Knot {
        centre,
        width,
        height: (need - chart.rate(place)).max(0.0) * width.hypot(place - centre),
    }
}

/// The chart on which the fewest even half-waves meet every need, and their number. Knots are added one at a
/// time, each where the chart falls shortest.
fn fit(piece: &[Panel], needs: &[(f64, f64)]) -> (Chart, f64) {
    let (from, to) = (piece[0].from, piece[piece.len() - 1].to);
    let least = needs.iter().map(|(_, need)| *need).fold(f64::INFINITY, f64::min);
    let mut chart = Chart { from, to, base: least.max(1.0 / (to - from)), knots: Vec::new() };
    let mut best = (chart.clone(), f64::INFINITY);
    for _ in 0..MAX_KNOTS {
        let shortfalls: Vec<f64> =
            needs.iter().map(|(place, need)| need / chart.rate(*place)).collect();
        let at =
            (0..needs.len()).max_by(|a, b| shortfalls[*a].total_cmp(&shortfalls[*b])).unwrap_or(0);
        let half_waves = worst([shortfalls[at], 1.0]) * chart.phase(to) / PI;
        if half_waves < best.1 {
            best = (chart.clone(), half_waves);
        }
        chart.knots.push(knot(&chart, needs, at));
    }
    best
}

/// The frequencies and phases of the basis functions on one piece: pairs of a sine and a cosine.
fn sines(resolved: f64, random: &mut Random) -> Vec<(f64, f64)> {
    /// A frequency is drawn from this share of its place on the even ladder.
    const SCATTER: f64 = 0.2;
    let pairs = (0.5 * (resolved + SURPLUS.0.max(SURPLUS.1 * resolved))).ceil();
    let pair = |rung: usize| {
        let frequency = PI * resolved * (rung as f64 - SCATTER * random.uniform()) / pairs;
        let phase = PI * random.uniform();
        [(frequency, phase), (frequency, phase + 0.5 * PI)]
    };
    (1..=pairs as usize).flat_map(pair).collect()
}

/// A panel, cut until no part spans more than a share `most` of its chart.
fn subdivided(panel: Panel, chart: &Chart, most: f64) -> Vec<Panel> {
    let parts =
        ((chart.phase(panel.to) - chart.phase(panel.from)) / chart.phase(chart.to) / most).ceil();
    match parts {
        2.0.. => panel
            .cut(panel.at((0.5 * parts).floor() / parts))
            .into_iter()
            .flat_map(|part| subdivided(part, chart, most))
            .collect(),
        _ => vec![panel],
    }
}

/// The stretch of an axis that a round covers, and how finely.
pub struct Outline {
    region: Region,
    /// Each smooth piece's chart, the half-waves to resolve on it, and its panels.
    pieces: Vec<(Chart, f64, Vec<Panel>)>,
}

impl Outline {
    /// For the modes up to an energy. `None` if the coefficients cannot be resolved.
    pub fn new(line: &Line, analysis: &AxisAnalysis, energy: f64, round: usize) -> Option<Self> {
        let depths = Depths::new(&analysis.sturm, energy);
        let region = region(line, analysis, &depths, DEPTH + DEEPENING * round as f64);
        let (from, to) = region.bounds(0);
        let edges = first_edges(from, to, depths.stretches(DEPTH));
        let mut mesh = Mesh::new(line, &edges, analysis.landmarks.clone());
        mesh.resolve(to - from);
        if mesh.is_overfull() {
            return None;
        }
        let piece = |panels: &[Panel]| {
            let (chart, half_waves) = fit(panels, &needs(line, analysis, &depths, panels, energy));
            (
                chart,
                (OVERSAMPLING.0 * half_waves + OVERSAMPLING.1) * WIDENING.powi(round as i32),
                panels.to_vec(),
            )
        };
        Some(Self { pieces: mesh.pieces().map(piece).collect(), region })
    }

    /// About how many basis functions it takes.
    pub fn width(&self) -> f64 {
        self.pieces
            .iter()
            .map(|(_, resolved, _)| resolved + SURPLUS.0.max(SURPLUS.1 * resolved))
            .sum()
    }

    /// The gap that the stretch alone would set between levels.
    pub fn least_gap(&self, line: &Line) -> f64 {
        let (from, to) = self.region.bounds(0);
        let least = sample(&line.diffusion, &linspace(from, to, 7)[1..6])
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        least / (to - from).powi(2)
    }

    pub fn design(self, random: &mut Random) -> Design {
        let inputs = self.pieces.len();
        let (mut weights, mut panels) = (Vec::new(), Vec::new());
        for (input, (chart, resolved, coarse)) in self.pieces.iter().enumerate() {
            for (frequency, phase) in sines(*resolved, random) {
                weights
                    .extend((0..inputs).map(|other| if other == input { frequency } else { 0.0 }));
                weights.push(phase);
            }
            panels.extend(
                coarse
                    .iter()
                    .flat_map(|panel| subdivided(*panel, chart, HALF_WAVES_PER_RULE / resolved)),
            );
        }
        let shape = Shape {
            inputs,
            width: weights.len() / (inputs + 1),
            depth: 1,
            outputs: 1,
            activation: Activation::Sine,
        };
        weights.resize(shape.parameters(), 0.0);
        let held = [(0, 0), (1, inputs - 1)].map(|(side, piece)| {
            self.region.faces[0][side].holds_at_zero().then(|| self.pieces[piece].0.clone())
        });
        let features = self.pieces.into_iter().map(|(chart, ..)| Feature::Charted(chart)).collect();
        let model = Model {
            lift: Lift::Ends { held, exponent: None },
            ..Model::new(self.region, features, Network { shape, weights })
        };
        Design { model, panels }
    }
}
