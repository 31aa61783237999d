//! A diffusion must be symmetric and non-negative, and a weight positive.

use super::probes::{Probes, place, point_of};
use crate::expression::Field;
use crate::math::{BLOCK, Row, dense};
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;
use faer::Mat;

/// Rounding, relative to the largest entry.
const SLACK: f64 = 1e-12;
/// An eigendecomposition per point is dear, so only as many blocks are tried as have so many entries.
const ENTRIES_TRIED: usize = 4096;

fn negative(lowest: f64) -> String {
    format!("is not non-negative: it has the eigenvalue {lowest:.4e}")
}

fn fault_of_matrix(q: &Mat<f64>) -> Option<String> {
    let slack = SLACK * q.norm_max();
    if (q - q.transpose()).norm_max() > slack {
        return Some("is not symmetric".into());
    }
    let lowest = dense::symmetric_eigen(q.as_ref()).map_or(f64::NAN, |eigen| eigen.0[0]);
    (lowest.is_nan() || lowest < -slack).then(|| negative(lowest))
}

fn fault_of_diagonal(diagonal: &[f64]) -> Option<String> {
    let largest = diagonal.iter().fold(0.0, |largest, q| q.abs().max(largest));
    diagonal.iter().find(|q| **q < -SLACK * largest).map(|q| negative(*q))
}

/// Checks the Q of `operator`, which stands in the field `name` under this `symbol`.
pub fn check_matrix(
    symbol: &str,
    name: &str,
    operator: &Operator,
    probes: &Probes,
) -> Result<(), Invalid> {
    let dim = operator.region.dim();
    let diagonal = operator.has_diagonal_diffusion();
    let fields: Vec<&Field> =
        operator.diffusion.iter().step_by(if diagonal { dim + 1 } else { 1 }).collect();
    let varies = fields.iter().any(|field| field.constant().is_none());
    let mut vanishes = true;
    for block in probes.inner().take((ENTRIES_TRIED / fields.len()).max(1)) {
        let rows: Vec<Row> = fields.iter().map(|field| field.on(block)).collect();
        for p in 0..BLOCK {
            let entries = point_of(&rows, p);
            vanishes &= entries.iter().all(|q| *q == 0.0);
            let fault = match diagonal {
                _ if entries.iter().any(|q| !q.is_finite()) => None,
                true => fault_of_diagonal(&entries),
                false => fault_of_matrix(&Mat::from_fn(dim, dim, |i, j| entries[i * dim + j])),
            };
            match fault {
                Some(fault) => {
                    return Err(Invalid::new(
                        name,
                        format!("{symbol} {fault} at {}", place(&point_of(block, p))),
                    ));
                }
                None if !varies && !vanishes => return Ok(()),
                None => {}
            }
        }
    }
    Invalid::unless(!vanishes, name, "is zero everywhere, so there are no smooth modes to find")
}

/// A weight may vanish, but not everywhere.
pub fn check_weight(weight: &Field, probes: &Probes) -> Result<(), Invalid> {
    let first_where = |blocks: &[Vec<Row>], test: fn(f64) -> bool| {
        let found = |block: &Vec<Row>| {
            Some(point_of(block, weight.on(block).iter().position(|w| test(*w))?))
        };
        blocks.iter().find_map(found).map(|point| place(&point))
    };
    let anywhere =
        |test| first_where(&probes.scattered, test).or_else(|| first_where(&probes.beside, test));
    let cause = match (anywhere(|w| w > 0.0), anywhere(|w| w < 0.0)) {
        (Some(_), None) => return Ok(()),
        (Some(above), Some(below)) => {
            format!("changes sign: it is positive at {above} and negative at {below}")
        }
        (None, _) => "is nowhere above zero".into(),
    };
    Err(Invalid::new("weight", format!("must be positive, but {cause}")))
}
