//! The values of a scan, as the command line gives them.

use crate::math::{linspace, significant};
use crate::problem::Scope;

const MAX_COUNT: usize = 10_000;
/// Values keep this many digits of the range's ends, so that a tenth of the way from 0 to 3 is 0.3.
const DIGITS: usize = 14;

/// `NAME=FROM:TO:COUNT`: so many evenly spaced values, both ends included.
#[derive(Clone, Debug, PartialEq)]
pub struct Range {
    pub constant: String,
    pub values: Vec<f64>,
}

/// A number, or an expression such as `2*pi`.
fn end(name: &str, text: &str) -> Result<f64, String> {
    let number = Scope::new(1, false).number(name, &text.into());
    number.map_err(|invalid| invalid.to_string())
}

fn spaced(from: f64, to: f64, count: usize) -> Vec<f64> {
    let negligible = from.abs().max(to.abs()) / 10f64.powi(DIGITS as i32);
    let tidy = |(at, value): (usize, f64)| match at {
        0 => from,
        _ if at + 1 == count => to,
        _ if value.abs() < negligible => 0.0,
        _ => significant(value, DIGITS),
    };
    linspace(from, to, count).into_iter().enumerate().map(tidy).collect()
}

impl std::str::FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, range) = text.split_once('=').unwrap_or_default();
        let parts: Vec<&str> = range.split(':').map(str::trim).collect();
        let ([from, to, count], false) = (&parts[..], name.trim().is_empty()) else {
            return Err("write NAME=FROM:TO:COUNT, such as g=0:10:21".into());
        };
        let count = count.parse().ok().filter(|count| (1..=MAX_COUNT).contains(count));
        let count = count.ok_or(format!(
            "COUNT is the number of values, a whole number from 1 to {MAX_COUNT}"
        ))?;
        let (from, to) = (end("FROM", from)?, end("TO", to)?);
        if count == 1 && from != to {
            return Err("a COUNT of 1 cannot hold both ends".into());
        }
        let values = spaced(from, to, count);
        if !values.windows(2).all(|pair| pair[0] != pair[1] && pair[1].is_finite()) {
            return Err(format!("there are no {count} different values from {from:?} to {to:?}"));
        }
        Ok(Self { constant: name.trim().into(), values })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Result<Vec<f64>, String> {
        text.parse::<Range>().map(|range| range.values)
    }

    #[test]
    fn values_are_round_and_may_fall() {
        assert_eq!(values("g=-0.3:0.6:4"), Ok(vec![-0.3, 0.0, 0.3, 0.6]));
        assert_eq!(values(" g = 3 : 1 : 3 "), Ok(vec![3.0, 2.0, 1.0]));
        assert_eq!(values("g=1e-3:pi:2"), Ok(vec![1e-3, std::f64::consts::PI]));
        assert_eq!(values("g=2:2:1"), Ok(vec![2.0]));
    }

    #[test]
    fn a_range_that_makes_no_sense_is_refused() {
        let bad = "g g= =0:1:2 g=0:1 g=0:1:2:3 g=0:1:0 g=0:1:1 g=0:1:0.1 g=0:1:99999999 g=1:1:3 g=a:1:2 g=0:1/0:2 g=-1e308:1e308:3";
        for text in bad.split(' ') {
            assert!(values(text).is_err(), "{text}");
        }
    }
}
