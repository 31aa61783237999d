//! The lowest sums of one level from each part.

/// A sum, and the number of its level in each part.
pub type Sum = (f64, Vec<usize>);

pub fn lowest_sums(parts: &[Vec<f64>], count: usize) -> Vec<Sum> {
    let add = |sums: Vec<Sum>, levels: &Vec<f64>| {
        let with = |(sum, picks): &Sum, at: usize| (sum + levels[at], [&picks[..], &[at]].concat());
        let mut all: Vec<Sum> =
            sums.iter().flat_map(|sum| (0..levels.len()).map(move |at| with(sum, at))).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all.truncate(count);
        all
    };
    parts.iter().fold(vec![(0.0, Vec::new())], add)
}
