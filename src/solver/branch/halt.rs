//! Why no point came of an attempt.

use crate::engine::EngineError;
use std::fmt;

pub enum Halt {
    Stopped,
    Failed(Failure),
    Engine(EngineError),
}

/// The test that a step did not pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    Residual {
        found: f64,
        allowed: f64,
        doubt: Doubt,
    },
    /// The residual has a mean that would shift λ.
    Imbalance {
        found: f64,
        allowed: f64,
        doubt: Doubt,
    },
    /// The least value of u/A.
    Negative(f64),
    Wandering(Doubt),
    /// The relative change of λ over the step that its slopes do not explain.
    LambdaJumps(f64),
    /// The same of u, as a share of the amplitude.
    SolutionJumps(f64),
    /// A fold, a bifurcation or a crossing lies within the step, and was not found.
    LandmarkMissed,
    /// None was found beside a bifurcation that was to be followed.
    NoNewBranch,
}

/// Why max u may be a poor parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    None,
    Ridge,
    SeveralPeaks,
}

impl Failure {
    /// Whether the solution is good in itself, and only does not continue the one before.
    pub fn is_a_gap(self) -> bool {
        matches!(self, Self::LambdaJumps(_) | Self::SolutionJumps(_) | Self::LandmarkMissed)
    }

    /// Whether a better fit could pass the test.
    pub fn is_of_accuracy(self) -> bool {
        matches!(self, Self::Residual { .. } | Self::Imbalance { .. } | Self::Wandering(_))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const ELSEWHERE: &str = "It lies on another branch: this one may turn back in max u here";
        match self {
            Self::Residual { found, allowed, doubt } => {
                write!(out, "the residual stays at {found:.1e}, where {allowed:.1e} is allowed{doubt}")
            }
            Self::Imbalance { found, allowed, doubt } => write!(
                out,
                "the integrals of −uΔu and λuf(u) differ by a relative {found:.1e}, where {allowed:.1e} is allowed{doubt}"
            ),
            Self::Negative(least) => write!(
                out,
                "u falls to {least:.1e} times its maximum, and only positive solutions are followed"
            ),
            Self::Wandering(doubt) => write!(out, "the maximum keeps changing its place{doubt}"),
            Self::LambdaJumps(by) => {
                write!(out, "the next solution's λ jumps by a relative {by:.1e}. {ELSEWHERE}")
            }
            Self::SolutionJumps(by) => {
                write!(out, "the next solution jumps by {by:.1e} of its maximum. {ELSEWHERE}")
            }
            Self::LandmarkMissed => out.write_str(
                "a fold, a bifurcation or a value of `solutions_at` lies within the step, and Newton's method does not reach it",
            ),
            Self::NoNewBranch => out.write_str(
                "no new solution of a higher max u was found beside the bifurcation. The new branch may run towards lower ones",
            ),
        }
    }
}

/// A sentence to append to a cause.
impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::None => "",
            Self::Ridge => ". The maximum is not one point but a ridge",
            Self::SeveralPeaks => ". The maximum is not one point: there are several peaks",
        })
    }
}

impl From<EngineError> for Halt {
    fn from(error: EngineError) -> Self {
        Self::Engine(error)
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}
