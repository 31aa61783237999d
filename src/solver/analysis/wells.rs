//! The wells of a potential, each as the Gaussian of least energy in it. Unlike a minimum, that exists for a
//! Coulomb point and a square well too, and it bounds a level from above.

use super::effective_potential::EffectivePotential;
use super::extremes::{box_of_minimum, summit};
use crate::expression::Field;
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, normal_quantile};
use crate::problem::Region;
use crate::solver::sampling::Sequence;
use crate::solver::sampling::cube::Cube;

/// No well is looked for beyond this distance, or narrower than its inverse.
const HORIZON: f64 = 1e18;
/// On a bounded axis, a Gaussian is no wider than this share of the half-width.
const WIDEST: f64 = 0.4;
/// In more dimensions than this, the search starts from one point only.
pub const MANY_AXES: usize = 12;
const SWEEPS: usize = 150;
/// The search ends when no step is longer than this many widths.
const SETTLED: f64 = 0.02;
const SCATTERED_STARTS: usize = 16;
const MAX_TERMS: usize = 32;
const MAX_WELLS: usize = 12;
/// The range of an exponent.
const MILD: f64 = 3.0;

#[derive(Clone, Debug, Default)]
pub struct Well {
    pub centre: Vec<f64>,
    /// The standard deviations of ψ².
    pub widths: Vec<f64>,
    pub energy: f64,
    /// Q/σ² along each axis, which is the gap of a harmonic well.
    pub gaps: Vec<f64>,
}

/// Blocks of quasi-random standard normal points.
pub fn normal_blocks(dim: usize, key: u64, count: usize) -> Vec<Vec<Row>> {
    let cube = Cube::of_dimension(dim, Sequence::Sobol, key);
    let block = |index: usize| {
        cube.block(&std::array::from_fn(|p| index * BLOCK + p))
            .iter()
            .map(|row| row.map(normal_quantile))
            .collect()
    };
    (0..count).map(block).collect()
}

impl Well {
    /// Standard normal points as points of this Gaussian, widened by `factor`.
    pub fn spread(&self, normals: &[Row], factor: f64) -> Vec<Row> {
        normals
            .iter()
            .enumerate()
            .map(|(axis, row)| *row * (factor * self.widths[axis]) + self.centre[axis])
            .collect()
    }

    fn with_gaps(self, diffusions: &[f64]) -> Self {
        let gaps =
            diffusions.iter().zip(&self.widths).map(|(q, width)| q / (width * width)).collect();
        Self { gaps, ..self }
    }

    pub fn kinetic_energy(&self) -> f64 {
        0.25 * self.gaps.iter().sum::<f64>()
    }

    pub fn least_gap(&self) -> f64 {
        self.gaps.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The distance from the centre along an axis, the short way round a periodic one.
    pub fn offset(&self, region: &Region, axis: usize, x: f64) -> f64 {
        region.shortest(axis, x - self.centre[axis])
    }

    fn holds(&self, region: &Region, point: &[f64]) -> bool {
        (0..point.len())
            .all(|axis| self.offset(region, axis, point[axis]).abs() < 1.5 * self.widths[axis])
    }
}

struct Search<'a> {
    effective: &'a EffectivePotential<'a>,
    /// Normal points, and their mirror images.
    normals: [Vec<Row>; 2],
}

impl Search<'_> {
    fn widest(&self, axis: usize) -> f64 {
        (WIDEST * self.effective.region().half_width(axis)).min(HORIZON)
    }

    /// Σ Q/4σ² + the mean of V.
    fn energy(&self, well: &Well, diffusions: &[f64]) -> f64 {
        /// So many of the lowest values are raised to the next, or the search would move a point onto a pole.
        const RAISED: usize = 3;
        let mut values: Vec<f64> = self
            .normals
            .iter()
            .flat_map(|normals| self.effective.on(&well.spread(normals, 1.0)).0)
            .collect();
        let (lowest, floor, _) = values.select_nth_unstable_by(RAISED, f64::total_cmp);
        lowest.fill(*floor);
        let kinetic: f64 =
            diffusions.iter().zip(&well.widths).map(|(q, width)| 0.25 * q / (width * width)).sum();
        kinetic + values.iter().sum::<f64>() / values.len() as f64
    }

    /// The narrowest round Gaussian about a point that has less energy than a wider one.
    fn round(&self, centre: Vec<f64>, diffusions: &[f64]) -> Well {
        let largest = diffusions.iter().copied().fold(0.0, f64::max);
        let at = |size: f64| {
            let widths = (0..centre.len())
                .map(|axis| (size * (diffusions[axis] / largest).sqrt()).min(self.widest(axis)))
                .collect();
            let well = Well { centre: centre.clone(), widths, ..Well::default() };
            Well { energy: self.energy(&well, diffusions), ..well }
        };
        let mut size = HORIZON.recip();
        let mut best = at(size);
        loop {
            size *= 2.0;
            let wider = at(size);
            if wider.energy >= best.energy || wider.energy.is_nan() {
                return best;
            }
            best = wider;
        }
    }

    /// The Gaussian with its centre (`kind` 0) or its width (1) changed along an axis by a step.
    fn moved(&self, well: &Well, (kind, axis): (usize, usize), step: f64) -> Well {
        let (mut moved, region) = (well.clone(), self.effective.region());
        let (from, to) = region.bounds(axis);
        match kind {
            0 => {
                moved.centre[axis] =
                    region.wrap(axis, well.centre[axis] + step * well.widths[axis]).clamp(from, to)
            }
            _ => {
                moved.widths[axis] =
                    (well.widths[axis] * step.clamp(-1.0, 1.0).exp()).min(self.widest(axis))
            }
        }
        moved
    }

    /// Between particles, a Gaussian may let one of them go, although the true mode binds it. Such a well
    /// is drawn out along some axes only, and a round one stands in for it.
    fn held_together(&self, wells: Vec<Well>) -> Vec<Well> {
        /// In widths of the round one: a particle that has left, and one that has stayed.
        const LEFT: f64 = 4.0;
        const STAYED: f64 = 1.5;
        let home = home(self.effective.region());
        let diffusions = self.effective.diffusions(&home);
        let round = self.round(home, &diffusions).with_gaps(&diffusions);
        let has_let_go = |well: &Well| {
            let ratios = || well.widths.iter().zip(&round.widths).map(|(own, round)| own / round);
            ratios().any(|ratio| ratio > LEFT) && ratios().any(|ratio| ratio < STAYED)
        };
        if wells.iter().any(has_let_go) { vec![round] } else { wells }
    }

    /// A compass search. `None` if the Gaussian runs away, or shrinks to a point.
    fn settle(&self, start: Vec<f64>) -> Option<Well> {
        let dim = start.len();
        let mut diffusions = self.effective.diffusions(&start);
        diffusions.iter().all(|q| *q > 0.0 && q.is_finite()).then_some(())?;
        let mut well = self.round(start, &diffusions);
        let mut steps = vec![0.5f64; 2 * dim];
        for _ in 0..SWEEPS {
            for (at, step) in steps.iter_mut().enumerate() {
                let tried = [*step, -*step].into_iter().find_map(|step| {
                    let moved = self.moved(&well, (at / dim, at % dim), step);
                    let energy = self.energy(&moved, &diffusions);
                    (energy < well.energy).then_some((Well { energy, ..moved }, step))
                });
                (well, *step) =
                    tried.map_or((well.clone(), 0.5 * *step), |(moved, step)| (moved, 2.0 * step));
            }
            let is_lost = |axis: usize| {
                well.centre[axis].abs().max(well.widths[axis]) >= 0.1 * HORIZON
                    || well.widths[axis] < HORIZON.recip()
            };
            if (0..dim).any(is_lost) {
                return None;
            }
            if steps.iter().all(|step| step.abs() < SETTLED) {
                break;
            }
            let here = self.effective.diffusions(&well.centre);
            if here != diffusions && here.iter().all(|q| *q > 0.0) {
                diffusions = here;
                well.energy = self.energy(&well, &diffusions);
            }
        }
        let well = well.with_gaps(&diffusions);
        // Far out on a plain, rounding makes dents that hold nothing.
        (well.least_gap() > 1e-10 * well.energy.abs()).then_some(well)
    }
}

/// Where interval arithmetic puts the least value of a term.
fn deepest(term: &Field, region: &Region, start: &[f64]) -> Vec<f64> {
    const HALVINGS: [usize; 2] = [30, 110];
    let finite = |axis: usize| {
        (region.bounds(axis).0.max(-HORIZON), region.bounds(axis).1.min(0.9 * HORIZON))
    };
    let along =
        |axis: usize| if term.uses(axis) { finite(axis) } else { (start[axis], start[axis]) };
    let halvings = HALVINGS[usize::from(!region.is_bounded())];
    let bounds = box_of_minimum(term, (0..start.len()).map(along).collect(), start, halvings);
    bounds.iter().map(|(from, to)| 0.5 * (from + to)).collect()
}

/// The middle of each bounded axis, and near the origin or the end on the others.
pub fn home(region: &Region) -> Vec<f64> {
    let along = |axis: usize| match region.bounds(axis) {
        (from, to) if (to - from).is_finite() => 0.5 * (from + to),
        (from, to) => 0f64.clamp(from, to),
    };
    (0..region.dim()).map(along).collect()
}

/// The distinct wells, the lowest first.
pub fn wells(effective: &EffectivePotential) -> Vec<Well> {
    let (region, dim) = (effective.region(), effective.region().dim());
    if effective.potential.constant().is_some() {
        return Vec::new();
    }
    let normals = normal_blocks(dim, 0, 1).remove(0);
    let search =
        Search { effective, normals: [normals.iter().map(|row| -*row).collect(), normals] };
    let mut starts = vec![home(region)];
    if dim <= MANY_AXES {
        let terms = effective
            .potential
            .terms()
            .into_iter()
            .filter(|term| term.constant().is_none() && !term.is_closure());
        starts.extend(terms.take(MAX_TERMS).map(|term| deepest(&term, region, &home(region))));
        starts.dedup();
    }
    // Among many axes each start is dear, and an exponential that varies little makes no well of its own.
    let is_sharp = |exponent: &Field| {
        let (least, most) = exponent.interval(&region.all_bounds());
        dim <= MANY_AXES || most - least > MILD || least.is_nan()
    };
    let exponents = effective.potential.exponents().into_iter().filter(is_sharp).take(MAX_TERMS);
    let summits = exponents.filter_map(|exponent| summit(&exponent, &home(region)));
    starts.extend(summits.filter(|summit| region.contains(summit)));
    let mut wells: Vec<Well> =
        starts.into_iter().filter_map(|start| search.settle(start)).collect();
    wells.sort_by(|a, b| a.energy.total_cmp(&b.energy));
    // Partners of the best well lie some of its widths away, or anywhere in a bounded domain.
    if let Some(best) = wells.first().cloned().filter(|_| dim <= MANY_AXES) {
        let mut random = Random::new(0, Purpose::Probing, 0);
        for start in 0..SCATTERED_STARTS {
            let along = |axis: usize| match region.bounds(axis) {
                (from, to) if start % 2 == 0 && (to - from).is_finite() => {
                    from + (to - from) * random.uniform()
                }
                (from, to) => (best.centre[axis]
                    + (2 + start) as f64 * best.widths[axis] * random.normal())
                .clamp(from, to),
            };
            wells.extend(search.settle((0..dim).map(along).collect()));
        }
    }
    wells.sort_by(|a, b| a.energy.total_cmp(&b.energy));
    if !region.is_bounded() && effective.potential.roots().len() > 1 {
        wells = search.held_together(wells);
    }
    let mut distinct: Vec<Well> = Vec::new();
    for well in wells.into_iter().filter(|well| region.contains(&well.centre)) {
        let is_known =
            |known: &Well| known.holds(region, &well.centre) && well.holds(region, &known.centre);
        if distinct.len() < MAX_WELLS && !distinct.iter().any(is_known) {
            distinct.push(well);
        }
    }
    distinct
}
