//! A look at an operator's coefficients before training: where its modes will lie, and how far
//! apart its eigenvalues will be. It takes no seed, so the defaults do not depend on one.

use crate::math::{BLOCK, Row};
use crate::problem::{Find, Operator, Region};
use crate::solver::sampling::{Block, Sampler, Sequence, Vegas};

const BLOCKS: usize = 64;
const ROUNDS: u64 = 40;

#[derive(Default)]
pub struct Survey {
    /// A density that covers the modes.
    pub density: Vegas,
    /// Its mean and standard deviation along each axis.
    pub spread: Vec<(f64, f64)>,
    /// A typical gap between eigenvalues, along the axis where that is smallest.
    pub scale: f64,
    /// The most half-waves that a wanted mode may have along an axis.
    pub waves: f64,
    /// Whether a coefficient differs between opposite faces of a periodic box.
    pub jumps: bool,
}

fn mean(blocks: &[Block], shares: &[Row], f: impl Fn(&[Row]) -> Row) -> f64 {
    blocks
        .iter()
        .zip(shares)
        .map(|(block, share)| (f(&block.points) * *share).iter().sum::<f64>())
        .sum()
}

/// Each point's share of the density exp(−V/T), where V is the potential or minus the reaction.
fn boltzmann(operator: &Operator, blocks: &[Block], temperature: f64) -> Vec<Row> {
    let log_share = |block: &Block| {
        operator.multiplier.on(&block.points) * (operator.sign / temperature)
            + block.weights.map(f64::ln)
    };
    let logs: Vec<Row> = blocks.iter().map(log_share).collect();
    let top = logs.iter().flat_map(|row| row.0).fold(f64::NEG_INFINITY, f64::max);
    // Tempering keeps a few lucky points from deciding everything in high dimension.
    let mut power = 1.0;
    loop {
        let shares: Vec<Row> =
            logs.iter().map(|row| row.map(|log| ((log - top) * power).exp())).collect();
        let total: f64 = shares.iter().flat_map(|row| row.0).sum();
        if total > 32.0 || power < 1e-9 {
            return shares.into_iter().map(|row| row / total).collect();
        }
        power /= 2.0;
    }
}

fn jumps_at_seam(operator: &Operator, points: &[Row]) -> bool {
    let region = &operator.region;
    (0..region.dim()).filter(|axis| region.is_periodic_along(*axis)).any(|axis| {
        let (from, to) = &region.bounds(axis);
        operator.fields().filter(|field| field.uses(axis)).any(|field| {
            let on_face = |x: f64| {
                let mut face = points.to_vec();
                face[axis] = Row::splat(x);
                field.on(&face)
            };
            let (left, right, inside) = (on_face(*from), on_face(*to), field.on(points));
            let size = inside.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
            (0..BLOCK).any(|p| (left[p] - right[p]).abs() > 1e-9 * size)
        })
    })
}

impl Survey {
    /// The square of a harmonic well's ground state is exp(−V/T), at the temperature for which
    /// T = Q/2σ², with σ that density's own width. This balance is solved for any potential, with σ
    /// taken from the entropy so that two narrow wells count as narrow.
    pub fn new(operator: &Operator, find: &Find) -> Self {
        let region = &operator.region;
        let dim = region.dim();
        let axes: Vec<usize> = (0..dim).collect();
        let mut density = Vegas::uniform(region);
        let (mut temperature, mut warmth) = (f64::INFINITY, 1.0);
        let (mut scale, mut waves, mut spread, mut jumps) = (1.0, 1.0, Vec::new(), false);
        for round in 0..ROUNDS {
            let blocks =
                Sampler::Vegas(density.clone()).draw(region, &axes, Sequence::Sobol, round, BLOCKS);
            jumps |= round == 0 && jumps_at_seam(operator, &blocks[0].points);
            let shares = boltzmann(operator, &blocks, temperature * warmth);
            let mean = |f: &dyn Fn(&[Row]) -> Row| mean(&blocks, &shares, f);
            spread = (axes.iter())
                .map(|&axis| {
                    let centre = mean(&|x| x[axis]);
                    (centre, mean(&|x| (x[axis] - centre) * (x[axis] - centre)).sqrt())
                })
                .collect();
            let gap = |&axis: &usize| {
                let width = density.width(region, axis).min(spread[axis].1);
                let speed = operator
                    .drift
                    .get(axis)
                    .map_or(0.0, |drift| mean(&|x| drift.on(x).map(f64::abs)));
                warmth * mean(&|x| operator.diffusion(axis, axis, x)) / width.powi(2)
                    + 0.2 * speed / width
            };
            let gaps: Vec<f64> = axes.iter().map(gap).collect();
            scale = gaps.iter().copied().filter(|gap| *gap > 0.0).fold(f64::INFINITY, f64::min);
            let balanced = 0.5 * gaps.iter().sum::<f64>() / dim as f64;
            temperature =
                if round == 0 { 64.0 * balanced } else { (temperature * balanced).sqrt() };
            let floor = operator.sign * mean(&|x| operator.multiplier.on(x));
            let reaching = |re: f64| {
                1.0 + ((floor - operator.sign * re).max(0.0) / (scale * dim as f64)).sqrt()
            };
            waves = match find {
                Find::Lowest(k) | Find::Index(k) => (*k as f64).powf(1.0 / dim as f64),
                Find::Near(targets) => {
                    targets.iter().map(|target| reaching(target.re)).fold(1.0, f64::max)
                }
                Find::Stationary => reaching(0.0),
                Find::Explore { re, .. } => reaching(re.0).max(reaching(re.1)),
            };
            // Excited modes reach further than the ground state.
            warmth = waves + 1.0 / (dim as f64).sqrt();
            density.tally(&blocks, &shares);
            density.adapt();
        }
        Self { density, spread, scale, waves, jumps }
    }

    /// Whether the modes fill only a small part of this axis.
    pub fn is_narrow(&self, region: &Region, axis: usize) -> bool {
        region.as_ball().is_none() && self.spread[axis].1 < 0.2 * region.half_width(axis)
    }
}
