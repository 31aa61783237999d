//! The operator on products of Hermite functions. Along an axis, −Q∂² + kx² has the levels ω(n + ½) with
//! ω = 2√(Qk), and x = s(a + a†) with s² = √(Q/k)/2. The potential's other monomials couple these states.

use crate::baseline::polynomial::{Polynomial, powers};
use crate::baseline::space::Particle;

pub const MAX_AXES: usize = 16;
pub const MAX_DEGREE: usize = 8;

/// The quanta on each axis.
pub type State = [u8; MAX_AXES];

/// The states that an operator on one axis leads to, with their amplitudes.
type Moves = Vec<(u8, f64)>;

/// A monomial of the potential, as a multiple of powers of a + a†.
struct Coupling {
    size: f64,
    powers: Vec<(usize, usize)>,
}

pub struct Hamiltonian {
    pub frequencies: Vec<f64>,
    couplings: Vec<Coupling>,
    /// (a + a†)ᵖ|n⟩, by p and n.
    moves: Vec<Vec<Moves>>,
}

/// (a + a†)ᵖ|n⟩, from a|n⟩ = √n |n − 1⟩ and a†|n⟩ = √(n + 1) |n + 1⟩.
fn moves(power: usize, quanta: usize) -> Moves {
    let mut amplitudes = vec![0.0; quanta + power + 2];
    amplitudes[quanta] = 1.0;
    for _ in 0..power {
        let raised = |n: usize| n.checked_sub(1).map_or(0.0, |m| amplitudes[m] * (n as f64).sqrt());
        let lowered = |n: usize| amplitudes.get(n + 1).unwrap_or(&0.0) * (n as f64 + 1.0).sqrt();
        amplitudes = (0..amplitudes.len()).map(|n| raised(n) + lowered(n)).collect();
    }
    (0..=u8::MAX).zip(amplitudes).filter(|(_, amplitude)| *amplitude != 0.0).collect()
}

impl Hamiltonian {
    /// None unless Q is diagonal, and the potential is a polynomial with a positive x² along every axis.
    pub fn of(particle: &Particle) -> Option<Self> {
        let diffusion = particle.diagonal_diffusion().filter(|axes| axes.len() <= MAX_AXES)?;
        let mut potential = Polynomial::of(&particle.potential, particle.dim(), MAX_DEGREE)?;
        let stiffness: Vec<f64> = (0..particle.dim())
            .map(|axis| potential.0.remove(&vec![axis; 2]).filter(|k| *k > 0.0))
            .collect::<Option<_>>()?;
        let width = |axis: &usize| ((diffusion[*axis] / stiffness[*axis]).sqrt() / 2.0).sqrt();
        let coupling = |(monomial, coefficient): (&Vec<usize>, &f64)| Coupling {
            size: coefficient * monomial.iter().map(width).product::<f64>(),
            powers: powers(monomial).collect(),
        };
        let of_power = |power| (0..=u8::MAX).map(|quanta| moves(power, quanta.into())).collect();
        Some(Self {
            frequencies: diffusion
                .iter()
                .zip(&stiffness)
                .map(|(q, k)| 2.0 * (q * k).sqrt())
                .collect(),
            couplings: potential.0.iter().map(coupling).collect(),
            moves: (0..=MAX_DEGREE).map(of_power).collect(),
        })
    }

    /// The smallest frequency.
    pub fn gap(&self) -> f64 {
        self.frequencies.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The terms of H|state⟩. Several may lead to one state.
    pub fn image(&self, state: &State) -> Vec<(State, f64)> {
        let levels = self.frequencies.iter().zip(state);
        let harmonic = levels.map(|(frequency, n)| frequency * (f64::from(*n) + 0.5)).sum();
        let mut terms = vec![(*state, harmonic)];
        for Coupling { size, powers } in &self.couplings {
            self.spread(*state, *size, powers, &mut terms);
        }
        terms
    }

    /// Adds the terms of a product of powers, one axis at a time.
    fn spread(
        &self,
        mut state: State,
        size: f64,
        powers: &[(usize, usize)],
        terms: &mut Vec<(State, f64)>,
    ) {
        let Some((&(axis, power), rest)) = powers.split_first() else {
            return terms.push((state, size));
        };
        for (quanta, amplitude) in &self.moves[power][usize::from(state[axis])] {
            state[axis] = *quanta;
            self.spread(state, size * amplitude, rest, terms);
        }
    }
}
