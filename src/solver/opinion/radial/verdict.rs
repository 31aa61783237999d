//! What the radial equation says of an answer.

use super::central::Central;
use super::shells::{Shells, Side};
use crate::problem::{Find, Operator};
use crate::solver::opinion::comparison::{Level, Verdict, paired};
use crate::solver::opinion::evidence::{Claim, Evidence, Lesson};
use crate::solver::opinion::question::Question;
use statrs::function::factorial::binomial;

const TEST: &str = "radial";
/// The most distinct levels, and the most copies of one that are listed.
const MOST_LEVELS: usize = 40;
const MOST_COPIES: usize = 1000;
/// The shells' own error is under this share of the distance between the two lowest round levels.
const LEAST_ERROR: f64 = 2e-4;

/// The degree of a mode's spherical harmonic, and the number of its radial nodes.
type Quanta = (usize, usize);

/// How many spherical harmonics have this degree.
fn copies(dim: usize, degree: usize) -> usize {
    let polynomials = |degree: usize| binomial((degree + dim - 1) as u64, degree as u64);
    (polynomials(degree) - degree.checked_sub(2).map_or(0.0, polynomials)) as usize
}

/// The levels in ascending order with their copies, until there are `enough`.
fn levels(
    central: &Central,
    ceiling: f64,
    enough: impl Fn(&[Level]) -> bool,
) -> Option<Vec<Level>> {
    let [below, above] = [Side::Below, Side::Above].map(|side| Shells::new(central, side));
    // A potential that falls far out has a continuum there, which is not what was asked for.
    (central.radii[1].is_finite() || below.outermost_potential() > ceiling).then_some(())?;
    let step = central.diffusion / central.extent.powi(2);
    let scale = below.level(0, 1, ceiling, step)? - below.level(0, 0, ceiling, step)?;
    let level = |(degree, nodes): Quanta| {
        let bound = |shells: &Shells| shells.level(degree, nodes, ceiling, scale);
        let (low, high) = rayon::join(|| bound(&below), || bound(&above));
        // Values agree within twice the error, which then reaches both bounds.
        let (value, error) =
            (low?.midpoint(high?), 0.25 * (high? - low?).abs() + LEAST_ERROR * scale);
        Some(((degree, nodes), Level { value: value.into(), error, doubt: 0.0, scale }))
    };
    let (mut waiting, mut levels) = (vec![level((0, 0))?], Vec::new());
    for _ in 0..MOST_LEVELS {
        waiting.sort_by(|a, b| b.1.value.re.total_cmp(&a.1.value.re));
        let ((degree, nodes), lowest) = waiting.pop()?;
        levels.extend(std::iter::repeat_n(lowest, copies(central.dim, degree).min(MOST_COPIES)));
        if enough(&levels) {
            return Some(levels);
        }
        waiting.push(level((degree, nodes + 1))?);
        if nodes == 0 {
            waiting.push(level((degree + 1, 0))?);
        }
    }
    None
}

fn verdict(central: &Central, question: &Question) -> Option<Verdict> {
    let ceiling = question.ceiling();
    let lowest = |count: usize| levels(central, ceiling, |levels| levels.len() >= count);
    Some(match question.find {
        Find::Lowest(count) => paired(&question.claims, &lowest(*count)?, 0.0),
        Find::Index(index) => paired(&question.claims, &lowest(*index)?[index - 1..], 0.0),
        Find::Near(_) => {
            let is_beyond = |level: &Level| level.value.re - level.error > ceiling;
            let levels = levels(central, ceiling, |levels| levels.last().is_some_and(is_beyond))?;
            question.by_rank(&levels, 0.0, |_| true)
        }
        _ => return None,
    })
}

/// None unless it applies and decides.
pub fn examine(
    operator: &Operator,
    find: &Find,
    claim: &Claim,
) -> Option<(Evidence, Option<Lesson>)> {
    let question = Question::new(find, claim, -operator.sign);
    let verdict = verdict(&Central::of(operator, &claim.places)?, &question)
        .filter(|verdict| !matches!(verdict, Verdict::TooCoarse))?;
    let (finding, words) = question.in_words(&verdict);
    let detail = format!("a classical solution along the radius {words}");
    Some((Evidence::new(TEST, finding, detail), question.lesson(&verdict)))
}
