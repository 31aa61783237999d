//! Constants that each instance of a suite draws anew.

use crate::math::random::{Purpose, Random};
use crate::math::significant;
use crate::problem::{Coefficient, Constants, Invalid};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const MAX_COUNT: usize = 10_000;
/// A drawn value has so many digits, so that it is the same on every machine.
const DIGITS: usize = 6;

/// The range of a constant, which is a list if there is a `count`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Draw {
    from: f64,
    to: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    count: Option<usize>,
}

pub type Draws = BTreeMap<String, Draw>;

/// The constants of one instance, each uniform in its range.
pub fn drawn(draws: &Draws, instance: u64) -> Result<Constants, Invalid> {
    let constant = |(place, (name, &Draw { from, to, count })): (usize, (&String, &Draw))| {
        let cause = format!("`{name}` needs finite ends, with `from` below `to`");
        Invalid::unless(from < to && (to - from).is_finite(), "draws", cause)?;
        Invalid::outside(1..=MAX_COUNT, "count", count.unwrap_or(1))?;
        let mut random = Random::new(instance, Purpose::Instances, place as u64);
        let mut value = || significant(from + (to - from) * random.uniform(), DIGITS);
        let value = match count {
            Some(count) => Coefficient::list((0..count).map(|_| value())),
            None => value().into(),
        };
        Ok((name.clone(), value))
    };
    draws.iter().enumerate().map(constant).collect()
}
