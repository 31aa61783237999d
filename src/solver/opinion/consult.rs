//! Which tests an answer goes before.

use super::evidence::{Claim, Evidence, Finding, Lesson};
use super::{cores, grid, polynomials, radial, slow_rates};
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

    /// Why the answer is wrong, if it is.
    pub fn refutation(&self) -> Option<String> {
        let against = self.evidence.iter().filter(|own| own.finding == Finding::Refutes);
        against.map(|own| own.detail.clone()).reduce(|all, next| format!("{all}; {next}"))
    }
}

/// The sharpest test comes first. The polynomials take over where the grid cannot decide, unless it has seen a small
/// feature, which they would miss.
fn by_another_solution(operator: &Operator, find: &Find, claim: &Claim) -> Opinion {
    if let Some((evidence, lesson)) = radial::examine(operator, find, claim) {
        return Opinion { evidence: vec![evidence], lesson };
    }
    let grid::Examined { evidence, lesson, has_feature } = grid::examine(operator, find, claim);
    if evidence.finding != Finding::Undecided || has_feature {
        return Opinion { evidence: vec![evidence], lesson };
    }
    let (own, lesson) = polynomials::examine(operator, find, claim);
    Opinion { evidence: vec![evidence, own], lesson }
}

pub fn consult(operator: &Operator, find: &Find, claim: &Claim) -> Opinion {
    let mut opinion = by_another_solution(operator, find, claim);
    if let Some(core) = cores::examine(operator, claim) {
        // A test that was too coarse for the core has confirmed nothing.
        opinion.evidence.retain(|own| own.finding != Finding::Confirms);
        opinion.evidence.push(core);
    }
    opinion.evidence.extend(slow_rates::examine(operator, find, claim));
    opinion
}
