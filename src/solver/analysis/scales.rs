//! Roughly where an operator's modes lie, and how far apart its eigenvalues are.
//!
//! The square of a harmonic well's ground state is exp(−V/T), at the temperature for which T = Q/2σ², with σ
//! that density's own width. This balance is solved for any potential, with σ taken from the entropy so that two
//! narrow wells count as narrow. It sizes the network and its first points, and has no say in the verdict.

use super::basin::Basin;
use crate::math::{BLOCK, Row};
use crate::problem::{Find, Operator};
use crate::solver::sampling::{Block, Sampler, Sequence, Vegas};

const BLOCKS: usize = 64;
const ROUNDS: u64 = 40;
/// The search starts this many times too hot, so that it sees the whole domain.
const FIRST_HEAT: f64 = 64.0;
/// The gap that a drift adds, as a share of its speed over the modes' width.
const DRIFT_SHARE: f64 = 0.2;
/// The density is tempered until at least this many points carry it.
const FEWEST_POINTS: f64 = 32.0;

#[derive(Default)]
pub struct Scales {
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
        if total > FEWEST_POINTS || power < 1e-9 {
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

/// Points, each with its share of the density exp(−V/T).
struct Ensemble<'a> {
    operator: &'a Operator,
    blocks: Vec<Block>,
    shares: Vec<Row>,
}

impl Ensemble<'_> {
    fn mean(&self, of: impl Fn(&[Row]) -> Row) -> f64 {
        mean(&self.blocks, &self.shares, of)
    }

    /// The mean and the standard deviation along an axis.
    fn spread(&self, axis: usize) -> (f64, f64) {
        let centre = self.mean(|x| x[axis]);
        (centre, self.mean(|x| (x[axis] - centre) * (x[axis] - centre)).sqrt())
    }

    /// Its mean in the equation's weight. Where that vanishes, the diffusion has no bound and no effect.
    fn diffusion(&self, axis: usize) -> f64 {
        let own = |x: &[Row]| self.operator.diffusion(axis, axis, x);
        let varies = self.operator.diffusion_field(axis, axis).constant().is_none();
        let Some(log) = self.operator.log_weight.as_ref().filter(|_| varies) else {
            return self.mean(own);
        };
        let top =
            self.blocks.iter().flat_map(|block| log.on(&block.points).0).fold(f64::MIN, f64::max);
        let weight = |x: &[Row]| log.on(x).map(|log| (log - top).exp());
        self.mean(|x| own(x) * weight(x)) / self.mean(weight)
    }

    /// The gap along an axis, where the density has this width and is `warmth` times too warm.
    fn gap(&self, axis: usize, width: f64, warmth: f64) -> f64 {
        let speed = self
            .operator
            .drift
            .get(axis)
            .map_or(0.0, |drift| self.mean(|x| drift.on(x).map(f64::abs)));
        warmth * self.diffusion(axis) / width.powi(2) + DRIFT_SHARE * speed / width
    }

    /// The most half-waves that a wanted mode may have along an axis, if levels are `gap` apart.
    fn waves(&self, find: &Find, gap: f64) -> f64 {
        let (sign, dim) = (self.operator.sign, self.operator.region.dim() as f64);
        let floor = sign * self.mean(|x| self.operator.multiplier.on(x));
        let reaching = |re: f64| 1.0 + ((floor - sign * re).max(0.0) / (gap * dim)).sqrt();
        match find {
            Find::Lowest(k) | Find::Index(k) => (*k as f64).powf(1.0 / dim),
            Find::Near(targets) => {
                targets.iter().map(|target| reaching(target.re)).fold(1.0, f64::max)
            }
            Find::Explore { re, .. } => reaching(re.0).max(reaching(re.1)),
            _ => 1.0,
        }
    }
}

impl Scales {
    pub fn of_basin(Basin { gaussian, gaps, .. }: &Basin) -> Self {
        let along = |axis: usize| (gaussian.centre[axis], gaussian.deviation(axis));
        Self { spread: (0..gaps.len()).map(along).collect(), scale: gaps[0], ..Self::default() }
    }

    pub fn new(operator: &Operator, find: &Find) -> Self {
        let (region, dim) = (&operator.region, operator.region.dim());
        let axes: Vec<usize> = (0..dim).collect();
        let mut scales = Self { density: Vegas::uniform(region), ..Self::default() };
        let (mut temperature, mut warmth) = (f64::INFINITY, 1.0);
        for round in 0..ROUNDS {
            let blocks = Sampler::Vegas(scales.density.clone()).draw(
                region,
                &axes,
                Sequence::Sobol,
                round,
                BLOCKS,
            );
            scales.jumps |= round == 0 && jumps_at_seam(operator, &blocks[0].points);
            let ensemble = Ensemble {
                operator,
                shares: boltzmann(operator, &blocks, temperature * warmth),
                blocks,
            };
            scales.spread = axes.iter().map(|axis| ensemble.spread(*axis)).collect();
            let width = |axis: usize| scales.density.width(region, axis).min(scales.spread[axis].1);
            let gaps: Vec<f64> =
                axes.iter().map(|axis| ensemble.gap(*axis, width(*axis), warmth)).collect();
            scales.scale =
                gaps.iter().copied().filter(|gap| *gap > 0.0).fold(f64::INFINITY, f64::min);
            let balanced = 0.5 * gaps.iter().sum::<f64>() / dim as f64;
            temperature =
                if round == 0 { FIRST_HEAT * balanced } else { (temperature * balanced).sqrt() };
            scales.waves = ensemble.waves(find, scales.scale);
            // Excited modes reach further than the ground state.
            warmth = scales.waves + 1.0 / (dim as f64).sqrt();
            scales.density.tally(&ensemble.blocks, &ensemble.shares);
            scales.density.adapt();
        }
        scales
    }
}
