//! What the methods need of a problem, and their refusal.

use crate::problem::{Invalid, Nonlinearity, Problem, Task};

pub fn unsuited(cause: impl Into<String>) -> Invalid {
    Invalid::new("baseline", cause)
}

/// The nonlinearity of a Gelfand problem, and the amplitude up to which its curve is needed.
pub fn gelfand(task: &Task) -> Result<(Nonlinearity, f64), Invalid> {
    let Problem::Gelfand { amplitude, .. } = &task.problem else {
        return Err(unsuited("this method is for Gelfand problems"));
    };
    let f = Nonlinearity::new(task)?;
    if f.is_autonomous(task.region()?.dim()) {
        Ok((f, amplitude.to))
    } else {
        Err(unsuited("the nonlinearity may depend on u alone"))
    }
}
