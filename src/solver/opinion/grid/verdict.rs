//! What the grid says of an answer.

use super::part::{MOST_UNSYMMETRIC_AXES, Part, UNSYMMETRIC};
use super::refinement::Refinement;
use super::{counted, density, disc};
use crate::problem::{Find, Operator};
use crate::solver::opinion::comparison::Verdict;
use crate::solver::opinion::evidence::{Claim, Evidence, Finding, Lesson, Obstacle, place};
use crate::solver::opinion::question::{Question, TOO_COARSE};
use rayon::prelude::*;

const TEST: &str = "grid";

struct Said {
    finding: Finding,
    words: String,
    lesson: Option<Lesson>,
}

pub struct Examined {
    pub evidence: Evidence,
    pub lesson: Option<Lesson>,
    /// Whether a coefficient varies on a scale far below the answer's.
    pub has_feature: bool,
}

fn of_levels(verdict: Verdict, question: &Question) -> Said {
    let (finding, words) = question.in_words(&verdict);
    Said { finding, words, lesson: question.lesson(&verdict) }
}

fn of_density(claim: &Claim, parts: &mut [Refinement]) -> Result<Said, Obstacle> {
    let (finding, share) = density::verdict(claim, parts)?;
    let words = match finding {
        Finding::Confirms => {
            format!("gives the same density, but for {:.2} % of its mass", 100.0 * share)
        }
        Finding::Undecided => TOO_COARSE.into(),
        Finding::Refutes => format!("puts {:.1} % of the mass elsewhere", 100.0 * share),
    };
    Ok(Said { finding, words, lesson: Some(Lesson::Sharpen) })
}

/// With what the searches add to it.
fn concluded(Said { mut finding, mut words, lesson }: Said, parts: &[Refinement]) -> Examined {
    if finding == Finding::Confirms && parts.iter().any(|own| !own.wells.is_complete()) {
        let lack = match parts.iter().any(|own| own.part.has_function()) {
            true => {
                "for want of an expression, no search for other wells or small features was made"
            }
            false => "the search for other wells did not finish",
        };
        (finding, words) = (Finding::Undecided, format!("{words}, but {lack}"));
    }
    let with_feature = parts.iter().find_map(|own| Some((own.part, own.features.first()?)));
    if let Some((part, feature)) = with_feature.filter(|_| finding != Finding::Confirms) {
        let axes: Vec<String> = part.axes.iter().map(|axis| format!("x{}", axis + 1)).collect();
        words += &format!(
            ". A coefficient has a small feature at ({}) = {}",
            axes.join(", "),
            place(&feature.centre)
        );
    }
    let evidence =
        Evidence::new(TEST, finding, format!("a classical solution on a coarse grid {words}"));
    let lesson = lesson.filter(|_| finding == Finding::Refutes);
    Examined { evidence, lesson, has_feature: with_feature.is_some() }
}

fn examined(operator: &Operator, find: &Find, claim: &Claim) -> Result<Examined, Obstacle> {
    let (sign, split) = (-operator.sign, Part::all(operator, &claim.places, false)?);
    let mut parts: Vec<Refinement> = split.par_iter().map(Refinement::new).collect();
    let question = Question::new(find, claim, sign);
    if matches!(find, Find::Stationary) {
        return Ok(concluded(of_density(claim, &mut parts)?, &parts));
    }
    if parts.iter().all(Refinement::is_balanced) {
        let (verdict, sketch) = counted::verdict(&question, &mut parts)?;
        let said = of_levels(verdict, &question);
        let said = Said { lesson: sketch.map(Lesson::StartFrom).or(said.lesson), ..said };
        return Ok(concluded(said, &parts));
    }
    if operator.region.dim() > MOST_UNSYMMETRIC_AXES {
        return Err(UNSYMMETRIC);
    }
    let whole = Part::all(operator, &claim.places, true)?;
    let mut part = Refinement::new(&whole[0]);
    Ok(concluded(of_levels(disc::verdict(&question, &mut part)?, &question), &[part]))
}

pub fn examine(operator: &Operator, find: &Find, claim: &Claim) -> Examined {
    examined(operator, find, claim).unwrap_or_else(|obstacle| Examined {
        evidence: Evidence::new(TEST, Finding::Undecided, format!("no grid applies: {obstacle}")),
        lesson: None,
        has_feature: false,
    })
}
