//! Runs in groups, and the middle of a group.

use crate::report::Run;
use std::collections::BTreeMap;

pub fn grouped<'a, K: Ord>(runs: &[&'a Run], key: impl Fn(&Run) -> K) -> BTreeMap<K, Vec<&'a Run>> {
    let mut groups: BTreeMap<K, Vec<&Run>> = BTreeMap::new();
    runs.iter().for_each(|run| groups.entry(key(run)).or_default().push(run));
    groups
}

/// NaN sorts last, as the worst.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}
