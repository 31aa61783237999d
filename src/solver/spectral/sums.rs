//! Which level of each axis makes up a wanted eigenvalue.

use num_complex::Complex64;

/// The search for the nearest sums gives up after this many partial ones.
const MAX_VISITS: usize = 50_000_000;

/// One level from each axis, by its place there, and their sum.
#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub places: Vec<usize>,
    pub sum: Complex64,
}

/// The `count` sums of least real part, ascending. Each axis's levels ascend too.
pub fn lowest(axes: &[&[Complex64]], count: usize) -> Vec<Pick> {
    let extend = |picks: Vec<Pick>, levels: &&[Complex64]| {
        // The pair (i, j) has at least (i + 1)(j + 1) − 1 others below it.
        let partners =
            |at: usize| (0..levels.len().min(count / (at + 1))).map(move |place| (at, place));
        let mut pairs: Vec<(usize, usize)> = (0..picks.len()).flat_map(partners).collect();
        let sum = |(at, place): (usize, usize)| picks[at].sum + levels[place];
        pairs.sort_by(|a, b| sum(*a).re.total_cmp(&sum(*b).re));
        let pick = |(at, place): (usize, usize)| Pick {
            places: [&picks[at].places[..], &[place]].concat(),
            sum: sum((at, place)),
        };
        pairs.into_iter().take(count).map(pick).collect()
    };
    axes.iter().fold(vec![Pick { places: Vec::new(), sum: Complex64::ZERO }], extend)
}

struct Search<'a> {
    axes: &'a [&'a [Complex64]],
    /// The least real part that the axes from each one on can add.
    least: Vec<f64>,
    target: Complex64,
    count: usize,
    best: Vec<Pick>,
    visits: usize,
}

impl Search<'_> {
    fn distance_to_beat(&self) -> f64 {
        self.best.get(self.count - 1).map_or(f64::INFINITY, |pick| (pick.sum - self.target).norm())
    }

    fn visit(&mut self, places: &mut Vec<usize>, sum: Complex64) {
        self.visits += 1;
        let Some(levels) = self.axes.get(places.len()) else {
            let distance = (sum - self.target).norm();
            let at = self.best.partition_point(|pick| (pick.sum - self.target).norm() <= distance);
            if at < self.count {
                self.best.insert(at, Pick { places: places.clone(), sum });
                self.best.truncate(self.count);
            }
            return;
        };
        for (place, level) in levels.iter().enumerate() {
            let overshoot = sum.re + level.re + self.least[places.len() + 1] - self.target.re;
            if overshoot >= self.distance_to_beat() || self.visits > MAX_VISITS {
                break;
            }
            places.push(place);
            self.visit(places, sum + level);
            places.pop();
        }
    }
}

/// The `count` sums nearest to the target, the nearest first. `None` if there are too many to try.
pub fn nearest(axes: &[&[Complex64]], target: Complex64, count: usize) -> Option<Vec<Pick>> {
    let least = |first: usize| {
        axes[first..].iter().filter_map(|levels| levels.first()).map(|level| level.re).sum()
    };
    let least = (0..=axes.len()).map(least).collect();
    let mut search = Search { axes, least, target, count, best: Vec::new(), visits: 0 };
    search.visit(&mut Vec::new(), Complex64::ZERO);
    (search.visits <= MAX_VISITS).then_some(search.best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{Purpose, Random};

    #[test]
    fn both_searches_agree_with_trying_every_sum() {
        let mut random = Random::new(1, Purpose::Checking, 0);
        let [a, b, c] = [5, 7, 4].map(|count| {
            let mut levels: Vec<_> =
                (0..count).map(|_| Complex64::new(random.normal(), random.normal())).collect();
            levels.sort_by(|a, b| a.re.total_cmp(&b.re));
            levels
        });
        let mut all: Vec<Complex64> =
            (0..140).map(|at| a[at % 5] + b[at / 5 % 7] + c[at / 35]).collect();
        let sums = |picks: Vec<Pick>| picks.iter().map(|pick| pick.sum).collect::<Vec<_>>();
        all.sort_by(|a, b| a.re.total_cmp(&b.re));
        assert_eq!(sums(lowest(&[&a, &b, &c], 30)), all[..30]);
        let target = Complex64::new(0.3, -0.8);
        all.sort_by(|a, b| (a - target).norm().total_cmp(&(b - target).norm()));
        assert_eq!(sums(nearest(&[&a, &b, &c], target, 4).unwrap()), all[..4]);
    }
}
