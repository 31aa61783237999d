//! The rates in the plane solve T ∫ w ∇φ·∇v = λ ∫ w φv under the Gibbs weight w, on a disc whose rim reflects.
//! The other axes add whole multiples of the eigenvalues of the potential's Hessian.

use super::mesh::{Entries, Mesh};
use crate::baseline::needs::{is_all_of_space, unsuited};
use crate::baseline::polynomial::Polynomial;
use crate::baseline::sums::{ladders, lowest_sums};
use crate::baseline::{Answer, Spectral};
use crate::math::dense::{generalised_eigen, symmetric_eigen};
use crate::math::random::{Purpose, Random};
use crate::math::worst;
use crate::problem::{Field, Find, Invalid, Problem, Task};
use faer::linalg::solvers::Solve;
use faer::sparse::SparseColMat;
use faer::{Mat, Scale, Side};

/// The axes of the plane come first.
const PLANE: usize = 2;
/// The coarser mesh has this share of the radius, so that the error includes that of the rim.
const COARSE_RADIUS: f64 = 0.9;
/// Bounds the memory.
const MAX_ENTRIES: usize = 10_000_000;
/// Vectors that are iterated beyond twice those wanted, to speed those up.
const SPARE: usize = 8;
const MAX_ITERATIONS: usize = 200;
/// The relative change at which the rates have settled.
const SETTLED: f64 = 1e-10;

/// The potential in the plane, and the rates of the other axes.
fn split(potential: &Field, dim: usize) -> Option<(Field, Vec<f64>)> {
    let is_in_plane = |term: &Field| term.variables().iter().all(|axis| *axis < PLANE);
    let (plane, rest): (Vec<_>, Vec<_>) = potential.terms().into_iter().partition(is_in_plane);
    let rest = Field::sum(rest);
    (dim >= PLANE && !(0..PLANE).any(|axis| rest.uses(axis))).then_some(())?;
    let hessian = Polynomial::of(&rest, dim, 2)?.hessian(PLANE..dim);
    let rates = if dim == PLANE { Vec::new() } else { symmetric_eigen(hessian.as_ref())?.0 };
    rates.iter().all(|rate| *rate > 0.0).then(|| (Field::sum(plane), rates))
}

/// The lowest `count` of Kc = λMc, by inverse iteration on a block. K is singular, so it is shifted.
fn lowest(
    [stiffness, mass]: [SparseColMat<usize, f64>; 2],
    shift: f64,
    count: usize,
) -> Option<Vec<f64>> {
    let factors = (&stiffness + &mass * Scale(shift)).sp_cholesky(Side::Lower).ok()?;
    let mut random = Random::new(0, Purpose::Checking, 0);
    let mut block = Mat::from_fn(mass.nrows(), 2 * count + SPARE, |_, _| random.normal());
    let mut last = vec![f64::INFINITY; count];
    for _ in 0..MAX_ITERATIONS {
        let loads = &mass * &block;
        let images = factors.solve(&loads);
        let energies = images.transpose() * &loads;
        let overlaps = images.transpose() * (&mass * &images);
        let (values, turn) = generalised_eigen(energies.as_ref(), overlaps.as_ref())?;
        let change = worst(last.iter().zip(&values).map(|(old, new)| (old - new).abs()));
        if change <= SETTLED * values[count] {
            return Some(values[..count].iter().map(|value| value - shift).collect());
        }
        last = values[..count].to_vec();
        block = images * turn;
    }
    None
}

fn rates_in_plane(plane: &Field, temperature: f64, mesh: Mesh, count: usize) -> Option<Vec<f64>> {
    // A constant in the potential must not make the weight overflow.
    let reference = plane.at(&[mesh.radius / 2.0, 0.0]);
    let weight = |x: f64, y: f64| ((reference - plane.at(&[x, y])) / temperature).exp();
    let size = mesh.unknowns();
    let matrix = |entries: Entries| SparseColMat::try_new_from_triplets(size, size, &entries).ok();
    let [stiffness, mass] = mesh.stiffness_and_mass(&weight).map(matrix);
    let mut values = lowest([stiffness?, mass?], mesh.radius.powi(-2), count)?;
    // The constant is a mode, so anything but zero in the first is rounding.
    values[0] = 0.0;
    Some(values.iter().map(|value| value * temperature).collect())
}

fn validate(mesh: Mesh) -> Result<(), Invalid> {
    Invalid::outside(1e-6..=1e6, "radius", mesh.radius)?;
    Invalid::outside(2..=200, "rings", mesh.rings)?;
    Invalid::outside(2..=200, "sectors", mesh.sectors)?;
    Invalid::outside(3..=16, "degree", mesh.degree)?;
    let entries = mesh.rings * mesh.sectors * (mesh.degree + 1).pow(4);
    let cause = format!("this mesh has {entries} matrix entries, over the limit of {MAX_ENTRIES}");
    Invalid::unless(entries <= MAX_ENTRIES, "baseline", cause)
}

/// The error is the change from a smaller disc with a lower degree.
pub fn solve(task: &Task, mesh: Mesh) -> Result<(Answer, f64), Invalid> {
    validate(mesh)?;
    let refusal = || {
        unsuited(
            "`PolarElements` needs `Lowest` of a `Langevin` problem on all of space, whose potential is a function of x1 and x2 plus a quadratic well in the other axes",
        )
    };
    let Problem::Langevin { potential, temperature, find: Find::Lowest(count), .. } = &task.problem
    else {
        return Err(refusal());
    };
    let region = task.region()?;
    let scope = task.scope(1.0)?;
    let temperature = scope.number("temperature", temperature)?;
    let (plane, others) = split(&scope.field("potential", potential)?, region.dim())
        .filter(|_| is_all_of_space(&region))
        .ok_or_else(refusal)?;
    let rates_on = |mesh: Mesh| -> Result<Vec<f64>, Invalid> {
        let mut axes = ladders(&others, *count);
        axes.push(rates_in_plane(&plane, temperature, mesh, *count).ok_or_else(|| {
            unsuited("the rates do not settle. Try a finer mesh, or a `radius` nearer to the wells")
        })?);
        Ok(lowest_sums(&axes, *count).into_iter().map(|(rate, _)| rate).collect())
    };
    let rates = rates_on(mesh)?;
    let coarse =
        rates_on(Mesh { radius: COARSE_RADIUS * mesh.radius, degree: mesh.degree - 1, ..mesh })?;
    let error = worst(rates.iter().zip(coarse).map(|(fine, coarse)| (fine - coarse).abs()));
    Ok((Answer::Modes(Spectral::lowest(rates)), error))
}
