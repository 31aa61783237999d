//! The last round as modes: each is a network with one layer of sines.

use super::adjoint::refine;
use super::galerkin::Projected;
use super::levels::{Level, parts, residual};
use super::observables::simulate;
use super::points::Points;
use super::round::{Care, Round};
use super::sampled::{Action, Basis, Equation};
use super::selection::Selection;
use super::settings::ProjectionJob;
use super::verdict::UNCOUNTED;
use super::weight::Weight;
use crate::math::random::{Purpose, Random};
use crate::math::worst;
use crate::network::{Activation, Ansatz, Feature, Lift, Model, Network, Shape};
use crate::solver::modes::{Estimate, Modes, is_on_the_real_axis};
use crate::solver::resonances::{Observed, Resonances};
use crate::solver::sampling::{Sampler, Vegas};
use faer::{Mat, MatRef};
use num_complex::Complex64;
use std::f64::consts::FRAC_PI_2;

/// Points on which the adjoint modes are measured, and from which pictures are made.
const MEASURED: usize = 1 << 15;
const MEASURED_IN_HASTE: usize = 1 << 10;
/// Adjoint modes whose residual is above this share of the levels' span get a note.
const ROUGH: f64 = 0.1;

/// Whether a pair is a repeated real eigenvalue, which the error has moved off the axis.
fn is_split(selection: &Selection, level: &Level) -> bool {
    level.size() == 2
        && is_on_the_real_axis(level.value, selection.error_bar(level), selection.span())
}

/// One level for each eigenvalue that this one stands for.
fn members(selection: &Selection, level: &Level) -> Vec<Level> {
    let changed = |value: Complex64,
                   mode: &dyn Fn(Complex64) -> Complex64,
                   adjoint: &dyn Fn(Complex64) -> Complex64| Level {
        value,
        mode: level.mode.iter().copied().map(mode).collect(),
        adjoint: level.adjoint.iter().copied().map(adjoint).collect(),
        ..level.clone()
    };
    let (real, root) = (Complex64::from(level.value.re), std::f64::consts::SQRT_2);
    match level.size() {
        1 => vec![level.clone()],
        _ if is_split(selection, level) => vec![
            changed(real, &|u| (root * u.re).into(), &|v| (root * v.re).into()),
            changed(real, &|u| (root * u.im).into(), &|v| (-root * v.im).into()),
        ],
        _ => vec![level.clone(), changed(level.value.conj(), &|u| u.conj(), &|v| v.conj())],
    }
}

/// The same for the amplitudes of an observable, which has one for each level.
fn for_members(selection: &Selection, observed: &Observed) -> Observed {
    let both = |(level, amplitude): (&Level, &Complex64)| {
        let own = if is_split(selection, level) { amplitude.re.into() } else { *amplitude };
        [own, own.conj()].into_iter().take(level.size())
    };
    let amplitudes = selection.leading.iter().zip(&observed.amplitudes).flat_map(both).collect();
    Observed { amplitudes, ..observed.clone() }
}

/// The functions whose coefficients are the columns of a matrix.
fn model(basis: Basis, coefficients: MatRef<f64>, lift: Lift) -> Ansatz {
    let (centre, outputs) = (&basis.weight.spread.centre, coefficients.ncols());
    let shape = Shape {
        inputs: centre.len(),
        width: coefficients.nrows(),
        depth: 1,
        outputs,
        activation: Activation::Sine,
    };
    let neurons = basis
        .waves
        .0
        .iter()
        .flat_map(|wave| [0.0, FRAC_PI_2].map(|phase| [&wave[..], &[phase]].concat()));
    let sums = coefficients.col_iter().map(|column| column.iter().copied().chain([0.0]).collect());
    let network = Network { shape, weights: neurons.chain(sums).flatten().collect() };
    let inputs = centre.iter().enumerate().map(|(axis, centre)| Feature::Coordinate {
        axis,
        centre: *centre,
        width: 1.0,
    });
    Ansatz::Whole(Model {
        lift,
        ..Model::new(basis.weight.window.clone(), inputs.collect(), network)
    })
}

fn real_parts(parts: &Mat<f64>) -> Mat<f64> {
    Mat::from_fn(parts.nrows(), parts.ncols() / 2, |i, j| parts[(i, 2 * j)])
}

/// The modes, and what is worth knowing about them. Unless they are the last word, the adjoint modes are left as the
/// round gave them.
pub fn modes(
    job: ProjectionJob,
    weight: &Weight,
    round: &Round,
    is_last: bool,
) -> (Modes, Vec<String>) {
    let (question, selection, window) = (&*job.plan.question, &round.selection, &weight.window);
    let mut levels: Vec<Level> =
        selection.leading.iter().flat_map(|level| members(selection, level)).collect();
    let mut observed: Vec<Observed> =
        round.observed.iter().map(|own| for_members(selection, own)).collect();
    let rates: Vec<Complex64> = levels.iter().map(|level| level.value).collect();
    // A repeated real eigenvalue that came as a pair may be cut where it was asked to be.
    if rates.len() > question.count && rates[rates.len() - 1].im == 0.0 && observed.is_empty() {
        levels.pop();
    }
    simulate(question, job.seed, &rates, &mut observed);

    let (basis, logarithm) =
        (Basis { weight, waves: &round.waves }, weight.logarithm(&question.generator));
    let mut random = Random::new(job.seed, Purpose::Validation, 0);
    let source = Points::new(
        weight,
        &question.generator,
        round.directions.active_waves(window.dim()).as_ref(),
    );
    let counts = if is_last {
        [MEASURED.max(Care::USUAL.points * round.waves.functions()), MEASURED]
    } else {
        [0, MEASURED_IN_HASTE]
    };
    let [inner, points] = counts.map(|count| source.draw(random.bits(), count, None));
    let (generator, adjoint) = (&question.generator, &question.generator.adjoint());
    let forward = Equation::Forward { generator, adjoint, log_weight: &logarithm };
    if is_last
        && let Some(projected) =
            Projected::new(basis, forward, &[1.0.into()], &inner, (&source, random.bits()))
    {
        refine(&mut levels, &projected, selection.span());
    }
    let [right, left] = [
        parts(levels.iter().map(|level| &level.mode)),
        parts(levels.iter().map(|level| &level.adjoint)),
    ];
    let densities = basis.combined(Action::Inside(forward), &points, left.as_ref());
    let density_residuals: Vec<f64> =
        (0..levels.len()).map(|at| residual(&densities, at, rates[at])).collect();

    let estimate = |(level, density_residual): (&Level, &f64)| Estimate {
        value: Complex64::new(question.sign * level.value.re, question.sign * level.value.im + 0.0),
        index: None,
        error_bar: selection.error_bar(level),
        mode_error: level.residual / selection.span(),
        residual: if question.of_densities { *density_residual } else { level.residual },
        sampling_error: level.change.unwrap_or(f64::NAN),
        condition: level.condition,
    };
    let mut sides = [(right, Lift::Exact), (left, Lift::Weighted(logarithm.clone()))];
    sides.rotate_left(usize::from(question.of_densities));
    let [(own, own_lift), (other, other_lift)] = sides;
    let complex = rates.iter().any(|rate| rate.im != 0.0);

    let mut notes: Vec<String> =
        (!question.generator.is_symmetric()).then(|| UNCOUNTED.into()).into_iter().collect();
    let roughest = worst(density_residuals.iter().copied());
    if roughest > ROUGH * selection.span() && question.of_densities {
        notes.push(format!(
            "the eigenvalues come from the backward equation. The densities are far less accurate, with residuals up to {roughest:.1e}"
        ));
    }
    notes.extend(observed.iter().filter_map(Observed::remark));
    let along = |axis: usize| points.iter().flat_map(|block| block.points[axis].0).collect();
    let modes = Modes {
        model: model(basis, if complex { own } else { real_parts(&own) }.as_ref(), own_lift),
        complex,
        eigenvalues: levels.iter().zip(&density_residuals).map(estimate).collect(),
        spectrum: Vec::new(),
        axis_shares: round.axis_shares.clone(),
        path: Vec::new(),
        before_annealing: None,
        sampler: match weight.mixture {
            Some(_) => Sampler::Vegas(Vegas::following(window, (0..window.dim()).map(along))),
            None => Sampler::Uniform,
        },
        resonances: Some(Resonances {
            adjoint: model(basis, other.as_ref(), other_lift),
            adjoint_residuals: match question.of_densities {
                true => levels.iter().map(|level| level.residual).collect(),
                false => density_residuals,
            },
            log_weight: weight.mixture.as_ref().map(|_| logarithm),
            points,
            rates,
            observed,
        }),
    };
    (modes, notes)
}
