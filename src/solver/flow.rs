//! Trajectories of dx = F dt + noise dW, and their power spectra. A block of 64 paths costs what one
//! does, so the spectra are means over that many.

use super::job::{Ending, Job, SolveError, Status};
use crate::math::random::{Purpose, Random};
use crate::math::{BLOCK, Row};
use crate::problem::{Field, Invalid, Problem, Region};
use num_complex::Complex64;
use rustfft::FftPlanner;
use std::f64::consts::TAU;

/// The most samples in one segment of Welch's estimate.
const SEGMENT: usize = 16_384;
/// Time steps between samples of the signal.
const STRIDE: usize = 4;
/// Points kept of the path that is drawn.
const DRAWN: usize = 8000;

pub struct Run {
    /// The start of the first path, not wrapped.
    pub path: Vec<Vec<f64>>,
    /// Angular frequency and power of x1.
    pub spectrum: Vec<(f64, f64)>,
    /// The order of convergence that the integrator showed, when its step was halved.
    pub order: f64,
}

pub struct Trajectories {
    pub region: Region,
    pub deterministic: Run,
    pub noisy: Run,
}

impl Run {
    /// The total variation of log₁₀ power: every bump adds twice its height.
    pub fn roughness(&self) -> f64 {
        self.spectrum.windows(2).map(|pair| (pair[1].1 / pair[0].1).log10().abs()).sum()
    }
}

struct Flow {
    drift: Vec<Field>,
    /// `None` for the deterministic flow.
    noise: Option<f64>,
}

fn moved(x: &[Row], step: f64, velocity: &[Row]) -> Vec<Row> {
    x.iter().zip(velocity).map(|(x, velocity)| *x + *velocity * step).collect()
}

/// Where the flow without noise takes a block of points in so many `steps` of `dt`.
pub fn carry(drift: &[Field], start: &[Row], dt: f64, steps: usize) -> Vec<Row> {
    let flow = Flow { drift: drift.to_vec(), noise: None };
    (0..steps).fold(start.to_vec(), |x, _| flow.step(&x, dt, &[]))
}

impl Flow {
    fn velocity(&self, x: &[Row]) -> Vec<Row> {
        self.drift.iter().map(|field| field.on(x)).collect()
    }

    fn increments(&self, dt: f64, random: &mut Random) -> Vec<Row> {
        let draw = |_| Row::from_fn(|_| dt.sqrt() * random.normal());
        if self.noise.is_some() { self.drift.iter().map(draw).collect() } else { Vec::new() }
    }

    /// The classical Runge–Kutta method, of order 4, or with noise Heun's, of strong order 1.
    fn step(&self, x: &[Row], dt: f64, increments: &[Row]) -> Vec<Row> {
        let first = self.velocity(x);
        if let Some(noise) = self.noise {
            let kicked = moved(x, noise, increments);
            let second = self.velocity(&moved(&kicked, dt, &first));
            return moved(&moved(&kicked, dt / 2.0, &first), dt / 2.0, &second);
        }
        let second = self.velocity(&moved(x, dt / 2.0, &first));
        let third = self.velocity(&moved(x, dt / 2.0, &second));
        let fourth = self.velocity(&moved(x, dt, &third));
        let stages = [(first, 6.0), (second, 3.0), (third, 3.0), (fourth, 6.0)];
        stages.iter().fold(x.to_vec(), |x, (velocity, share)| moved(&x, dt / share, velocity))
    }

    /// Integrates one Brownian path with steps dt, dt/2 and dt/32, and compares the errors.
    fn order(&self, start: &[Row], dt: f64, random: &mut Random) -> f64 {
        const FINE: usize = 32;
        let increments: Vec<Vec<Row>> =
            (0..64 * FINE).map(|_| self.increments(dt / FINE as f64, random)).collect();
        let end = |merged: usize| {
            increments.chunks(merged).fold(start.to_vec(), |x, parts| {
                let sum =
                    parts[1..].iter().fold(parts[0].clone(), |sum, part| moved(&sum, 1.0, part));
                self.step(&x, dt * merged as f64 / FINE as f64, &sum)
            })
        };
        let exact = end(1);
        let error = |merged: usize| {
            moved(&end(merged), -1.0, &exact)
                .iter()
                .flat_map(|row| row.0)
                .map(f64::abs)
                .sum::<f64>()
        };
        (error(FINE) / error(FINE / 2)).log2()
    }

    fn run(
        &self,
        region: &Region,
        start: &[Row],
        dt: f64,
        steps: usize,
        random: &mut Random,
    ) -> Run {
        let length = SEGMENT.min(1 << (steps / STRIDE).ilog2());
        let fft = FftPlanner::new().plan_fft_forward(length);
        let hann: Vec<f64> =
            (0..length).map(|i| 1.0 - (TAU * i as f64 / length as f64).cos()).collect();
        let (mut power, mut segments) = (vec![0.0; length / 2], 0);
        let (mut x, mut path, mut signal) = (start.to_vec(), Vec::new(), Vec::<Row>::new());
        for step in 0..steps {
            if step < DRAWN {
                path.push(x.iter().map(|row| row[0]).collect());
            }
            if step % STRIDE == 0 {
                signal.push(x[0].map(|x| region.wrap(0, x)));
            }
            if signal.len() == length {
                for p in 0..BLOCK {
                    let mean = signal.iter().map(|row| row[p]).sum::<f64>() / length as f64;
                    let mut series: Vec<Complex64> = signal
                        .iter()
                        .zip(&hann)
                        .map(|(row, hann)| ((row[p] - mean) * hann).into())
                        .collect();
                    fft.process(&mut series);
                    power
                        .iter_mut()
                        .zip(&series)
                        .for_each(|(power, amplitude)| *power += amplitude.norm_sqr());
                }
                segments += BLOCK;
                signal.drain(..length / 2);
            }
            x = self.step(&x, dt, &self.increments(dt, random));
        }
        // One-sided density in angular frequency. The window's mean square is 3/2.
        let interval = dt * STRIDE as f64;
        let density = 2.0 * interval / (TAU * 1.5 * (length * segments) as f64);
        let spectrum = (1..length / 16)
            .map(|k| (TAU * k as f64 / (length as f64 * interval), power[k] * density))
            .collect();
        Run { path, spectrum, order: self.order(start, dt, random) }
    }
}

pub(super) fn integrate(job: Job<()>) -> Result<Ending<Box<Trajectories>>, SolveError> {
    let Problem::Flow { drift, noise, start, duration, time_step, .. } = &job.task.problem else {
        return Err(Invalid::new("problem", "is not a Flow").into());
    };
    let (region, scope) = (job.task.region()?, job.task.scope(0.0)?);
    let noise = scope.number("noise", noise)?;
    let drift = scope.drift(drift)?;
    let golden = |axis: usize| {
        region.bounds(axis).0
            + 2.0 * region.half_width(axis) * (0.618_034 * (axis + 1) as f64).fract()
    };
    let mut random = Random::new(job.seed, Purpose::Initialisation, 0);
    // The first path is the one that is drawn. The others start anywhere.
    let scattered = |axis: usize| {
        let mut row = Row::from_fn(|_| {
            region.bounds(axis).0 + 2.0 * region.half_width(axis) * random.uniform()
        });
        row[0] = start.as_ref().map_or_else(|| golden(axis), |start| start[axis]);
        row
    };
    let start: Vec<Row> = (0..region.dim()).map(scattered).collect();
    let steps = (duration / time_step).round() as usize;
    let run = |noise: Option<f64>| {
        let mut random = Random::new(job.seed, Purpose::Noise, u64::from(noise.is_some()));
        Flow { drift: drift.clone(), noise }.run(&region, &start, *time_step, steps, &mut random)
    };
    let (deterministic, noisy) = rayon::join(|| run(None), || run(Some(noise)));
    let finite = [&deterministic, &noisy]
        .iter()
        .all(|run| run.spectrum.iter().all(|(_, power)| power.is_finite()));
    let (status, notes) = match finite {
        true => (Status::Converged, Vec::new()),
        false => (
            Status::Diverged,
            vec![
                "a path became NaN or infinite. Make the drift periodic, or lower `time_step`"
                    .into(),
            ],
        ),
    };
    Ok(Ending {
        status,
        notes,
        steps,
        found: Box::new(Trajectories { region, deterministic, noisy }),
    })
}
