//! Directions along which a diffusion is harmonic, uncoupled and fast. Its slow modes are constant along those, so
//! they are the modes of the same diffusion in the other directions alone.

use crate::expression::Field;
use crate::math::dense::{positive_inverse, symmetric_eigen};
use crate::math::{Gaussian, median};
use crate::network::{Ansatz, Reduced, lowest_states};
use crate::problem::{Condition, Operator, Region};
use crate::solver::analysis::basin::{Basin, confinement_of};
use crate::solver::analysis::confinement::Confinement;
use crate::solver::modes::Modes;
use crate::solver::sampling::{Normal, Sampler};
use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

/// The gradient is looked at on a Gaussian this many times as wide as the weight.
const SPREAD: f64 = 3.0;
/// Along a harmonic direction, the gradient is linear to this share of its size.
const LINEAR: f64 = 1e-6;
/// A coupling of this share of a direction's rate moves the slow rates by about its square.
const UNCOUPLED: f64 = 1e-4;
/// A fast direction's rate exceeds the last wanted one by these factors: as the one Gaussian estimates that, and as
/// the wells do.
const FAST: (f64, f64) = (2.0, 1.25);
/// A part of a unit vector that is smaller than this is rounding.
const NEGLIGIBLE: f64 = 1e-10;

pub struct Reduction {
    /// The diffusion in the coordinates that are kept.
    pub operator: Operator,
    /// Those coordinates, as functions of the stated ones.
    pub coordinates: Vec<Field>,
    /// For each stated axis, how much of it is kept.
    pub shares: Vec<f64>,
    /// The least rate among the directions that are left out.
    pub least_rate: f64,
    /// A window of the stated domain, and a Gaussian that covers the modes in it.
    pub window: Region,
    pub gaussian: Gaussian,
}

fn columns(matrix: &Mat<f64>, chosen: impl Fn(usize) -> bool) -> Mat<f64> {
    let chosen: Vec<usize> = (0..matrix.ncols()).filter(|j| chosen(*j)).collect();
    Mat::from_fn(matrix.nrows(), chosen.len(), |i, j| matrix[(i, chosen[j])])
}

/// In the coordinates y: the harmonic directions as orthonormal columns, and the matrix K whose product with
/// one of them is the Hessian's.
fn harmonic_directions(
    confinement: &Confinement,
    gaussian: &Gaussian,
) -> Option<(Mat<f64>, Mat<f64>)> {
    let wide = Gaussian::new(gaussian.centre.clone(), (gaussian.root() * SPREAD).as_ref());
    let gradients = confinement.gradients(&wide);
    let (count, dim) = gradients.shape();
    // In the linear fit, no point counts for more than a usual one. A steep wall would hide all others in rounding.
    let sizes: Vec<f64> = gradients.row_iter().map(|row| row.norm_l2()).collect();
    let usual = median(sizes.iter().copied());
    let gradients =
        Mat::from_fn(count, dim, |at, axis| gradients[(at, axis)] / sizes[at].max(usual));
    let linear = Mat::from_fn(count, dim + 1, |at, axis| {
        (if axis < dim { confinement.normals[(at, axis)] } else { 1.0 }) / sizes[at].max(usual)
    });
    let fit = linear.qr().solve_lstsq(&gradients);
    let (rest, slopes) = (&gradients - &linear * &fit, fit.subrows(0, dim));
    let (misses, directions) = symmetric_eigen((rest.transpose() * &rest).as_ref())?;
    let allowed = (LINEAR * gradients.norm_l2()).powi(2) / dim as f64;
    let z_of_y = wide.inverse() * confinement.metric.root();
    Some((columns(&directions, |j| misses[j] <= allowed), z_of_y.transpose() * slopes))
}

/// The harmonic directions that are uncoupled and faster than `rate`, with the least of their rates.
fn fast_directions(
    confinement: &Confinement,
    gaussian: &Gaussian,
    rate: f64,
) -> Option<(Mat<f64>, f64)> {
    let (harmonic, hessian) =
        harmonic_directions(confinement, gaussian).filter(|(found, _)| found.ncols() > 0)?;
    let (rates, turn) = symmetric_eigen((harmonic.transpose() * &hessian * &harmonic).as_ref())?;
    let directions = harmonic * turn;
    let images = hessian * &directions;
    let coupling = |j: usize| (images.col(j) - directions.col(j) * rates[j]).norm_l2();
    let is_fast = |j: usize| rates[j] > rate && coupling(j) <= UNCOUPLED * rates[j];
    Some((columns(&directions, is_fast), rates[(0..rates.len()).find(|j| is_fast(*j))?]))
}

/// The directions across the `fast` ones, along the axes of the Gaussian's spread there.
fn kept_directions(
    confinement: &Confinement,
    gaussian: &Gaussian,
    fast: &Mat<f64>,
) -> Option<Mat<f64>> {
    let (shares, directions) = symmetric_eigen((fast * fast.transpose()).as_ref())?;
    let kept = Some(columns(&directions, |j| shares[j] < 0.5)).filter(|kept| kept.ncols() > 0)?;
    let spread = kept.transpose() * confinement.metric.inverse() * gaussian.root();
    let kept = kept
        * symmetric_eigen(positive_inverse((&spread * spread.transpose()).as_ref())?.as_ref())?.1;
    let clean = |part: f64| if part.abs() < NEGLIGIBLE { 0.0 } else { part };
    Some(Mat::from_fn(kept.nrows(), kept.ncols(), |i, j| clean(kept[(i, j)])))
}

impl Reduction {
    /// For the `count` lowest modes. `None` unless the operator is a diffusion in a weight with fast directions.
    pub fn find(stated: &Operator, count: usize) -> Option<Self> {
        let confinement = confinement_of(stated).filter(|confinement| confinement.is_weight)?;
        let basin = Basin::covering(stated, count)?;
        let (centre, last) =
            (&basin.gaussian.centre, lowest_states(&basin.gaps, count.max(2)).pop()?.0);
        let (fast, least_rate) = fast_directions(
            &confinement,
            &basin.gaussian,
            (FAST.0 * last).max(FAST.1 * basin.last_level),
        )?;
        let kept = kept_directions(&confinement, &basin.gaussian, &fast)?;
        let (x_of_w, w_of_x) =
            (confinement.metric.root() * &kept, kept.transpose() * confinement.metric.inverse());
        let (dim, few) = kept.shape();

        let place = |axis: usize| {
            let parts = (0..few).map(|j| Field::number(x_of_w[(axis, j)]) * Field::variable(j));
            Field::sum(parts) + Field::number(centre[axis])
        };
        let log_weight = stated.log_weight.as_ref()?.substitute(&place);
        let space =
            Region::axes(vec![((f64::NEG_INFINITY, f64::INFINITY), [Condition::INFINITE; 2]); few]);
        let operator = Operator {
            drift: (0..few).map(|axis| log_weight.derivative(axis)).collect(),
            multiplier: stated.multiplier.clone(),
            log_weight: Some(log_weight),
            ..Operator::second_order(space, stated.sign, vec![Field::number(1.0)])
        };
        let offset = |axis: usize| Field::variable(axis) - Field::number(centre[axis]);
        let coordinate = |j: usize| {
            Field::sum((0..dim).map(|axis| Field::number(w_of_x[(j, axis)]) * offset(axis)))
        };
        Some(Self {
            operator,
            coordinates: (0..few).map(coordinate).collect(),
            shares: (0..dim).map(|axis| kept.row(axis).squared_norm_l2() / few as f64).collect(),
            least_rate: least_rate + stated.multiplier.constant()?,
            window: basin.window(&stated.region, 0),
            gaussian: basin.gaussian,
        })
    }
}

/// Makes the modes of a reduced problem functions of the stated coordinates, and says that they are.
pub fn restore(modes: &mut Modes, reduction: &Reduction) -> String {
    let Reduction { coordinates, window, gaussian, shares, .. } = reduction;
    if let Ansatz::Whole(model) = &modes.model {
        let reduced = Reduced { region: window.clone(), coordinates: coordinates.clone() };
        modes.model = Ansatz::Reduced(reduced, model.clone());
    }
    modes.sampler = Sampler::Normal(Normal::new(gaussian.clone(), window));
    modes.axis_shares = shares.clone();
    format!(
        "the potential is harmonic, uncoupled and fast in {} direction(s), so the network takes only the other {}. \
         The modes are resolved and normalised in the equation's own weight, and grow unreliable where that is negligible",
        window.dim() - coordinates.len(),
        coordinates.len()
    )
}
