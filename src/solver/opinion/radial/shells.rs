//! The radial equation by finite volumes on thin shells. A level rises with the potential and falls as the domain
//! grows. So the least potential of each shell, in the ball around the domain, bounds it from below, and the greatest,
//! in the ball inside the domain, from above.

use super::central::Central;

const SHELLS: usize = 16_384;
/// The shells are even up to this share of the answer's extent. Then they grow in proportion, up to that multiple of it.
const SPAN: (f64, f64) = (1e-3, 1e3);
/// A level is located to this share of the distance in which it was bracketed.
const LOCATED: f64 = 1e-5;

#[derive(Clone, Copy)]
pub enum Side {
    Below,
    Above,
}

struct Shell {
    /// The rates of hopping to the neighbours.
    inward: f64,
    outward: f64,
    potential: f64,
    /// q/r².
    centrifugal: f64,
}

pub struct Shells {
    shells: Vec<Shell>,
    dim: usize,
}

fn edges(central: &Central, radius: f64) -> Vec<f64> {
    let even = SPAN.0 * central.extent;
    let end = ((radius.min(SPAN.1 * central.extent) - central.hole) / even).asinh();
    (0..=SHELLS).map(|at| central.hole + even * (end * at as f64 / SHELLS as f64).sinh()).collect()
}

impl Shells {
    pub fn new(central: &Central, side: Side) -> Self {
        let edges = edges(central, central.radii[usize::from(matches!(side, Side::Below))]);
        let middle = |at: usize| edges[at].midpoint(edges[at + 1]);
        let shell = |at: usize| {
            let (from, to, radius) = (edges[at], edges[at + 1], middle(at));
            let rate = |face: f64, neighbour: f64| {
                let area = (face / radius).powi(central.dim as i32 - 1);
                central.diffusion * area / ((to - from) * (neighbour - radius).abs())
            };
            let potential = match side {
                // A pole in the centre has no bound.
                _ if from == 0.0 => central.potential.at(&[radius]),
                Side::Below => central.potential.interval(&[(from, to)]).0,
                Side::Above => central.potential.interval(&[(from, to)]).1,
            };
            Shell {
                inward: rate(from, at.checked_sub(1).map_or(from - central.slip, middle)),
                outward: rate(to, if at + 1 < SHELLS { middle(at + 1) } else { to + central.slip }),
                potential: potential.min(f64::MAX.sqrt()),
                centrifugal: central.diffusion / radius.powi(2),
            }
        };
        Self { shells: (0..SHELLS).map(shell).collect(), dim: central.dim }
    }

    pub fn outermost_potential(&self) -> f64 {
        self.shells[SHELLS - 1].potential
    }

    /// How many levels with spherical harmonics of this degree lie under an energy, by Sturm's count of negative
    /// pivots. A pivot is carried less its outward rate, which would swamp it.
    fn count(&self, degree: usize, energy: f64) -> usize {
        let barrier = (degree * (degree + self.dim - 2)) as f64;
        let (mut share, mut count) = (1.0, 0);
        for shell in &self.shells {
            let rest =
                shell.potential + barrier * shell.centrifugal - energy + shell.inward * share;
            count += usize::from(rest + shell.outward < 0.0);
            share = rest / (rest + shell.outward);
        }
        count
    }

    /// The level of this degree with so many nodes, searched in steps that start as `step` at a `guess`.
    pub fn level(&self, degree: usize, nodes: usize, guess: f64, step: f64) -> Option<f64> {
        const DOUBLINGS: i32 = 64;
        let is_above = |energy: f64| self.count(degree, energy) > nodes;
        let away = |sign: f64| (0..DOUBLINGS).map(move |at| guess + sign * step * 2f64.powi(at));
        let mut low = away(-1.0).find(|energy| !is_above(*energy))?;
        let mut high = away(1.0).find(|energy| is_above(*energy))?;
        for _ in 0..LOCATED.recip().log2().ceil() as usize {
            let middle = low.midpoint(high);
            *(if is_above(middle) { &mut high } else { &mut low }) = middle;
        }
        Some(low.midpoint(high))
    }
}
