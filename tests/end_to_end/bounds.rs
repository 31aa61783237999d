//! The measured errors of a gate, as its snapshot holds them: a bound for each.
//!
//! Another processor rounds otherwise, and moves an error as another seed would. So the error itself cannot be
//! stored. A stored bound stands while it holds the error without being idle, and a new one is printed otherwise.

use crate::support::ENGINE_CHECK;
use serde_json::Value;

const BEFORE_BOUND: &str = " at most ";
/// A new bound is at least this many times the error.
const ROOM: f64 = 5.0;
/// A bound this many times the error would let a large loss pass.
const IDLE: f64 = 300.0;
/// Errors below this are rounding.
const ROUNDING: f64 = 1e-13;

/// The next number of the form 1eN or 3eN.
fn rounded_up(value: f64) -> f64 {
    let power = value.log10().floor();
    let steps = [1, 3, 10].map(|digit| format!("{digit}e{power}").parse().unwrap());
    steps.into_iter().find(|step| *step >= value).unwrap_or(f64::NAN)
}

/// `typical` is the worst error of the same kind, since a single one may be small by chance.
fn bound(error: f64, typical: f64, tolerance: f64, stored: Option<f64>) -> f64 {
    let typical = typical.max(ROUNDING);
    let stands = |stored: &f64| error <= *stored && *stored <= tolerance.min(IDLE * typical);
    match error <= tolerance {
        true => stored.filter(stands).unwrap_or(rounded_up(ROOM * typical).min(tolerance)),
        false => f64::NAN,
    }
}

/// A line for each check of a result, given the `snapshot` as it is stored.
pub fn table(result: &Value, snapshot: &str) -> String {
    let checks = result["checks"].as_array().unwrap();
    let name = |check: &Value| check["name"].as_str().unwrap().to_string();
    let kind = |check: &Value| name(check).rsplit(": ").next().unwrap().to_string();
    let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
    let line = |check: &Value| {
        let start = format!("{:50} {:24}", name(check), check["baseline"].as_str().unwrap_or("-"));
        let rest =
            snapshot.lines().find_map(|line| line.strip_prefix(&start)?.strip_prefix(BEFORE_BOUND));
        let stored = rest.and_then(|rest| rest.split(' ').next()?.parse().ok());
        let alike = checks.iter().filter(|other| kind(other) == kind(check));
        // An error under the noise of the points is small by chance too.
        let noise = result["eigenvalues"][0]["sampling_error"]
            .as_f64()
            .filter(|_| kind(check) == "eigenvalue error");
        let typical = alike.map(|other| number(&other["value"])).chain(noise).fold(0.0, f64::max);
        // The engine's check is of rounding alone, and has no bound but its tolerance.
        if name(check) == ENGINE_CHECK {
            return format!("{start} {}\n", if check["passed"] == true { "pass" } else { "FAIL" });
        }
        let tolerance = number(&check["tolerance"]);
        let bound = bound(number(&check["value"]), typical, tolerance, stored);
        format!("{start}{BEFORE_BOUND}{bound:<8e} tolerance {tolerance:e}\n")
    };
    checks.iter().map(line).collect()
}

#[test]
fn a_bound_stands_until_the_error_passes_it_or_falls_far_below() {
    let after = |error: f64| bound(error, error, 1e-3, Some(1e-7));
    assert_eq!([9e-8, 1e-9].map(after), [1e-7; 2]);
    assert_eq!([1.1e-7, 1e-11, 9e-4].map(after), [1e-6, 1e-10, 1e-3]);
    assert!(after(f64::NAN).is_nan() && after(2e-3).is_nan());
}
