//! The generator DΔ + F·∇ by differences of order 11 for the drift, and 12 for the noise.

use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row, worst};
use crate::problem::Field;
use rayon::prelude::*;
use std::collections::{BTreeSet, HashMap, HashSet};

pub const MAX_DIM: usize = 3;
const MAX_NODES: usize = 2_000_000;
/// The neighbours on each side.
const REACH: usize = 6;
/// The steps of the paths that find the nodes, the share of those that is passed over, and the most cells that one crosses.
const PATH_STEPS: usize = 40_000;
const SETTLING: usize = PATH_STEPS / 10;
const STRIDE: f64 = 0.5;

type Node = [i32; MAX_DIM];

/// The nodes nearest to paths from the origin. None if those do not stay together.
fn visited(diffusion: f64, drift: &[Field], spacing: f64) -> Option<HashSet<Node>> {
    let mut random = Random::new(0, Purpose::Noise, 0);
    let (mut points, mut nodes) = (vec![Row::default(); drift.len()], HashSet::new());
    for step in 0..PATH_STEPS {
        let velocity: Vec<Row> = drift.iter().map(|own| own.on(&points)).collect();
        let fastest = worst(velocity.iter().flat_map(|row| row.0).map(f64::abs));
        let time = STRIDE * spacing / (fastest + diffusion / spacing);
        (time > 0.0 && nodes.len() < MAX_NODES).then_some(())?;
        for (own, velocity) in points.iter_mut().zip(velocity) {
            *own += velocity * time
                + Row::from_fn(|_| (2.0 * diffusion * time).sqrt() * random.normal());
        }
        let node = |p: usize| {
            std::array::from_fn(|axis| {
                points.get(axis).map_or(0, |x| (x[p] / spacing).round() as i16 as i32)
            })
        };
        nodes.extend((0..BLOCK).filter(|_| step >= SETTLING).map(node));
    }
    Some(nodes)
}

/// Those within so many cells of one of these.
fn widened(nodes: HashSet<Node>, dim: usize, cells: f64) -> Vec<Node> {
    let along = |axis: usize| if axis < dim { -(cells as i32)..=cells as i32 } else { 0..=0 };
    let cube = along(0).flat_map(|i| along(1).flat_map(move |j| along(2).map(move |k| [i, j, k])));
    let ball: Vec<Node> = cube
        .filter(|own| f64::from(own.iter().map(|n| n * n).sum::<i32>()) <= cells * cells)
        .collect();
    let around = |node: Node| {
        ball.iter().map(move |shift| std::array::from_fn(|axis| node[axis] + shift[axis]))
    };
    let mut all = BTreeSet::new();
    all.extend(nodes.into_iter().flat_map(around));
    all.into_iter().collect()
}

/// One node's part along one axis.
struct Line {
    /// Towards the edge the order falls. On it, the missing neighbour is the node itself.
    reach: usize,
    /// Over the spacing.
    velocity: f64,
    before: [u32; REACH],
    after: [u32; REACH],
}

pub struct Grid {
    /// For each node in turn, each axis.
    lines: Vec<Line>,
    dim: usize,
    /// For each reach and each distance: the weights of the central slope, of what makes that upwind, and of the noise.
    weights: Vec<Vec<[f64; 3]>>,
}

impl Grid {
    /// It reaches a `margin` beyond the paths.
    pub fn new(diffusion: f64, drift: &[Field], spacing: f64, margin: f64) -> Option<Self> {
        let nodes = widened(visited(diffusion, drift, spacing)?, drift.len(), margin / spacing);
        (nodes.len() <= MAX_NODES).then_some(())?;
        let places: HashMap<Node, u32> = nodes.iter().copied().zip(0..).collect();
        let line = |node: &Node, axis: usize| {
            let neighbour = |cells: i32| {
                let mut other = *node;
                other[axis] += cells;
                *places.get(&other).unwrap_or(&places[node])
            };
            let [before, after] =
                [-1, 1].map(|sign| std::array::from_fn(|k| neighbour(sign * (k as i32 + 1))));
            let is_there = |k: &i32| neighbour(*k) != places[node] && neighbour(-k) != places[node];
            let reach = (1..=REACH as i32).take_while(is_there).count().max(1);
            Line {
                reach,
                velocity: drift[axis].at(&node.map(|n| f64::from(n) * spacing)) / spacing,
                before,
                after,
            }
        };
        let weight = |at: usize, reach: usize| {
            // (−1)ᵏ⁺¹ m!² / ((m − k)! (m + k)!)
            let (k, m) = (at as f64 + 1.0, reach as f64);
            let own = -(0..=at).map(|j| -(m - j as f64) / (m + 1.0 + j as f64)).product::<f64>();
            [own / k, own / m, 2.0 * diffusion * own / (k * spacing).powi(2)]
        };
        let weights =
            (0..=REACH).map(|reach| (0..reach).map(|at| weight(at, reach)).collect()).collect();
        let lines = nodes
            .par_iter()
            .flat_map_iter(|node| (0..drift.len()).map(move |axis| line(node, axis)));
        Some(Self { lines: lines.collect(), dim: drift.len(), weights })
    }

    pub fn size(&self) -> usize {
        self.lines.len() / self.dim
    }

    /// The sum of a row's weights, which no eigenvalue of the endless grid exceeds.
    pub fn fastest_rate(&self) -> f64 {
        let sum =
            |part: usize| 2.0 * self.weights[REACH].iter().map(|own| own[part].abs()).sum::<f64>();
        let rate = |lines: &[Line]| {
            lines.iter().map(|own| own.velocity.abs() * sum(0) + 2.0 * sum(2)).sum()
        };
        worst(self.lines.chunks(self.dim).map(rate))
    }

    pub fn times(&self, values: &[f64]) -> Vec<f64> {
        const LEAST_TASK: usize = 4096;
        let along = |line: &Line, here: f64| {
            let (mut slope, mut upwind, mut noise) = (0.0, 0.0, 0.0);
            for (k, weights) in self.weights[line.reach].iter().enumerate() {
                let (before, after) =
                    (values[line.before[k] as usize], values[line.after[k] as usize]);
                let bend = after + before - 2.0 * here;
                slope += weights[0] * (after - before);
                upwind += weights[1] * bend;
                noise += weights[2] * bend;
            }
            line.velocity * slope + line.velocity.abs() * upwind + noise
        };
        let nodes = self.lines.par_chunks(self.dim).zip(values).with_min_len(LEAST_TASK);
        nodes.map(|(lines, here)| lines.iter().map(|line| along(line, *here)).sum()).collect()
    }
}
