//! Why no point came of an attempt.

use crate::engine::EngineError;

pub enum Halt {
    Stopped,
    Failed(String),
    Engine(EngineError),
}

impl From<EngineError> for Halt {
    fn from(error: EngineError) -> Self {
        Self::Engine(error)
    }
}
