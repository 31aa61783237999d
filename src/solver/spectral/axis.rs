//! A look at one axis before any basis is laid out: how far it must be followed, and roughly where its levels lie.

use super::line::{Line, OUTWARD, sample};
use super::mesh::{Mesh, Panel};
use super::sturm::{Likeness, SturmCount};
use super::window::Depths;
use crate::math::linspace;
use crate::math::quadrature::PanelRule;

/// An infinite axis is followed from 2⁻ᴺ to 2ᴺ, which covers any system of units.
const OCTAVES: i32 = 100;
/// A barrier is looked for at this many places per octave.
const PLACES_PER_OCTAVE: i32 = 32;
/// A finite axis starts as this many panels. An odd number keeps the middle off their edges.
const FIRST_PANELS: usize = 15;
/// Beyond this depth a mode's square is below 1e-12 of its peak.
pub const DEPTH: f64 = 14.0;
/// The refinements between two looks at the levels, and the most looks.
const REFINEMENTS: usize = 6;
const LOOKS: usize = 40;
/// Under a drift, other wells are looked for up to this many widths of the first away.
const SIGHT: f64 = 1e3;
/// Cells per panel, in the rough Sturm count and in the fine one.
const CELLS: [usize; 2] = [6, 18];

/// What lies at an end of the stretch that is looked at.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// The problem's own face.
    Face,
    /// The axis goes on for ever.
    Horizon,
    /// The top of a barrier, behind which the potential falls without bound.
    Barrier,
}

pub struct AxisAnalysis {
    pub span: [f64; 2],
    pub ends: [End; 2],
    pub likeness: Likeness,
    pub landmarks: Vec<f64>,
    pub sturm: SturmCount,
    /// The lowest levels of the Sturm count, and how far each may be from the true one.
    pub levels: Vec<f64>,
    pub doubts: Vec<f64>,
    /// How many of those have modes that die away on an infinite axis.
    pub bound: usize,
}

/// Places at growing distances from `start`, for as long as the coefficients are finite.
fn outward(line: &Line, start: f64, side: usize, per_octave: i32) -> Vec<f64> {
    let distances = (-OCTAVES * per_octave..=OCTAVES * per_octave)
        .map(|step| (f64::from(step) / f64::from(per_octave)).exp2());
    let mut places: Vec<f64> = distances
        .filter(|distance| *distance > 1e-6 * start.abs())
        .map(|distance| start + OUTWARD[side] * distance)
        .collect();
    let values: Vec<Vec<f64>> = line.fields().map(|field| sample(field, &places)).collect();
    let finite = |at: usize| values.iter().all(|field| field[at].abs() < 1e130);
    let first = (0..places.len()).find(|at| finite(*at)).unwrap_or(0);
    let end = (first..places.len()).find(|at| !finite(*at)).unwrap_or(places.len());
    places.truncate(end.max(first + 1));
    places.split_off(first)
}

/// Where the potential falls without bound: the top of the last barrier before that, if there is one.
fn barrier(line: &Line, start: f64, side: usize) -> Option<f64> {
    let places = outward(line, start, side, PLACES_PER_OCTAVE);
    let values = sample(&line.potential, &places);
    let [.., far] = values[..] else { return None };
    let nearer = values[values.len().saturating_sub(4 * PLACES_PER_OCTAVE as usize)];
    let falls = nearer < 0.0 && far < 2.0 * nearer && line.growth.constant() == Some(0.0);
    let top = (1..values.len()).rev().find(|at| values[at - 1] < values[*at]);
    top.filter(|_| falls).map(|at| places[at])
}

/// The edges of the first panels, and what lies at the two ends.
fn first_edges(line: &Line) -> (Vec<f64>, [End; 2]) {
    let [from, to] = line.ends;
    if (to - from).is_finite() {
        let mut edges = linspace(from, to, FIRST_PANELS + 1);
        edges[FIRST_PANELS] = to;
        return (edges, [End::Face; 2]);
    }
    let start = line.ends.into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
    let (mut edges, mut ends) = (vec![start], [End::Face; 2]);
    for side in (0..2).filter(|side| line.ends[*side].is_infinite()) {
        let mut places = outward(line, start, side, 1);
        ends[side] = End::Horizon;
        if let Some(top) = barrier(line, start, side) {
            places.retain(|x| (x - start).abs() < (top - start).abs());
            places.push(top);
            ends[side] = End::Barrier;
        }
        edges.extend(places);
    }
    edges.sort_by(f64::total_cmp);
    (edges, ends)
}

/// Whether the drift carries a net current round a ring, so that no weight makes the operator symmetric.
fn is_driven(line: &Line, mesh: &Mesh) -> bool {
    let (places, weights): (Vec<f64>, Vec<f64>) =
        mesh.panels.iter().flat_map(|panel| PanelRule::get().on(panel.from, panel.to)).unzip();
    let growth = sample(&line.growth, &places);
    let integral = |of: fn(f64) -> f64| {
        growth.iter().zip(&weights).map(|(b, weight)| of(*b) * weight).sum::<f64>()
    };
    integral(|b| b).abs() > 1e-11 * integral(f64::abs)
}

/// Refines the mesh where the lowest `count` levels, as it now gives them, say that it matters. False if it
/// was fine already.
fn improve(line: &Line, likeness: Likeness, mesh: &mut Mesh, count: usize) -> bool {
    let sturm = SturmCount::new(line, likeness, mesh, CELLS[0]);
    let span = [mesh.panels[0].from, mesh.panels[mesh.panels.len() - 1].to];
    let [ground, top] = [0, count - 1].map(|place| sturm.level(place));
    let [narrow, wide] = [ground, top].map(|level| {
        let window = Depths::new(&sturm, level).window(2.0 * DEPTH);
        [0, 1].map(|side| window[side].unwrap_or(span[side]))
    });
    let width = narrow[1] - narrow[0];
    let may_hide_a_well = |x: &f64| {
        let is_near = (x - narrow[0]).abs() < SIGHT * width;
        line.potential.at(&[*x]) <= top && (is_near || line.growth.constant() == Some(0.0))
    };
    let matters = |panel: &Panel, landmarks: &[f64]| {
        (panel.to > wide[0] && panel.from < wide[1]) || landmarks.iter().any(may_hide_a_well)
    };
    // Until a well has been found on an infinite axis, the width says nothing.
    let length = |panel: &Panel| match (line.ends[1] - line.ends[0]).is_finite() {
        true => width,
        false => width.min(2.0 * panel.from.abs().max(panel.to.abs())),
    };
    let has_cut = (0..REFINEMENTS).take_while(|_| mesh.close_in_on_wells(top)).count() > 0;
    (0..REFINEMENTS).take_while(|_| mesh.refine(matters, length)).count() > 0 || has_cut
}

impl AxisAnalysis {
    /// Finds the lowest `count` levels. `imaginary` is the imaginary part near which modes are wanted. `None`
    /// if the coefficients cannot be resolved.
    pub fn new(line: &Line, count: usize, imaginary: f64) -> Option<Self> {
        let (edges, ends) = first_edges(line);
        let span = [edges[0], edges[edges.len() - 1]];
        let mut mesh = Mesh::new(line, &edges, Vec::new());
        let mut likeness = Likeness { driven: false, imaginary };
        if line.is_ring() {
            mesh.resolve(span[1] - span[0]);
            likeness.driven = line.log_stiffness.is_none() && is_driven(line, &mesh);
        }
        (0..LOOKS).find(|_| mesh.is_overfull() || !improve(line, likeness, &mut mesh, count))?;
        if mesh.is_overfull() {
            return None;
        }
        let [rough, sturm] = CELLS.map(|cells| SturmCount::new(line, likeness, &mesh, cells));
        let levels: Vec<f64> = (0..count).map(|place| sturm.level(place)).collect();
        let doubts: Vec<f64> =
            (0..count).map(|place| (rough.level(place) - levels[place]).abs()).collect();
        let dies_away = |level: &f64| {
            let depths = Depths::new(&sturm, *level).at_ends();
            (0..2).all(|side| match ends[side] {
                End::Face => true,
                End::Horizon => depths[side] > 2.0 * DEPTH,
                End::Barrier => depths[side] > 0.0,
            })
        };
        // The edge of a continuum can seem just bound, by no more than the count's doubt.
        let bound = (0..count).take_while(|at| dies_away(&(levels[*at] + doubts[*at]))).count();
        levels.iter().all(|level| level.abs() < 1e130).then_some(Self {
            span,
            ends,
            likeness,
            landmarks: mesh.landmarks,
            sturm,
            levels,
            doubts,
            bound,
        })
    }

    /// The energy from which the spectrum is continuous, if the levels have reached it.
    pub fn threshold(&self) -> Option<f64> {
        self.levels.get(self.bound).copied()
    }

    /// How far a level may be moved by ending the axis at a barrier.
    pub fn leak(&self, place: usize) -> f64 {
        if !self.ends.contains(&End::Barrier) {
            return 0.0;
        }
        let Some(level) = self.levels.get(place) else { return f64::INFINITY };
        let depths = Depths::new(&self.sturm, *level).at_ends();
        let through = (0..2)
            .filter(|side| self.ends[*side] == End::Barrier)
            .map(|side| (-2.0 * depths[side]).exp());
        through.sum::<f64>() * (self.levels[1] - self.levels[0])
    }

    /// How far a true level may lie from the Sturm count's.
    pub fn margin(&self, place: usize) -> f64 {
        /// A share of the mean gap, for the doubt that two counts share.
        const SHARED: f64 = 1e-3;
        let gap = (self.levels[self.levels.len() - 1] - self.levels[0]) / self.levels.len() as f64;
        self.doubts[place] + SHARED * gap + 1e-11 * self.levels[place].abs()
    }
}
