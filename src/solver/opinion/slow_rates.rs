//! A rate that is far slower than the next may have an error bar as large as itself. It is then only a bound.

use super::evidence::{Claim, Evidence, Finding};
use crate::problem::{Find, Operator};

/// A rate is resolved if its bar is under this share of it.
const RESOLVED: f64 = 0.1;

pub fn examine(operator: &Operator, find: &Find, claim: &Claim) -> Option<Evidence> {
    let first = operator.first_rate().filter(|_| matches!(find, Find::Lowest(_)))?;
    let mut rates = claim.eigenvalues.iter().zip(1..claim.eigenvalues.len() + 1).skip(first - 1);
    let ((value, bar), number): (_, usize) =
        rates.rfind(|((value, bar), _)| *bar > RESOLVED * value.norm())?;
    let detail = format!(
        "the rate of mode {number} is too slow to resolve. Only a bound is known: it is under {:.1e}",
        value.norm() + bar
    );
    Some(Evidence::new("slow rates", Finding::Undecided, detail))
}
