//! Something wrong with the modes, and what can be done about it.

#[derive(Clone, Copy, PartialEq)]
pub enum Cure {
    MoreSteps,
    NewStart,
    /// A new start on a wider window.
    WiderWindow,
    /// A new start that counts more modes.
    MoreModes,
    None,
}

pub struct Fault {
    pub cure: Cure,
    /// The test that failed, and after a full stop what the user can do.
    pub text: String,
}

impl Fault {
    pub fn new(cure: Cure, text: impl Into<String>) -> Self {
        Self { cure, text: text.into() }
    }
}
