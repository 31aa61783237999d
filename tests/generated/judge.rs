//! An answer against the truth, and the tally of many.

use crate::page::Draft;
use crate::question::Wanted;
use num_complex::Complex64;
use serde_json::Value;
use std::fmt;

/// Of max(|λ|, the spacing).
const TOLERANCE: f64 = 1e-3;
const MOST_REFUSED: f64 = 0.03;
const LEAST_CONFIRMED: f64 = 0.9;
const LEAST_COVERED: f64 = 0.97;
const WIDEST_MEDIAN_BAR: f64 = 15.0;

/// What a run left behind.
pub struct Answer {
    /// `result.json`, or why there is none.
    pub result: Result<Value, String>,
    /// At the problem's probes.
    pub densities: Vec<f64>,
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Right,
    Wrong(String),
    Refused(String),
}

/// One eigenvalue against its true value. What is missing is NaN.
#[derive(Clone, Copy, Debug)]
struct Miss {
    /// max(|λ|, the spacing).
    size: f64,
    error: f64,
    bar: f64,
    reference_error: f64,
    nearer_to_a_rival: bool,
}

impl Miss {
    fn of(found: &Value, wanted: &Wanted) -> Self {
        let field = |name: &str| found[name].as_f64().unwrap_or(f64::NAN);
        let value = Complex64::new(field("re"), field("im"));
        let error = (value - wanted.level.value).norm();
        Self {
            size: wanted.level.value.norm().max(wanted.spacing),
            error,
            bar: field("error_bar"),
            reference_error: wanted.level.error,
            nearer_to_a_rival: wanted.rivals.iter().any(|rival| (value - rival).norm() < error),
        }
    }

    fn fault(&self) -> Option<&'static str> {
        match self.error <= TOLERANCE * self.size {
            _ if self.nearer_to_a_rival => Some("is another one than was asked for"),
            false => Some("is off"),
            true => None,
        }
    }

    fn is_covered(&self) -> bool {
        self.error <= self.bar + self.reference_error
    }

    /// An error below the reference's own cannot be told from that.
    fn bar_over_error(&self) -> f64 {
        let ratio = self.bar / self.error.max(self.reference_error);
        if ratio.is_nan() { f64::INFINITY } else { ratio }
    }
}

pub struct Judgement {
    pub verdict: Verdict,
    misses: Vec<Miss>,
    seconds: f64,
    pub method: String,
    /// What the second opinion said, unless it confirmed the answer.
    doubt: Option<String>,
}

impl Judgement {
    pub fn of(draft: &Draft, answer: &Answer) -> Self {
        let result = match &answer.result {
            Ok(result) => result,
            Err(cause) => {
                let verdict = match &draft.refusal {
                    Some(words) if cause.contains(words) => Verdict::Right,
                    _ => Verdict::Refused(cause.clone()),
                };
                let (method, doubt) = ("none".into(), Some(String::new()));
                return Self { verdict, misses: Vec::new(), seconds: 0.0, method, doubt };
            }
        };
        let found = result["eigenvalues"].as_array().map_or(&[][..], Vec::as_slice);
        let misses = misses(found, draft);
        let fault =
            |(at, miss): (usize, &Miss)| Some(format!("eigenvalue {} {}", at + 1, miss.fault()?));
        let verdict = if result["status"] != "converged" {
            Verdict::Refused(format!("{} {}", result["status"], result["notes"]))
        } else if found.len() != draft.wanted.len() {
            Verdict::Wrong(format!("{} eigenvalues for {}", found.len(), draft.wanted.len()))
        } else {
            let fault = misses.iter().enumerate().find_map(fault);
            fault.or_else(|| density_fault(draft, answer)).map_or(Verdict::Right, Verdict::Wrong)
        };
        Self {
            verdict,
            misses,
            seconds: result["seconds"].as_f64().unwrap_or(f64::NAN),
            method: result["method"].as_str().unwrap_or_default().into(),
            doubt: (result["confirmed"] != true).then(|| result["evidence"].to_string()),
        }
    }

    fn is_refused(&self) -> bool {
        matches!(self.verdict, Verdict::Refused(_))
    }
}

/// Leading eigenvalues with the same real part come in any order, so each wanted one takes the nearest that is left.
fn misses(found: &[Value], draft: &Draft) -> Vec<Miss> {
    let (mut left, is_ordered) = (found.to_vec(), !draft.body.contains("Leading("));
    let take = |wanted: &Wanted| {
        let each = left.iter().map(|own| Miss::of(own, wanted)).enumerate();
        let each = each.take(if is_ordered { 1 } else { usize::MAX });
        let (at, miss) = each.min_by(|a, b| a.1.error.total_cmp(&b.1.error))?;
        left.remove(at);
        Some(miss)
    };
    draft.wanted.iter().map_while(take).collect()
}

fn density_fault(draft: &Draft, answer: &Answer) -> Option<String> {
    let peak = draft.densities.iter().map(|(_, density)| *density).fold(0.0, f64::max);
    draft.densities.iter().enumerate().find_map(|(index, (point, density))| {
        let error = (answer.densities.get(index).unwrap_or(&f64::NAN) - density).abs() / peak;
        let fault = format!("the density at {point:?} is off by {error:.1e} of its peak");
        if error <= draft.density_tolerance { None } else { Some(fault) }
    })
}

/// The verdict, the worst relative error with its bar, the time, and the cause.
impl fmt::Display for Judgement {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let relative =
            self.misses.iter().map(|miss| [miss.error / miss.size, miss.bar / miss.size]);
        let [error, bar] = relative.max_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or([f64::NAN; 2]);
        let (verdict, cause) = match &self.verdict {
            Verdict::Right if self.misses.iter().all(Miss::is_covered) => ("right", ""),
            Verdict::Right => ("right", "outside a bar"),
            Verdict::Wrong(cause) => ("WRONG", cause.as_str()),
            Verdict::Refused(cause) => ("refused", cause.as_str()),
        };
        write!(
            out,
            "{verdict:7}  error {error:7.1e}  bar {bar:7.1e}  {:5.0} s  {:11}  {cause} {}",
            self.seconds,
            self.method,
            self.doubt.as_deref().unwrap_or_default()
        )
    }
}

/// The bars that count are those of the runs that were called converged.
#[derive(Debug)]
pub struct Tally {
    pub problems: usize,
    pub wrong: usize,
    pub refused: usize,
    pub confirmed: usize,
    pub covered: f64,
    pub median_bar: f64,
}

impl Tally {
    pub fn of<'a>(judgements: impl IntoIterator<Item = &'a Judgement>) -> Self {
        let judgements: Vec<&Judgement> = judgements.into_iter().collect();
        let converged = || judgements.iter().filter(|judgement| !judgement.is_refused());
        let misses: Vec<Miss> =
            converged().flat_map(|judgement| judgement.misses.clone()).collect();
        let mut ratios: Vec<f64> = misses.iter().map(Miss::bar_over_error).collect();
        ratios.sort_by(f64::total_cmp);
        Self {
            problems: judgements.len(),
            wrong: converged().filter(|judgement| judgement.verdict != Verdict::Right).count(),
            refused: judgements.len() - converged().count(),
            confirmed: converged().filter(|judgement| judgement.doubt.is_none()).count(),
            covered: misses.iter().filter(|miss| miss.is_covered()).count() as f64
                / misses.len() as f64,
            median_bar: ratios.get(ratios.len() / 2).copied().unwrap_or(f64::NAN),
        }
    }

    /// The demands that are not met.
    pub fn failures(&self) -> Vec<&'static str> {
        let demands = [
            (self.wrong == 0, "wrong answers"),
            (self.refused as f64 <= MOST_REFUSED * self.problems as f64, "too many refusals"),
            (self.confirmed as f64 >= LEAST_CONFIRMED * self.problems as f64, "too few confirmed"),
            (self.covered >= LEAST_COVERED, "bars too narrow"),
            (self.median_bar <= WIDEST_MEDIAN_BAR, "bars too wide"),
        ];
        demands.into_iter().filter(|(met, _)| !met).map(|(_, failure)| failure).collect()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { problems, wrong, refused, confirmed, covered, median_bar } = self;
        write!(
            out,
            "{problems} problems: {wrong} wrong and converged, {refused} refused, {confirmed} confirmed; \
             {:.1} % of the errors inside their bars; the median bar is {median_bar:.1} times the error",
            100.0 * covered
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::spectrum::{Level, Spectrum};
    use serde_json::json;

    /// Asks for the first of these levels.
    fn asking(levels: &[f64]) -> Draft {
        let spectrum = Spectrum::new(levels.iter().copied().map(Level::exact).collect(), 1e4);
        let wanted = vec![Wanted::of(spectrum.levels[0], &spectrum)];
        Draft::new(1, String::new(), wanted)
    }

    fn answer(status: &str, eigenvalues: Value) -> Answer {
        Answer {
            result: Ok(json!({"status": status, "eigenvalues": eigenvalues, "confirmed": true})),
            densities: vec![],
        }
    }

    fn is_wrong(draft: &Draft, answer: &Answer) -> bool {
        matches!(Judgement::of(draft, answer).verdict, Verdict::Wrong(_))
    }

    #[test]
    fn a_converged_answer_is_wrong_when_off_another_or_missing() {
        let wrong = |levels: &[f64], found| is_wrong(&asking(levels), &answer("converged", found));
        assert!(!wrong(&[5.0, 6.0], json!([{"re": 5.004, "im": 0}])));
        assert!(wrong(&[5.0, 6.0], json!([{"re": 5.006, "im": 0}])));
        assert!(wrong(&[5.0, 6.0], json!([{"re": 5, "im": 0.006}])));
        assert!(wrong(&[5.0, 6.0], json!([{"re": null, "im": 0}])));
        assert!(wrong(&[5.0, 6.0], json!([])));
        // Zero is judged by the spacing.
        assert!(!wrong(&[0.0, 0.01, 3.0], json!([{"re": 9e-6, "im": 0}])));
        assert!(wrong(&[0.0, 0.01, 3.0], json!([{"re": 2e-5, "im": 0}])));
        // A neighbour is wrong although it is within the tolerance, but a twin is not.
        assert!(wrong(&[5000.0, 5001.0, 5002.0], json!([{"re": 5001, "im": 0}])));
        assert!(!wrong(&[5.0, 5.00001, 6.0, 7.0], json!([{"re": 5.00001, "im": 0}])));
    }

    #[test]
    fn a_density_is_wrong_when_off_or_missing() {
        let draft = Draft { densities: vec![(vec![0.0], 10.0)], ..asking(&[0.0, 1.0]) };
        let wrong = |densities| {
            is_wrong(
                &draft,
                &Answer { densities, ..answer("converged", json!([{"re": 0, "im": 0}])) },
            )
        };
        assert_eq!([vec![10.01], vec![10.03], vec![]].map(wrong), [false, true, true]);
    }

    #[test]
    fn each_demand_on_the_tally_can_fail() {
        let failures = |count: usize, status: &str, re: f64, bar: Option<f64>| {
            let judged = |index: usize| {
                let (status, re, bar) = if index < count {
                    (status, re, bar)
                } else {
                    ("converged", 5.0001, Some(1e-3))
                };
                let answer = answer(status, json!([{"re": re, "im": 0, "error_bar": bar}]));
                Judgement::of(&asking(&[5.0, 6.0]), &answer)
            };
            Tally::of(&(0..100).map(judged).collect::<Vec<_>>()).failures()
        };
        assert_eq!(failures(3, "not-converged", 9.0, None), [""; 0]);
        assert_eq!(failures(4, "diverged", 5.0, None), ["too many refusals"]);
        assert!(failures(11, "diverged", 5.0, None).contains(&"too few confirmed"));
        assert_eq!(failures(1, "converged", 6.0, Some(2.0)), ["wrong answers"]);
        assert_eq!(failures(6, "converged", 5.0001, Some(1e-5)), ["bars too narrow"]);
        assert_eq!(failures(6, "converged", 5.0001, None), ["bars too narrow"]);
        assert_eq!(failures(60, "converged", 5.0001, Some(0.1)), ["bars too wide"]);
        assert!(!Tally::of(&[]).failures().is_empty());
    }
}
