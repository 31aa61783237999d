//! The levels of a part on one mesh, and where their modes lie.

use super::chain::Chain;
use super::condensate;
use super::krylov::{Pair, Symmetric, nearest};
use super::mesh::Mesh;
use super::part::Part;
use crate::math::median;
use faer::sparse::Triplet;
use num_complex::Complex64;

/// The rounding of a level, relative to a usual entry of the diagonal.
const ROUNDING: f64 = 1e-12;

pub struct Mode {
    pub level: Complex64,
    /// That of the linear algebra.
    pub error: f64,
    /// Each cell's share of the mode, and of its kinetic energy.
    pub masses: Vec<f64>,
    pub energies: Vec<f64>,
    pub kinetic: f64,
}

/// Which modes are wanted of a part.
#[derive(Clone, Copy)]
pub enum Wanted {
    /// So many, if the chain is in detailed balance. A guess says where they lie, from the lowest to the next.
    Lowest(usize, Option<(f64, f64)>),
    /// Those around a level, from a Krylov space of this dimension.
    Around(Complex64, usize),
    /// The density in detailed balance.
    Balance,
}

pub struct Solved {
    pub mesh: Mesh,
    pub modes: Vec<Mode>,
    /// What to ask on the next mesh.
    pub wanted: Wanted,
}

fn shares(mut values: Vec<f64>) -> Vec<f64> {
    let total = values.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    values.iter_mut().for_each(|value| *value /= total);
    values
}

/// In detailed balance, B is similar to this. With phases it is Hermitian, and stands as a real matrix of twice the size:
/// the real parts come before the imaginary ones, and each level is there twice.
fn symmetric(chain: &Chain) -> Symmetric {
    let (size, mut lower) = (chain.losses.len(), Vec::new());
    for (at, &([a, b], [there, back])) in chain.links.iter().enumerate() {
        let entry = -there.midpoint(back).exp() * chain.turn(at);
        lower.push(Triplet::new(a.max(b), a.min(b), entry.re));
        if !chain.phases.is_empty() {
            let others = [
                (size + a.max(b), size + a.min(b), entry.re),
                (size + a, b, entry.im),
                (size + b, a, -entry.im),
            ];
            lower.extend(others.map(|(row, column, value)| Triplet::new(row, column, value)));
        }
    }
    Symmetric { diagonal: chain.diagonal().repeat(chain.parts()), lower }
}

fn rounding(diagonal: &[f64], masses: &[f64]) -> f64 {
    ROUNDING * diagonal.iter().zip(masses).map(|(own, mass)| own.abs() * mass).sum::<f64>()
}

fn symmetric_mode(
    chain: &Chain,
    diagonal: &[f64],
    Pair { value, error, vector }: Pair<f64>,
) -> Mode {
    let (real, imaginary) = vector.split_at(chain.losses.len());
    let own = |cell: usize| Complex64::new(real[cell], imaginary.get(cell).copied().unwrap_or(0.0));
    let masses = shares((0..real.len()).map(|cell| own(cell).norm_sqr()).collect());
    let mut energies: Vec<f64> =
        chain.losses.iter().zip(&masses).map(|(loss, mass)| loss.abs() * mass).collect();
    for (at, (cells, logs)) in chain.links.iter().enumerate() {
        let [a, b] = [0, 1].map(|end| (0.5 * logs[end]).exp() * own(cells[end]));
        let energy = (a - b * chain.turn(at)).norm_sqr();
        cells.iter().for_each(|cell| energies[*cell] += 0.5 * energy);
    }
    let (kinetic, error) = (energies.iter().sum(), error + rounding(diagonal, &masses));
    Mode { level: value.into(), error, masses, energies: shares(energies), kinetic }
}

/// The lowest level, and the first that was not asked for.
type Range = (f64, f64);

/// The lowest pairs and their range, with the shift brought to about that range below them.
fn lowest(
    chain: &Chain,
    matrix: &Symmetric,
    count: usize,
    guess: Option<Range>,
) -> Option<(Vec<Pair<f64>>, Range)> {
    const ATTEMPTS: usize = 12;
    const FAR: f64 = 8.0;
    let least = 1e3
        * ROUNDING
        * median(matrix.diagonal.iter().zip(&chain.potential).map(|(all, own)| all - own.re));
    let bottoms =
        chain.potential.iter().zip(&chain.losses).map(|(own, loss)| own.re + loss.min(0.0));
    let floor = bottoms.fold(f64::INFINITY, f64::min);
    let below = |(ground, next): Range| {
        (0.5 * (next - ground)).max(least.min(ground.abs().max(next.abs())))
    };
    let (mut ground, mut distance) = guess.map_or((floor, least), |range| (range.0, below(range)));
    for _ in 0..ATTEMPTS {
        let Some((pairs, next)) = matrix.lowest(count, ground - distance) else {
            distance = (FAR * distance).max((distance * (ground - floor)).sqrt());
            continue;
        };
        let range = (pairs[0].value, next);
        let ratio = (range.0 - (ground - distance)) / below(range);
        if ratio < FAR && ratio > FAR.powi(-4) {
            return Some((pairs, range));
        }
        (ground, distance) = (range.0, below(range));
    }
    None
}

/// The transposed chain has densities as its modes, which are small where paths do not go.
fn around(chain: &Chain, shift: Complex64, dimension: usize) -> Option<Vec<Mode>> {
    let diagonal = chain.diagonal();
    let own =
        |at: usize| Triplet::new(at, at, Complex64::new(diagonal[at], chain.potential[at].im));
    let jumps = |(cells, logs): &([usize; 2], [f64; 2])| {
        [0, 1]
            .map(|end| Triplet::new(cells[1 - end], cells[end], Complex64::from(-logs[end].exp())))
    };
    let entries: Vec<_> =
        (0..diagonal.len()).map(own).chain(chain.links.iter().flat_map(jumps)).collect();
    let mode = |Pair { value, error, vector }: Pair<Complex64>| {
        let masses = shares(vector.iter().map(|own| own.norm()).collect());
        let potential: Complex64 =
            chain.potential.iter().zip(&masses).map(|(own, mass)| own * mass).sum();
        let error = error + rounding(&diagonal, &masses);
        Mode {
            level: value,
            error,
            energies: masses.clone(),
            masses,
            kinetic: (value - potential).norm(),
        }
    };
    Some(nearest(diagonal.len(), &entries, shift, dimension)?.into_iter().map(mode).collect())
}

fn in_balance(chain: &Chain) -> Option<Mode> {
    let logs = chain.balance()?;
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    let masses = shares(logs.iter().map(|log| (log - top).exp()).collect());
    Some(Mode {
        level: Complex64::ZERO,
        error: 0.0,
        energies: masses.clone(),
        masses,
        kinetic: 0.0,
    })
}

impl Solved {
    pub fn new(part: &Part, mesh: Mesh, mut wanted: Wanted) -> Option<Self> {
        let chain = Some(Chain::new(part, &mesh)).filter(|_| !mesh.cells.is_empty())?;
        let modes = match &mut wanted {
            Wanted::Balance => vec![in_balance(&chain)?],
            Wanted::Around(shift, dimension) => around(&chain, *shift, *dimension)?,
            Wanted::Lowest(count, guess) => {
                let matrix = symmetric(&chain);
                let (mut pairs, range) = lowest(&chain, &matrix, *count * chain.parts(), *guess)?;
                *guess = Some(range);
                if let Some(interaction) = part.interaction {
                    pairs =
                        vec![condensate::ground_state(&matrix, &mesh, interaction, &pairs, range)?];
                }
                pairs
                    .into_iter()
                    .step_by(chain.parts())
                    .map(|pair| symmetric_mode(&chain, &matrix.diagonal, pair))
                    .collect()
            }
        };
        (!modes.is_empty()).then_some(Self { mesh, modes, wanted })
    }
}
