//! What the grid says of an answer.

use super::comparison::Verdict;
use super::part::{MOST_UNSYMMETRIC_AXES, Part, UNSYMMETRIC};
use super::question::Question;
use super::refinement::Refinement;
use super::{counted, density, disc};
use crate::problem::{Find, Operator};
use crate::solver::opinion::evidence::{Claim, Evidence, Finding, Lesson, Obstacle, place};
use num_complex::Complex64;
use rayon::prelude::*;

const TEST: &str = "grid";
const TOO_COARSE: &str = "is too coarse to tell";

struct Said {
    finding: Finding,
    words: String,
    lesson: Option<Lesson>,
}

fn of_levels(verdict: Verdict, question: &Question, sign: f64) -> Said {
    const REAL: f64 = 1e-6;
    let written = |level: Complex64| match sign * level {
        value if value.im.abs() > REAL * value.re.abs() => format!("{value:.5e}"),
        value => format!("{:.5e}", value.re),
    };
    let (finding, words) = match verdict {
        Verdict::Agrees(distance) => (
            Finding::Confirms,
            format!("gives the same eigenvalues within {distance:.0e}, and no better ones"),
        ),
        Verdict::TooCoarse => (Finding::Undecided, TOO_COARSE.into()),
        Verdict::Differs(at, level) => {
            let (own, claimed) = (written(level.value), written(question.claims[at].0));
            (Finding::Refutes, format!("gives {own} ± {:.0e} in place of {claimed}", level.error))
        }
    };
    Said { finding, words, lesson: None }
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
fn concluded(
    Said { mut finding, mut words, lesson }: Said,
    parts: &[Refinement],
) -> (Evidence, Option<Lesson>) {
    if finding == Finding::Confirms && parts.iter().any(|own| !own.wells.is_complete()) {
        (finding, words) =
            (Finding::Undecided, format!("{words}, but the search for other wells did not finish"));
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
    (evidence, lesson.filter(|_| finding == Finding::Refutes))
}

fn examined(
    operator: &Operator,
    find: &Find,
    claim: &Claim,
) -> Result<(Evidence, Option<Lesson>), Obstacle> {
    let (sign, split) = (-operator.sign, Part::all(operator, &claim.places, false)?);
    let mut parts: Vec<Refinement> = split.par_iter().map(Refinement::new).collect();
    let question = Question::new(find, claim, sign);
    if matches!(find, Find::Stationary) {
        return Ok(concluded(of_density(claim, &mut parts)?, &parts));
    }
    if parts.iter().all(Refinement::is_balanced) {
        let (verdict, sketch) = counted::verdict(&question, &mut parts)?;
        let said =
            Said { lesson: sketch.map(Lesson::StartFrom), ..of_levels(verdict, &question, sign) };
        return Ok(concluded(said, &parts));
    }
    if operator.region.dim() > MOST_UNSYMMETRIC_AXES {
        return Err(UNSYMMETRIC);
    }
    let whole = Part::all(operator, &claim.places, true)?;
    let mut part = Refinement::new(&whole[0]);
    Ok(concluded(of_levels(disc::verdict(&question, &mut part)?, &question, sign), &[part]))
}

pub fn examine(
    operator: &Operator,
    find: &Find,
    claim: &Claim,
) -> Option<(Evidence, Option<Lesson>)> {
    let lacking =
        |obstacle| Evidence::new(TEST, Finding::Undecided, format!("no grid applies: {obstacle}"));
    Some(examined(operator, find, claim).unwrap_or_else(|obstacle| (lacking(obstacle), None)))
}
