//! Each mode from leg to leg of the annealing, and then on more waves until its eigenvalue has settled.

use super::matrix::Terms;
use super::waves::{WaveSum, model};
use crate::math::random::{Purpose, Random};
use crate::math::{linspace, worst};
use crate::network::Ansatz;
use crate::problem::{Operator, Region};
use crate::solver::evidence::annealing::LEGS;
use crate::solver::job::{Ending, Status};
use crate::solver::modes::{Estimate, Modes, Spacing, Waypoint};
use crate::solver::plan::settings::NetworkJob;
use crate::solver::sampling::Sampler;
use faer::Scale;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

const FIRST_REACH: isize = 16;
const GROWTH: f64 = 1.4;
/// The factors of a matrix with this reach take about 1.5 GB.
const MOST_REACH: isize = 260;
/// On the way, the reach grows while the last growth holds more than this of a mode.
const TAIL: f64 = 0.1;
/// The least cosine between a mode and itself one leg before.
const LEAST_OVERLAP: f64 = 0.9;
const MOST_ITERATIONS: usize = 100;
const SETTLED: f64 = 1e-9;
/// The error bar is this multiple of an eigenvalue's change with the last growth.
const OF_CHANGE: f64 = 2.0;
/// A mode's stored waves leave out this share of what the last growth holds.
const PRUNED: f64 = 0.1;

type Answer = Ending<Box<Modes>>;

#[derive(Clone)]
struct Mode {
    value: Complex64,
    /// Of norm 1.
    sum: WaveSum,
}

impl Mode {
    /// By inverse iteration from this one, with a shift at the `guess`.
    fn next(&self, terms: &Terms, guess: Complex64, reach: isize) -> Option<Self> {
        // At an eigenvalue itself the matrix is singular.
        let (shift, mut sum) =
            (guess * (1.0 + SETTLED.sqrt()) + SETTLED, self.sum.with_reach(reach));
        let factors = terms.matrix(&sum, shift)?.sp_lu().ok()?;
        for _ in 0..MOST_ITERATIONS {
            let image = factors.solve(&sum.factors);
            let growth: Complex64 = sum.factors.adjoint() * &image;
            let next = &image * Scale(growth.conj() / (growth.norm() * image.norm_l2()));
            if (std::mem::replace(&mut sum.factors, next) - &sum.factors).norm_l2() < SETTLED {
                return Some(Self { value: shift + growth.inv(), sum });
            }
        }
        None
    }

    fn grown(&self, terms: &Terms) -> Option<Self> {
        let reach = (GROWTH * self.sum.reach as f64) as isize;
        (reach <= MOST_REACH).then(|| self.next(terms, self.value, reach))?
    }

    /// What the last growth holds.
    fn tail(&self) -> f64 {
        self.sum.beyond((self.sum.reach as f64 / GROWTH) as isize)
    }

    fn resolved(&self, terms: &Terms, guess: Complex64) -> Option<Self> {
        let mut mode = self.next(terms, guess, self.sum.reach)?;
        while mode.tail() > TAIL {
            mode = mode.grown(terms)?;
        }
        Some(mode)
    }

    fn overlap(&self, earlier: &Self) -> f64 {
        (earlier.sum.with_reach(self.sum.reach).factors.adjoint() * &self.sum.factors).norm()
    }

    fn stored(&self) -> WaveSum {
        self.sum.pruned(PRUNED * self.tail())
    }

    /// Of the stored waves.
    fn residual(&self, terms: &Terms) -> f64 {
        const ROOM: isize = 8;
        let sum = self.stored().with_reach(self.sum.reach + ROOM);
        terms.matrix(&sum, self.value).map_or(f64::NAN, |matrix| (matrix * &sum.factors).norm_l2())
    }
}

/// The modes along the annealing so far.
struct Course {
    region: Region,
    axes: [usize; 2],
    first: Vec<Mode>,
    modes: Vec<Mode>,
    path: Vec<Waypoint>,
}

impl Course {
    /// None if a mode is lost.
    fn leg(&mut self, terms: &Terms, constant: f64) -> Option<()> {
        let mut overlap: f64 = 1.0;
        for (at, mode) in self.modes.iter_mut().enumerate() {
            let before = self.path.iter().nth_back(1).map_or(mode.value, |own| own.eigenvalues[at]);
            let next = mode.resolved(terms, 2.0 * mode.value - before)?;
            overlap = overlap.min(next.overlap(mode));
            *mode = next;
        }
        let residual = worst(self.modes.iter().map(|own| own.residual(terms)));
        let eigenvalues = self.modes.iter().map(|own| own.value).collect();
        self.path.push(Waypoint { constant, eigenvalues, residual, overlap });
        (overlap > LEAST_OVERLAP).then_some(())
    }

    /// Each axis's largest share of a mode's squared slope.
    fn axis_shares(&self) -> Vec<f64> {
        let mut shares = vec![0.0; self.region.dim()];
        for mode in &self.modes {
            let squares = [0, 1].map(|at| {
                let slope = |(turns, own): ([isize; 2], Complex64)| {
                    turns[at] as f64 * own.norm() / self.region.half_width(self.axes[at])
                };
                mode.sum.terms().map(slope).map(|own| own * own).sum::<f64>()
            });
            for (axis, square) in self.axes.into_iter().zip(squares) {
                shares[axis] = f64::max(shares[axis], square / (squares[0] + squares[1]));
            }
        }
        shares
    }

    fn answer(&self, terms: &Terms, error_bars: &[f64], status: Status) -> Answer {
        let network = |modes: &[Mode]| {
            model(&modes.iter().map(Mode::stored).collect::<Vec<_>>(), &self.region, self.axes)
        };
        let estimate = |(mode, error_bar): (&Mode, &f64)| Estimate {
            value: mode.value,
            index: None,
            error_bar: *error_bar,
            mode_error: mode.tail(),
            residual: mode.residual(terms),
            sampling_error: 0.0,
            condition: f64::NAN,
        };
        let modes = Modes {
            model: Ansatz::Whole(network(&self.modes)),
            complex: true,
            eigenvalues: self.modes.iter().zip(error_bars).map(estimate).collect(),
            spectrum: Vec::new(),
            axis_shares: self.axis_shares(),
            path: self.path.clone(),
            before_annealing: Some(network(&self.first)),
            sampler: Sampler::Uniform,
            resonances: None,
        };
        let [a, b] = self.axes.map(|axis| axis + 1);
        let note = format!(
            "the modes that a network found depend on x{a} and x{b} alone, so they were annealed as sums of waves"
        );
        Ending { status, notes: vec![note], steps: 0, found: Box::new(modes) }
    }
}

/// From the eigenvalues that were `found` at the start. None unless they are those of the two axes, and can be followed to the
/// plan's accuracy. Each answer on the way goes to `on_the_way`, which says whether to stop.
pub fn follow(
    job: NetworkJob,
    found: &[Estimate],
    axes: [usize; 2],
    on_the_way: &mut dyn FnMut(Answer) -> bool,
) -> Option<Answer> {
    let terms_at = |fraction: f64| Terms::of(&Operator::new(job.task, fraction).ok()?, axes);
    let (start, end, mut random) =
        (terms_at(0.0)?, terms_at(1.0)?, Random::new(job.seed, Purpose::Initialisation, 0));
    let beside = |estimate: &Estimate| {
        let sum =
            WaveSum::from_fn(FIRST_REACH, |_| Complex64::new(random.normal(), random.normal()));
        let mode = Mode { value: estimate.value, sum }.resolved(&start, estimate.value)?;
        ((mode.value - estimate.value).norm() <= estimate.residual).then_some(mode)
    };
    let first: Vec<Mode> = found.iter().map(beside).collect::<Option<_>>()?;
    let is_new = |(at, mode): (usize, &Mode)| {
        first[..at].iter().all(|other| mode.overlap(other) < LEAST_OVERLAP)
    };
    first.iter().enumerate().all(is_new).then_some(())?;
    let mut course = Course {
        region: job.task.region().ok()?,
        axes,
        modes: first.clone(),
        first,
        path: Vec::new(),
    };
    for fraction in linspace(0.0, 1.0, LEGS + 1) {
        course.leg(&terms_at(fraction)?, job.task.annealed_value(fraction).ok()??)?;
    }
    let (mut error_bars, scale) = (vec![f64::INFINITY; found.len()], job.plan.scale);
    let allowed = |mode: &Mode| {
        job.plan.accuracy * Spacing { nearest: scale, typical: scale }.yardstick(mode.value)
    };
    while course.modes.iter().zip(&error_bars).any(|(mode, bar)| *bar > allowed(mode)) {
        (!on_the_way(course.answer(&end, &error_bars, Status::Stopped))).then_some(())?;
        for (mode, bar) in
            course.modes.iter_mut().zip(&mut error_bars).filter(|own| *own.1 > allowed(own.0))
        {
            let finer = mode.grown(&end).filter(|own| own.overlap(mode) > LEAST_OVERLAP)?;
            *bar = OF_CHANGE * (finer.value - mode.value).norm() + SETTLED * finer.value.norm();
            *mode = finer;
        }
    }
    course.path.last_mut()?.eigenvalues = course.modes.iter().map(|own| own.value).collect();
    Some(course.answer(&end, &error_bars, Status::Converged))
}
