//! The list of tests. A new one is a file with a function like [`Test`], and a line here.

use super::evidence::{Claim, Evidence, Finding, Lesson};
use super::{grid, slow_rates};
use crate::problem::{Find, Operator};

/// `None` if it has nothing to say.
type Test = fn(&Operator, &Find, &Claim) -> Option<(Evidence, Option<Lesson>)>;

const TESTS: [Test; 2] = [grid::examine, slow_rates::examine];

#[derive(Default)]
pub struct Opinion {
    pub evidence: Vec<Evidence>,
    pub lesson: Option<Lesson>,
}

impl Opinion {
    /// That no test applies, and why.
    pub fn lacking(cause: &str) -> Self {
        Self { evidence: vec![Evidence::new("none", Finding::Undecided, cause)], lesson: None }
    }

    pub fn refutation(&self) -> Option<&Evidence> {
        self.evidence.iter().find(|own| own.finding == Finding::Refutes)
    }
}

pub fn consult(operator: &Operator, find: &Find, claim: &Claim) -> Opinion {
    let (evidence, lessons): (_, Vec<_>) =
        TESTS.iter().filter_map(|test| test(operator, find, claim)).unzip();
    Opinion { evidence, lesson: lessons.into_iter().flatten().next() }
}
