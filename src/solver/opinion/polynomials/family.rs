//! Orthonormal functions of one coordinate, numbered from the constant.

use crate::math::{Row, dot, linspace};

/// No function has a higher number.
pub const HIGHEST: usize = 24;

#[derive(Clone)]
pub enum Family {
    /// The aₙ and bₙ₊₁ of bₙ₊₁pₙ₊₁ = (z − aₙ)pₙ − bₙpₙ₋₁.
    Polynomials(Vec<(f64, f64)>),
    /// 1, cos z, sin z, cos 2z and so on.
    Waves,
}

impl Family {
    /// In the standard normal distribution.
    pub fn hermite() -> Self {
        Self::Polynomials((1..=HIGHEST).map(|n| (0.0, (n as f64).sqrt())).collect())
    }

    /// In the distribution of some weighted places, by Stieltjes's procedure.
    pub fn fitted(places: &[f64], weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let mut last: Vec<f64> = weights.iter().map(|own| (own / total).sqrt()).collect();
        let (mut before, mut length) = (vec![0.0; places.len()], 0.0);
        let step = |_| {
            let moved: Vec<f64> = last.iter().zip(places).map(|(own, z)| own * z).collect();
            let centre = dot(&moved, &last);
            let next: Vec<f64> = (0..places.len())
                .map(|p| moved[p] - centre * last[p] - length * before[p])
                .collect();
            length = dot(&next, &next).sqrt();
            before = std::mem::replace(&mut last, next.iter().map(|own| own / length).collect());
            (centre, length)
        };
        Self::Polynomials((0..HIGHEST).map(step).collect())
    }

    /// The rate at which noise damps a function, in that of the first.
    pub fn damping(&self, number: usize) -> f64 {
        match self {
            Self::Polynomials(_) => number as f64,
            Self::Waves => number.div_ceil(2).pow(2) as f64,
        }
    }

    /// The functions up to a number, each with its first and second derivative.
    pub fn up_to(&self, highest: usize, z: Row) -> Vec<[Row; 3]> {
        let mut all = vec![[Row::splat(1.0), Row::default(), Row::default()]];
        for n in 0..highest {
            all.push(match self {
                Self::Polynomials(steps) => {
                    let ([p, slope, bend], (centre, length)) = (all[n], steps[n]);
                    let back = n.checked_sub(1).map(|n| all[n].map(|row| row * steps[n].1));
                    let (back, y) = (back.unwrap_or_default(), z - centre);
                    [y * p - back[0], y * slope + p - back[1], y * bend + slope * 2.0 - back[2]]
                        .map(|row| row / length)
                }
                Self::Waves => {
                    let wave = (n / 2 + 1) as f64;
                    let angle = z * wave - (n % 2) as f64 * std::f64::consts::FRAC_PI_2;
                    let [cos, sin] = [f64::cos, f64::sin].map(|f| angle.map(f) * 2f64.sqrt());
                    [cos, sin * -wave, cos * (-wave * wave)]
                }
            });
        }
        all
    }
}

/// For each Hermite function, equally likely places in the distribution of its square.
pub fn hermite_quantiles() -> Vec<Vec<f64>> {
    const QUANTILES: usize = 1024;
    const REACH: f64 = 14.0;
    let (places, family) = (linspace(-REACH, REACH, 8 * QUANTILES), Family::hermite());
    let rows = places.as_chunks().0.iter().map(|z| Row(*z));
    let functions: Vec<Vec<[Row; 3]>> = rows.map(|z| family.up_to(HIGHEST, z)).collect();
    let of_number = |n: usize| {
        let values = functions.iter().flat_map(|own| own[n][0].0).zip(&places);
        let masses = values.map(|(p, z)| p * p * (-0.5 * z * z).exp());
        let below: Vec<f64> =
            masses.scan(0.0, |sum, mass| Some(*sum + mass).inspect(|own| *sum = *own)).collect();
        let share = |at: usize| below[below.len() - 1] * (at as f64 + 0.5) / QUANTILES as f64;
        (0..QUANTILES).map(|at| places[below.partition_point(|sum| *sum < share(at))]).collect()
    };
    (0..=HIGHEST).map(of_number).collect()
}
