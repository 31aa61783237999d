//! A part's mesh, as it is adapted to the wells, the features and the modes, and then refined.

use super::chain::Chain;
use super::features::{Feature, features};
use super::grading::{Grading, Stretch, around};
use super::levels::{Mode, Solved, Wanted};
use super::mesh::Mesh;
use super::part::{MOST_AXES, Part};
use super::search::{Bounds, Found};
use crate::math::worst;
use num_complex::Complex64;

/// The three meshes have these multiples of a unit of cells on each axis, so every so many of their edges coincide.
pub const MULTIPLES: [usize; 3] = [4, 6, 9];
/// That unit, by dimension.
const UNITS: [usize; MOST_AXES] = [96, 12, 3];
/// The shares of the cells that are even, and that follow the answer, the wells, the features and the modes.
const SHARES: [f64; 5] = [0.08, 0.07, 0.2, 0.5, 0.65];
/// The window is widened if a mode has this share of its mass in the outermost cells.
const CRAMPED: f64 = 1e-6;

pub struct Refinement<'a> {
    pub part: &'a Part,
    pub wanted: Wanted,
    window: Bounds,
    pub wells: Found,
    pub features: Vec<Feature>,
    /// For each axis, from the modes on the last mesh.
    of_modes: Vec<Grading>,
}

/// The cells that the wells ask for on an axis. A mode's tails reach beyond a box.
fn of_wells(wells: &[Bounds], axis: usize) -> Vec<Stretch> {
    let mut sides: Vec<(f64, f64)> = wells.iter().map(|bounds| bounds[axis]).collect();
    sides.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    sides.dedup();
    sides.into_iter().flat_map(|(from, to)| around(from.midpoint(to), to - from, 2)).collect()
}

impl<'a> Refinement<'a> {
    pub fn new(part: &'a Part) -> Self {
        let mut refinement = Self {
            part,
            wanted: Wanted::Balance,
            window: (0..part.dim()).map(|axis| (part.middle(axis), part.middle(axis))).collect(),
            wells: Found { boxes: Vec::new(), searched: 0.0 },
            features: features(part),
            of_modes: vec![Grading::default(); part.dim()],
        };
        for (axis, places) in part.places.iter().enumerate() {
            let (from, to) = (places[0], places[places.len() - 1]);
            refinement.cover(axis, (from - 0.25 * (to - from), to + 0.25 * (to - from)));
            if part.is_periodic(axis) {
                refinement.cover(axis, part.bounds[axis]);
            }
        }
        refinement
    }

    fn cover(&mut self, axis: usize, (from, to): (f64, f64)) {
        let (window, bounds) = (&mut self.window[axis], self.part.bounds[axis]);
        *window = (window.0.min(from).max(bounds.0), window.1.max(to).min(bounds.1));
    }

    pub fn include(&mut self, wells: Found) {
        for axis in 0..self.part.dim() {
            of_wells(&wells.boxes, axis)
                .into_iter()
                .for_each(|(from, to, _)| self.cover(axis, (from, to)));
        }
        self.wells = wells;
    }

    fn grading(&self, axis: usize) -> Grading {
        const BINS: usize = 16;
        let (window, places) = (self.window[axis], &self.part.places[axis]);
        let mut quantiles: Vec<f64> = (0..=BINS)
            .map(|at| places[at * (places.len() - 1) / BINS].clamp(window.0, window.1))
            .collect();
        quantiles.dedup();
        let of_feature = |feature: &Feature| {
            let radius = feature.radii[axis]?;
            let octaves = (self.part.spread(axis) / radius).log2().ceil() as i32;
            Some(around(feature.centre[axis], 1.5 * radius, octaves))
        };
        let features: Vec<Stretch> =
            self.features.iter().filter_map(of_feature).flatten().collect();
        let gradings = [
            Grading::envelope(&[(window.0, window.1, 1.0)], window),
            Grading::following(&quantiles, &vec![1.0; quantiles.len() - 1]),
            Grading::envelope(&of_wells(&self.wells.boxes, axis), window),
            Grading::envelope(&features, window),
            self.of_modes[axis].clone(),
        ];
        Grading::mixed(&SHARES.into_iter().zip(gradings).collect::<Vec<_>>())
    }

    fn mesh(&self, multiple: usize) -> Option<Mesh> {
        let count = multiple * UNITS[self.part.dim() - 1];
        let edges: Vec<Vec<f64>> =
            (0..self.part.dim()).map(|axis| self.grading(axis).edges(count)).collect();
        let is_sound =
            |edges: &Vec<f64>| edges.len() == count + 1 && edges.is_sorted_by(|a, b| a < b);
        edges.iter().all(is_sound).then(|| Mesh::new(self.part, edges))
    }

    /// Whether the operator is symmetric in some weight.
    pub fn is_balanced(&self) -> bool {
        let balances = |mesh: Mesh| Chain::new(self.part, &mesh).balance().is_some();
        let is_real = self.part.imaginary.as_ref().is_none_or(|own| own.constant() == Some(0.0));
        is_real && (self.part.log_weight.is_some() || self.mesh(MULTIPLES[0]).is_some_and(balances))
    }

    pub fn solved(&self, multiple: usize) -> Option<Solved> {
        Solved::new(self.part, self.mesh(multiple)?, self.wanted)
    }

    /// The same, and keeps where the levels lie as a guess for the next mesh.
    pub fn solve(&mut self, multiple: usize) -> Option<Solved> {
        let solved = self.solved(multiple)?;
        self.wanted = solved.wanted;
        Some(solved)
    }

    /// A mode's mass in the outermost cells on one side, where the window ends short of the domain.
    fn rim_at(&self, mesh: &Mesh, mode: &Mode, axis: usize, side: usize) -> f64 {
        let ends =
            [self.window[axis], self.part.bounds[axis]].map(|own| <[f64; 2]>::from(own)[side]);
        if ends[0] == ends[1] {
            0.0
        } else {
            mesh.marginal(&mode.masses, axis)[side * (mesh.count() - 1)]
        }
    }

    pub fn rim(&self, mesh: &Mesh, mode: &Mode) -> f64 {
        (0..2 * mesh.dim()).map(|face| self.rim_at(mesh, mode, face / 2, face % 2)).sum()
    }

    /// Follows some modes, and says whether the window had to be widened for them.
    pub fn adapt(&mut self, mesh: &Mesh, modes: &[&Mode]) -> bool {
        let before = self.window.clone();
        for axis in 0..mesh.dim() {
            let following = |values: &Vec<f64>| {
                (1.0, Grading::following(&mesh.edges[axis], &mesh.marginal(values, axis)))
            };
            let each = modes.iter().flat_map(|mode| [&mode.masses, &mode.energies]).map(following);
            self.of_modes[axis] = Grading::mixed(&each.collect::<Vec<_>>());
            let (from, to) = self.window[axis];
            let [lower, upper] = [0, 1].map(|side| {
                let rim = worst(modes.iter().map(|mode| self.rim_at(mesh, mode, axis, side)));
                if rim > CRAMPED { 0.5 * (to - from) } else { 0.0 }
            });
            self.cover(axis, (from - lower, to + upper));
        }
        before != self.window
    }
}

/// From values on the three meshes, their limit and its error. The scheme is of second order, but the error also
/// covers one of first order.
pub fn extrapolated([coarse, middle, fine]: [Complex64; 3]) -> (Complex64, f64) {
    let factor = ((MULTIPLES[1] as f64 / MULTIPLES[0] as f64).powi(2) - 1.0).recip();
    let [first, second] = [middle + factor * (middle - coarse), fine + factor * (fine - middle)];
    (second, worst([2.0 * (second - first).norm(), 0.5 * (fine - middle).norm()]))
}
