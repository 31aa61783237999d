//! A branch on a ball or an interval, against shooting. Every positive solution there is round (Gidas, Ni and Nirenberg).
//! If u″ + (d − 1)u′/s + f(u) = 0 with u(0) = A first vanishes at s, then λ = (s/R)².

use super::evidence::{Evidence, Finding};
use crate::math::{BLOCK, Row, worst};
use crate::problem::{Nonlinearity, Region};

const TEST: &str = "shooting";
/// The step of t = ln s, and the most steps.
const STEP: f64 = 1.0 / 64.0;
const MOST_STEPS: usize = 40_000;
/// The start lies at this share of √(A/f(A)), where the series of u still needs only two terms.
const START: f64 = 1e-5;
/// A zero is reached when Newton's step in t is under this.
const REACHED: f64 = 1e-10;
/// λ is refuted if it is off by this multiple of `accuracy`, and of the shooting's own error.
const REFUTED: f64 = 10.0;

/// t, u and du/dt, for a block of amplitudes.
type State = [Row; 3];

struct Shooting<'a> {
    f: &'a Nonlinearity,
    origin: Vec<Row>,
}

impl Shooting<'_> {
    fn rates(&self, [t, u, slope]: State) -> State {
        let source = (t * 2.0).map(f64::exp) * self.f.value(&self.origin, u);
        [Row::splat(1.0), slope, slope * (2.0 - self.origin.len() as f64) - source]
    }

    /// One step of Runge and Kutta's classical method.
    fn stepped(&self, state: State, step: Row) -> State {
        let moved =
            |rates: State, share: f64| [0, 1, 2].map(|i| state[i] + rates[i] * step * share);
        let a = self.rates(state);
        let b = self.rates(moved(a, 0.5));
        let c = self.rates(moved(b, 0.5));
        let d = self.rates(moved(c, 1.0));
        moved([0, 1, 2].map(|i| a[i] + (b[i] + c[i]) * 2.0 + d[i]), 1.0 / 6.0)
    }

    /// s² at the first zero of each solution, or NaN.
    fn squared_zeros(&self, amplitudes: Row, longest: f64) -> Row {
        let t = (amplitudes / self.f.value(&self.origin, amplitudes)).map(|own| own.sqrt() * START);
        let fall = amplitudes * (START * START / self.origin.len() as f64);
        let mut state = [t.map(f64::ln), amplitudes - fall * 0.5, -fall];
        for _ in 0..MOST_STEPS {
            let to_zero = -state[1] / state[2];
            if !to_zero.iter().any(|step| step.abs() > REACHED) {
                break;
            }
            state = self.stepped(state, to_zero.map(|step| step.clamp(-longest, longest)));
        }
        let [t, u, slope] = state;
        Row::from_fn(
            |p| if (u[p] / slope[p]).abs() <= REACHED { (2.0 * t[p]).exp() } else { f64::NAN },
        )
    }
}

fn radius(region: &Region) -> Option<f64> {
    let is_interval = region.dim() == 1
        && region.is_box()
        && region.faces[0].iter().all(|own| own.holds_at_zero());
    match region.as_ball() {
        Some(ball) => {
            (ball.holes.is_empty() && region.free_wall().is_none()).then_some(ball.radius)
        }
        None => is_interval.then(|| region.half_width(0)),
    }
}

/// Of `points` that are each an amplitude and its λ. None unless it applies.
pub fn examine_branch(
    f: &Nonlinearity,
    region: &Region,
    points: &[(f64, f64)],
    accuracy: f64,
) -> Option<Evidence> {
    let radius = radius(region).filter(|_| f.is_autonomous(region.dim()) && !points.is_empty())?;
    let shooting = Shooting { f, origin: vec![Row::default(); region.dim()] };
    let (mut distances, mut errors) = (Vec::new(), Vec::new());
    for block in points.chunks(BLOCK) {
        let amplitudes = Row::from_fn(|p| block[p % block.len()].0);
        let [coarse, fine] =
            [STEP, 0.5 * STEP].map(|step| shooting.squared_zeros(amplitudes, step));
        for (p, (_, lambda)) in block.iter().enumerate() {
            distances.push((lambda * radius * radius / fine[p] - 1.0).abs());
            errors.push((coarse[p] / fine[p] - 1.0).abs());
        }
    }
    let (distance, error) = (worst(distances), worst(errors));
    let finding = match distance {
        _ if distance > REFUTED * (accuracy + error) => Finding::Refutes,
        _ if distance + error <= accuracy => Finding::Confirms,
        _ => Finding::Undecided,
    };
    let detail = match distance + error {
        sum if sum.is_nan() => "shooting along the radius reaches no zero".into(),
        _ => format!(
            "shooting along the radius gives values of λ that differ by up to {distance:.0e} of themselves"
        ),
    };
    Some(Evidence::new(TEST, finding, detail))
}
