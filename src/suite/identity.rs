//! What tells one problem from another.

use crate::problem::{Problem, Task};
use crate::text::digest_of;

/// Identifies a problem. The range of a branch is left out, since one curve serves any part of it.
pub fn problem_hash(task: &Task) -> String {
    match &task.problem {
        Problem::Gelfand { domain, nonlinearity, .. } => {
            let stated = (domain, nonlinearity, &task.constants);
            match task.define.is_empty() && task.tables.is_empty() {
                true => digest_of(&stated),
                false => digest_of(&(stated, &task.define, &task.tables)),
            }
        }
        Problem::Semilinear { domain, potential, nonlinearity, follow, .. } => {
            let names = (&task.constants, &task.define, &task.tables);
            digest_of(&(domain, potential, nonlinearity, follow, names))
        }
        _ => digest_of(task),
    }
}
