//! Products of Chebyshev's polynomials. One family is of the coordinates, and reaches across the domain. The
//! other is of the direction from the peak and the logarithm of the distance, and resolves every scale around it.

use crate::math::{Jet, Row};
use crate::network::{Quanta, around_peak, lowest_states};
use crate::problem::Region;
use crate::solver::branch::collocation::Focus;
use std::f64::consts::TAU;

pub struct Basis {
    region: Region,
    focus: Focus,
    across: Vec<Quanta>,
    around: Vec<Quanta>,
}

/// Each product of some variables, times a factor.
fn products(all: &[Quanta], variables: &[Jet], factor: &Jet) -> Vec<Jet> {
    let one = Jet::constant(1.0, factor.channels());
    let mut tables: Vec<Vec<Jet>> =
        variables.iter().map(|z| vec![one.clone(), z.clone()]).collect();
    for &(variable, degree) in all.iter().flatten() {
        let table = &mut tables[variable];
        for n in table.len()..=degree {
            let mut next = table[n - 1].times(&variables[variable]).affine(2.0, 0.0);
            next.add(&table[n - 2].affine(-1.0, 0.0));
            table.push(next);
        }
    }
    let product = |quanta: &Quanta| {
        quanta
            .iter()
            .fold(factor.clone(), |all, (variable, degree)| all.times(&tables[*variable][*degree]))
    };
    all.iter().map(product).collect()
}

/// ln ρ² runs over this range.
fn log_range(region: &Region, focus: &Focus) -> (f64, f64) {
    let furthest = |axis: usize| {
        let ((from, to), centre) = (region.bounds(axis), focus.centre[axis]);
        (centre - from).max(to - centre).powi(2)
    };
    let (near, far) = (focus.width.powi(2), (0..region.dim()).map(furthest).fold(0.0, f64::max));
    (near.ln(), (near + far).ln())
}

impl Basis {
    pub fn new(region: &Region, focus: Focus, sizes: [usize; 2]) -> Self {
        /// A range of ln ρ² that needs as many degrees as a direction does.
        const LIKE_A_DIRECTION: f64 = 3.0;
        let (dim, (near, far)) = (region.dim(), log_range(region, &focus));
        let lowest = |size: usize, costs: &[f64]| {
            lowest_states(costs, size).into_iter().map(|own| own.1).collect()
        };
        // A long axis needs more degrees. A periodic one has two variables.
        let cost = |axis: usize| {
            let cost = (region.half_diameter() / region.half_width(axis)).sqrt();
            vec![cost; 1 + usize::from(region.is_periodic_along(axis))]
        };
        Self {
            across: lowest(sizes[0], &(0..dim).flat_map(cost).collect::<Vec<_>>()),
            around: lowest(
                sizes[1],
                &[vec![1.0; dim], vec![(LIKE_A_DIRECTION / (far - near)).min(1.0)]].concat(),
            ),
            region: region.clone(),
            focus,
        }
    }

    pub fn sizes(&self) -> [usize; 2] {
        [self.across.len(), self.around.len()]
    }

    pub fn len(&self) -> usize {
        self.across.len() + self.around.len()
    }

    fn coordinates(&self, x: &[Jet]) -> Vec<Jet> {
        let (region, middle) = (&self.region, self.region.middle());
        let along = |(axis, x): (usize, &Jet)| match region.period(axis) {
            None => vec![x.affine(1.0, -middle[axis]).affine(region.half_width(axis).recip(), 0.0)],
            Some(period) => {
                let angle = x.affine(TAU / period, 0.0);
                let (sin, cos) = angle.value().sin_cos();
                vec![angle.compose(cos, -sin, -cos), angle.compose(sin, cos, -sin)]
            }
        };
        x.iter().enumerate().flat_map(along).collect()
    }

    /// The jets of the functions, by families, and in each the smoothest first.
    pub fn on(&self, points: &[Row]) -> Vec<Jet> {
        let (x, Focus { centre, width }) = (Jet::laplacian(points), &self.focus);
        let across =
            products(&self.across, &self.coordinates(&x), &Jet::constant(1.0, x[0].channels()));
        let (mut variables, squared) =
            around_peak(&x, (centre, *width), |axis| self.region.period(axis));
        let (near, far) = log_range(&self.region, &self.focus);
        let log = squared.ln().affine(1.0, -far);
        variables.push(log.affine(2.0 / (far - near), 1.0));
        // A mode that is spread evenly over the scales falls as ρ^(1 − N/2).
        let around =
            products(&self.around, &variables, &log.affine(0.5 - 0.25 * x.len() as f64, 0.0).exp());
        across.into_iter().chain(around).collect()
    }
}
