//! A frame in each well that may hold a wanted level: the Gaussian of least energy there, in its normal coordinates.

use super::family::Family;
use super::frame::Frame;
use crate::expression::Field;
use crate::math::dense::symmetric_eigen;
use crate::math::mixture::rows_of;
use crate::math::{BLOCK, Gaussian, Row, median};
use crate::problem::Operator;
use crate::solver::opinion::descent::{descend, falls_beyond, minima};
use crate::solver::opinion::evidence::Obstacle;
use crate::solver::opinion::points::{Points, point, potential, stream};
use faer::Mat;
use rayon::prelude::*;

const ITERATIONS: usize = 12;
/// The most Gaussians that are fitted, and that are kept.
const MOST: (usize, usize) = (12, 8);
/// Two Gaussians whose roots overlap by more than this are one well's.
const SAME: f64 = 0.7;
/// A Gaussian's energy may lie above the well's level by this share of its kinetic energy.
const SLACK: f64 = 0.5;
/// A well feels a wall if its Gaussian has more than this share beyond it.
const BEYOND: f64 = 2e-3;

struct Fitting<'a> {
    operator: &'a Operator,
    potential: Field,
    diffusion: Mat<f64>,
    /// Blocks of standard normal points, in opposite pairs.
    normals: Vec<Points>,
}

/// ∫√(ab), which is Bhattacharyya's coefficient.
fn overlap(a: &Gaussian, b: &Gaussian) -> f64 {
    let (root, offset) = (a.inverse() * b.root(), a.standardised(&b.centre));
    let Some((variances, axes)) = symmetric_eigen((&root * root.transpose()).as_ref()) else {
        return 0.0;
    };
    let along = |(axis, variance): (usize, &f64)| {
        let distance: f64 = axes.col(axis).iter().zip(&offset).map(|(a, b)| a * b).sum();
        let fit = (2.0 * variance.sqrt() / (1.0 + variance)).sqrt();
        fit * (-0.25 * distance * distance / (1.0 + variance)).exp()
    };
    variances.iter().enumerate().map(along).product()
}

/// The lowest of each group that overlap, up to so many.
fn distinct(mut all: Vec<Frame>, most: usize) -> Vec<Frame> {
    all.sort_by(|a, b| a.floor.total_cmp(&b.floor));
    let mut kept: Vec<Frame> = Vec::new();
    for frame in all {
        let is_apart = |own: &Frame| overlap(&own.coordinates, &frame.coordinates) < SAME;
        if kept.len() < most && kept.iter().all(is_apart) {
            kept.push(frame);
        }
    }
    kept
}

fn kinetic(frame: &Frame) -> f64 {
    0.25 * frame.rates.iter().sum::<f64>()
}

impl Fitting<'_> {
    /// On so many blocks, the local energy V − Tr(Q D²g)/g of the frame's envelope g.
    fn local_energies(&self, frame: &Frame, blocks: usize) -> Vec<f64> {
        let block = |normals: &Points| {
            let terms = normals.iter().zip(&frame.rates);
            let start = self.potential.on(&frame.coordinates.points(normals));
            terms.fold(start, |sum, (z, rate)| sum - (*z * *z * 0.25 - 0.5) * *rate).0
        };
        self.normals[..blocks].iter().flat_map(block).collect()
    }

    /// The Gaussian turned so that the diffusion is diagonal, with its energy from so many blocks.
    fn frame(&self, gaussian: Gaussian, blocks: usize) -> Option<Frame> {
        let white = gaussian.inverse() * &self.diffusion * gaussian.inverse().transpose();
        let (rates, axes) = symmetric_eigen(white.as_ref()).filter(|own| own.0[0] > 0.0)?;
        let coordinates = Gaussian::new(gaussian.centre.clone(), (gaussian.root() * axes).as_ref());
        let families = vec![Family::hermite(); rates.len()];
        let frame = Frame { coordinates, families, rates, decays: true, floor: 0.0 };
        let floor =
            self.local_energies(&frame, blocks).iter().sum::<f64>() / (blocks * BLOCK) as f64;
        floor.is_finite().then_some(Frame { floor, ..frame })
    }

    /// The narrowest round Gaussian at a point whose energy would rise if it were wider.
    fn first(&self, centre: &[f64], units: &[f64]) -> Option<Frame> {
        let (dim, mut best) = (centre.len(), None::<Frame>);
        for power in -24..8 {
            let width = 2f64.powf(0.5 * f64::from(power));
            let root = Mat::from_fn(dim, dim, |i, j| f64::from(i == j) * width * units[i]);
            let gaussian = Gaussian::new(centre.to_vec(), root.as_ref());
            let values = self.potential.on(&gaussian.points(&self.normals[0]));
            let rates = (0..dim).map(|i| self.diffusion[(i, i)] / root[(i, i)].powi(2)).collect();
            let families = Vec::new();
            let mut own =
                Frame { coordinates: gaussian, families, rates, decays: true, floor: 0.0 };
            own.floor = kinetic(&own) + values.iter().sum::<f64>() / BLOCK as f64;
            if best.as_ref().is_some_and(|best| best.floor < own.floor) {
                return best;
            }
            best = Some(own);
        }
        None
    }

    /// Half-way to the ground state of the potential's quadratic fit, and no more than twice as wide or as narrow.
    fn improved(&self, frame: &Frame) -> Option<Frame> {
        let (dim, rates, normals) = (frame.rates.len(), &frame.rates, rows_of(&self.normals));
        let energies = self.local_energies(frame, self.normals.len());
        let excess = |p: usize| (energies[p] - frame.floor) / energies.len() as f64;
        let weighted = Mat::from_fn(energies.len(), dim, |p, i| normals[(p, i)] * excess(p));
        // By Stein's identity these are the mean Hessian and slope of the local energy.
        let bend = weighted.transpose() * &normals;
        let slope = |i: usize| weighted.col(i).sum();
        let change = Mat::from_fn(dim, dim, |i, j| bend[(i, j)] / (rates[i] + rates[j]));
        let (changes, axes) = symmetric_eigen(change.as_ref())?;
        let narrower = |j: usize| (1.0 + changes[j]).clamp(0.25, 4.0).powf(-0.5);
        let root =
            frame.coordinates.root() * Mat::from_fn(dim, dim, |i, j| axes[(i, j)] * narrower(j));
        let step =
            |i: usize| (-slope(i) / (rates[i] + 2.0 * bend[(i, i)].max(0.0))).clamp(-1.0, 1.0);
        let centre = frame.coordinates.point(&(0..dim).map(step).collect::<Vec<_>>());
        self.frame(Gaussian::new(centre, root.as_ref()), self.normals.len())
    }

    fn settled(&self, first: &Frame) -> Option<Frame> {
        let first = self.frame(first.coordinates.clone(), self.normals.len());
        let all = std::iter::successors(first, |frame| self.improved(frame)).take(ITERATIONS);
        all.min_by(|a, b| a.floor.total_cmp(&b.floor))
    }

    fn feels_a_wall(&self, frame: &Frame) -> bool {
        let outside = |normals: &Points| {
            let points = frame.coordinates.points(normals);
            (0..BLOCK).filter(|p| !self.operator.region.contains(&point(&points, *p))).count()
        };
        let count: usize = self.normals.iter().map(outside).sum();
        count as f64 > BEYOND * (self.normals.len() * BLOCK) as f64
    }
}

fn middle(places: &[Vec<f64>]) -> Vec<f64> {
    (0..places[0].len()).map(|axis| median(places.iter().map(|own| own[axis]))).collect()
}

pub fn frames(
    operator: &Operator,
    places: &[Vec<f64>],
    units: &[f64],
    ceiling: f64,
) -> Result<Vec<Frame>, Obstacle> {
    let (dim, mut random) = (units.len(), stream(0));
    let entry = |i: usize, j: usize| operator.diffusion_field(i, j).constant().unwrap_or(f64::NAN);
    let block = |_| {
        let half = |_| (0..BLOCK / 2).map(|_| random.normal()).collect::<Vec<_>>();
        (0..dim).map(half).map(|own| Row::from_fn(|p| own[p / 2] * [1.0, -1.0][p % 2])).collect()
    };
    let fitting = Fitting {
        operator,
        potential: potential(operator),
        diffusion: Mat::from_fn(dim, dim, entry),
        normals: (0..16 + 3 * dim).map(block).collect(),
    };
    if !fitting.diffusion.is_all_finite() {
        return Err("the diffusion varies");
    }
    let mut centres = minima(&fitting.potential, places, units);
    centres.retain(|centre| operator.region.contains(centre));
    let first = centres.par_iter().filter_map(|centre| fitting.first(centre, units)).collect();
    let mut fitted: Vec<Frame> =
        distinct(first, MOST.0).par_iter().filter_map(|own| fitting.settled(own)).collect();
    // A descent may end on a slope that falls without bound. Only the well inside the barrier then has levels.
    let is_on_a_slope = |point: &Vec<f64>| {
        fitting.potential.at(point) < ceiling && falls_beyond(&fitting.potential, point, &places[0])
    };
    let mut ends = centres.iter().chain(fitted.iter().map(|own| &own.coordinates.centre));
    if !operator.region.is_bounded() && ends.any(is_on_a_slope) {
        let own = fitting.first(&descend(&fitting.potential, middle(places), units), units);
        fitted = own.iter().filter_map(|own| fitting.settled(own)).collect();
    }
    let mut frames = distinct(fitted, MOST.0);
    let lowest = frames.first().map_or(ceiling, |own| own.floor);
    frames.retain(|own| own.floor - SLACK * kinetic(own) <= ceiling.max(lowest));
    match frames.len() {
        0 => Err("no well was found"),
        count if count > MOST.1 => Err("the wells are too many"),
        _ if frames.iter().any(|own| fitting.feels_a_wall(own)) => Err("the modes reach a wall"),
        _ => Ok(frames),
    }
}
