//! Runs in groups.

use crate::report::Run;
use std::collections::BTreeMap;

pub fn grouped<'a, K: Ord>(runs: &[&'a Run], key: impl Fn(&Run) -> K) -> BTreeMap<K, Vec<&'a Run>> {
    let mut groups: BTreeMap<K, Vec<&Run>> = BTreeMap::new();
    runs.iter().for_each(|run| groups.entry(key(run)).or_default().push(run));
    groups
}
