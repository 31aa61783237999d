//! The states of a harmonic well, divided by its ground state. A network that is added to them has only the
//! correction to learn.

use super::formulas::normals;
use crate::expression::{Field, formula};
use crate::math::{BLOCK, Gaussian, Jet, Row};
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

/// Which normal coordinates are excited, and by how many quanta.
pub type Quanta = Vec<(usize, usize)>;

/// Products of Hermite polynomials of a Gaussian's coordinates z. They are orthonormal under it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hermites {
    gaussian: Gaussian,
    states: Vec<Quanta>,
    /// For each function, its coefficient on each state. Without it, function j is state j.
    mixing: Option<Vec<Vec<f64>>>,
}

/// The `count` states of least Σ nᵢ gapᵢ, ascending, each with that sum.
pub fn lowest_states(gaps: &[f64], count: usize) -> Vec<(f64, Quanta)> {
    let mut waiting: Vec<(f64, Quanta)> = vec![(0.0, Vec::new())];
    let mut states = Vec::new();
    while states.len() < count
        && let Some(least) =
            (0..waiting.len()).min_by(|a, b| waiting[*a].0.total_cmp(&waiting[*b].0))
    {
        let (energy, quanta) = waiting.remove(least);
        // Raising only the last excited coordinate, or a later one, reaches each state once.
        for axis in quanta.last().map_or(0, |(axis, _)| *axis)..gaps.len() {
            let mut raised = quanta.clone();
            match raised.last_mut() {
                Some((last, degree)) if *last == axis => *degree += 1,
                _ => raised.push((axis, 1)),
            }
            waiting.push((energy + gaps[axis], raised));
        }
        states.push((energy, quanta));
    }
    states
}

/// hₙ(z), by hₙ₊₁ = (z hₙ − √n hₙ₋₁)/√(n + 1), hₙ′ = √n hₙ₋₁ and hₙ″ = z hₙ′ − n hₙ.
fn polynomial(z: &Jet, degree: usize) -> Jet {
    let (mut before, mut value) = (Row::default(), Row::splat(1.0));
    for n in (0..degree).map(|n| n as f64) {
        (before, value) = (value, (z.value() * value - before * n.sqrt()) / (n + 1.0).sqrt());
    }
    let slope = before * (degree as f64).sqrt();
    z.compose(value, slope, z.value() * slope - value * degree as f64)
}

impl Hermites {
    pub fn new(gaussian: Gaussian, states: Vec<Quanta>) -> Self {
        Self { gaussian, states, mixing: None }
    }

    /// Whether these are so many functions of so many coordinates.
    pub fn fits(&self, functions: usize, dim: usize) -> bool {
        const MAX_DEGREE: usize = 10_000;
        let rows = self.mixing.as_deref();
        self.gaussian.has_dim(dim)
            && self
                .states
                .iter()
                .flatten()
                .all(|(axis, degree)| *axis < dim && *degree < MAX_DEGREE)
            && rows.map_or(self.states.len(), <[_]>::len) == functions
            && rows.into_iter().flatten().all(|row| row.len() == self.states.len())
    }

    /// New function j = Σᵢ old i × `mixing[(i, j)]`.
    pub fn mix(&mut self, mixing: MatRef<f64>) {
        let old = Mat::from_fn(mixing.nrows(), self.states.len(), |i, state| match &self.mixing {
            Some(rows) => rows[i][state],
            None => f64::from(i == state),
        });
        let new = mixing.transpose() * old;
        self.mixing = Some(new.row_iter().map(|row| row.iter().copied().collect()).collect());
    }

    /// The functions as fields.
    pub fn formulas(&self) -> Vec<Field> {
        let normals = normals(&self.gaussian);
        let polynomial = |(axis, degree): &(usize, usize)| {
            let (z, mut before, mut value) =
                (&normals[*axis], Field::number(0.0), Field::number(1.0));
            for n in (0..*degree).map(|n| n as f64) {
                (value, before) = (
                    formula!("(z*value - sqrt(n)*before)/sqrt(n + 1)", z, value, before, n),
                    value,
                );
            }
            value
        };
        let state =
            |quanta: &Quanta| quanta.iter().map(polynomial).fold(Field::number(1.0), |a, b| a * b);
        let states: Vec<Field> = self.states.iter().map(state).collect();
        let mixed = |row: &Vec<f64>| {
            Field::sum(
                row.iter().zip(&states).map(|(factor, state)| state.clone() * (*factor).into()),
            )
        };
        self.mixing.as_ref().map_or_else(|| states.clone(), |rows| rows.iter().map(mixed).collect())
    }

    /// The functions on a block.
    pub fn jets(&self, x: &[Jet]) -> Vec<Jet> {
        let (z, channels) = (self.gaussian.normal_jets(x), x[0].channels());
        let state = |quanta: &Quanta| {
            let factors = quanta.iter().map(|(axis, degree)| polynomial(&z[*axis], *degree));
            factors.reduce(|a, b| a.times(&b)).unwrap_or_else(|| Jet::constant(1.0, channels))
        };
        let states: Vec<Jet> = self.states.iter().map(state).collect();
        let Some(rows) = &self.mixing else { return states };
        let entry = |at: usize, state: usize| states[state].0[at / BLOCK][at % BLOCK];
        let mixed = Mat::from_fn(channels * BLOCK, states.len(), entry)
            * Mat::from_fn(states.len(), rows.len(), |state, function| rows[function][state]);
        let jet = |function: usize| {
            let channels = mixed.col_as_slice(function).as_chunks().0;
            Jet(channels.iter().copied().map(Row).collect())
        };
        (0..rows.len()).map(jet).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_states_come_in_order_and_once() {
        let energies: Vec<f64> = lowest_states(&[1.0, 1.0, 2.5], 8).iter().map(|s| s.0).collect();
        assert_eq!(energies, [0.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.5, 3.0]);
    }

    #[test]
    fn each_state_is_a_mode_of_the_ornstein_uhlenbeck_generator() {
        let points = [Row::from_fn(|p| 0.1 * p as f64 - 3.0), Row::from_fn(|p| (p as f64).sin())];
        let mut x = Jet::laplacian(&points);
        x.iter_mut().for_each(|jet| jet.0[3] = -jet.value());
        let turn = faer::mat![[0.6, -0.8], [0.8, 0.6]];
        let (levels, states): (Vec<f64>, _) = lowest_states(&[1.0; 2], 15).into_iter().unzip();
        let hermites = Hermites::new(Gaussian::new(vec![0.0; 2], turn.as_ref()), states);
        for (jet, level) in hermites.jets(&x).iter().zip(levels) {
            assert!(jet.value().iter().any(|value| value.abs() > 0.5));
            assert!((jet.operator() + jet.value() * level).iter().all(|miss| miss.abs() < 1e-12));
        }
    }
}
