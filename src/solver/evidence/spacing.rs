//! The distances from an eigenvalue to the others that were found beside it.

use crate::solver::modes::Estimate;

/// Two values differ if they are this many of their errors apart.
const DISTINCT: f64 = 3.0;

#[derive(Clone, Copy, Default)]
pub struct Gaps {
    /// To the nearest eigenvalue that can be told from it.
    pub nearest: Option<f64>,
    /// To the eigenvalues that its residual is made of.
    pub outer: Option<f64>,
    /// From a stationary density to the slowest rate between its basins, where modes are not counted.
    pub between_basins: Option<f64>,
}

/// For a diffusion whose `levels` are rates from the number `first` on, the slow rate that the level of this number is
/// judged against: its own, or for the level 0 the slowest. A rate is slow if the spectrum jumps above it.
pub fn slow_rate(levels: &[Estimate], first: usize, number: usize) -> Option<f64> {
    const JUMP: f64 = 10.0;
    let rates = levels.get(number.max(first) - 1..)?;
    let jumps = |pair: &[Estimate]| pair[1].value.re > JUMP * pair[0].value.norm();
    rates.windows(2).any(jumps).then(|| rates[0].value.norm())
}

fn distance(a: &Estimate, b: &Estimate) -> f64 {
    (a.value - b.value).norm()
}

fn least(values: impl Iterator<Item = f64>) -> Option<f64> {
    values.reduce(f64::min)
}

/// Whether an eigenvalue that was found beside a stationary density is a rate between its basins: far slower than the
/// fastest of `all`, or than the problem's `scale`.
pub fn is_between_basins(own: &Estimate, all: &[Estimate], scale: f64) -> bool {
    const SLOW: f64 = 0.25;
    own.value.norm() < SLOW * all.iter().map(|other| other.value.norm()).fold(scale, f64::max)
}

impl Gaps {
    /// For a Ritz value of a symmetric operator, among the `others` of its subspace. Its residual is orthogonal to
    /// that, so it is made of modes above the highest of them that is near a level.
    pub fn counted(own: &Estimate, others: &[Estimate]) -> Self {
        let rise = |other: &Estimate| other.value.re - own.value.re;
        let is_near_a_level = |other: &&Estimate| other.residual + own.residual < rise(other);
        let above = others
            .iter()
            .filter(is_near_a_level)
            .map(|other| rise(other) - 0.5 * other.residual)
            .reduce(f64::max);
        let below = least(
            others
                .iter()
                .filter(|other| other.residual + own.residual < -rise(other))
                .map(|other| -rise(other)),
        );
        let differs = |other: &Estimate, gap: f64| {
            let error =
                |estimate: &Estimate| estimate.residual.powi(2) / gap + estimate.sampling_error;
            distance(own, other) > DISTINCT * (error(own) + error(other))
        };
        // If all above it are copies of it, its level is too large for the subspace, and only the gap below is known.
        let fills_the_top = |gap: &f64| {
            let higher = || others.iter().filter(|other| other.index > own.index);
            higher().count() > 0 && !higher().any(|other| differs(other, *gap))
        };
        let outer = above.or(below.filter(fills_the_top));
        let gap = outer.unwrap_or(own.residual);
        Self {
            nearest: least(
                others.iter().filter(|other| differs(other, gap)).map(|other| distance(own, other)),
            ),
            outer,
            between_basins: None,
        }
    }

    /// For a mode that aimed at a target. Only a neighbour whose residual is small beside its distance counts.
    pub fn aimed(own: &Estimate, others: &[Estimate]) -> Self {
        let is_distinct =
            |other: &&Estimate| DISTINCT * (own.residual + other.residual) < distance(own, other);
        let nearest = least(others.iter().filter(is_distinct).map(|other| distance(own, other)));
        Self { nearest, outer: nearest, between_basins: None }
    }

    /// For a stationary density, which is the first of the `levels`.
    pub fn of_density(levels: &[Estimate], scale: f64) -> Self {
        let (slow, fast): (Vec<Estimate>, Vec<Estimate>) =
            levels[1..].iter().partition(|other| is_between_basins(other, levels, scale));
        let between_basins = least(slow.iter().map(|other| distance(&levels[0], other)));
        Self { between_basins, ..Self::aimed(&levels[0], &fast) }
    }
}
