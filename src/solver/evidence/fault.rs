//! Something wrong with the modes, and what can be done about it.

use crate::engine::EngineError;

/// What one test of the verdict finds.
pub type Test = Result<Option<Fault>, EngineError>;

#[derive(Clone, Copy, PartialEq)]
pub enum Remedy {
    MoreSteps,
    /// So many times the points would do, and so would more steps.
    MorePoints(f64),
    NewStart,
    /// A new start on a wider window.
    WiderWindow,
    /// A new start that counts more modes.
    MoreModes,
    None,
}

pub struct Fault {
    pub remedy: Remedy,
    /// The test that failed, and after a full stop what the user can do.
    pub text: String,
}

impl Fault {
    pub fn new(remedy: Remedy, text: impl Into<String>) -> Self {
        Self { remedy, text: text.into() }
    }
}

/// By what factor the points must grow, if these faults are all of too few points.
pub fn more_points(faults: &[Fault]) -> Option<f64> {
    let factor = |fault: &Fault| {
        if let Remedy::MorePoints(factor) = fault.remedy { Some(factor) } else { None }
    };
    faults.iter().map(factor).collect::<Option<Vec<_>>>()?.into_iter().reduce(f64::max)
}
