//! Which tests an answer goes before.

use super::evidence::{Claim, Evidence, Finding, Lesson};
use super::{grid, polynomials, radial, slow_rates};
use crate::problem::{Find, Operator};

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

/// The sharpest test comes first. The polynomials take over where the grid cannot decide, unless it has seen a small
/// feature, which they would miss.
pub fn consult(operator: &Operator, find: &Find, claim: &Claim) -> Opinion {
    if let Some((evidence, lesson)) = radial::examine(operator, find, claim) {
        return Opinion { evidence: vec![evidence], lesson };
    }
    let grid::Examined { evidence, mut lesson, has_feature } = grid::examine(operator, find, claim);
    let mut evidence = vec![evidence];
    if evidence[0].finding == Finding::Undecided && !has_feature {
        let (own, learned) = polynomials::examine(operator, find, claim);
        evidence.push(
            polynomials::examine_cores(operator, claim)
                .filter(|_| own.finding != Finding::Refutes)
                .unwrap_or(own),
        );
        lesson = learned;
    }
    evidence.extend(slow_rates::examine(operator, find, claim));
    Opinion { evidence, lesson }
}
