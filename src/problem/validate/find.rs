//! The question must suit the operator.

use crate::problem::find::Find;
use crate::problem::invalid::Invalid;
use crate::problem::operator::Operator;

const MAX_TARGETS: usize = 64;
const MAX_LOWEST: usize = 200;
const MAX_INDEX: usize = 1000;

fn require(holds: bool, cause: &str) -> Result<(), Invalid> {
    Invalid::unless(holds, "find", cause)
}

fn check_count(count: usize, limit: usize) -> Result<(), Invalid> {
    require(count > 0, "asks for zero modes; modes are counted from 1")?;
    require(count <= limit, &format!("{count} is over the limit of {limit}"))
}

pub fn check(find: &Find, operator: &Operator) -> Result<(), Invalid> {
    match find {
        Find::Near(targets) => {
            check_count(targets.len(), MAX_TARGETS)?;
            let finite =
                targets.iter().all(|target| target.re.is_finite() && target.im.is_finite());
            require(finite, "a target is NaN or infinite")
        }
        Find::Explore { count, re, im } => {
            check_count(*count, MAX_TARGETS)?;
            require(
                operator.magnetic.is_none(),
                "with a `vector_potential` or a `Bloch` phase the levels are real and can be counted. Use `Lowest`, `Index` or `Near`",
            )?;
            let ordered = [re, im].iter().all(|(from, to)| from <= to && (to - from).is_finite());
            require(ordered, "`re` and `im` must each be two finite numbers, the lower first")
        }
        Find::Lowest(k) | Find::Index(k) => {
            check_count(*k, if matches!(find, Find::Index(_)) { MAX_INDEX } else { MAX_LOWEST })?;
            require(
                operator.imaginary.is_none(),
                "a complex potential has complex eigenvalues, of which none is the lowest. Use `Near` or `Explore` instead",
            )?;
            require(
                operator.sign < 0.0 && operator.is_symmetric(),
                "`Lowest` and `Index` need a symmetric operator: Schrodinger with a constant Q, \
                 SturmLiouville or Langevin. Use `Leading`, `Near` or `Explore` instead",
            )
        }
        Find::Leading(k) => check_count(*k, MAX_LOWEST),
        Find::Stationary => {
            require(operator.stationary, "`Stationary` is for a FokkerPlanck problem")
        }
    }
}
