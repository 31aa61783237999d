//! The spectrum of a sum of operators on separate axes: every sum of one level of each.

/// An eigenvalue of the whole, and its level on each axis.
pub type Sum = (f64, Vec<usize>);

/// The lowest `count` in order, from the ascending levels of each axis.
pub fn lowest_sums<'a>(axes: impl IntoIterator<Item = &'a Vec<f64>>, count: usize) -> Vec<Sum> {
    axes.into_iter().fold(vec![(0.0, Vec::new())], |sums: Vec<Sum>, levels| {
        let extend = |(sum, chosen): &Sum| {
            levels
                .iter()
                .enumerate()
                .map(|(level, value)| (sum + value, [chosen, &[level][..]].concat()))
                .collect::<Vec<_>>()
        };
        let mut sums: Vec<Sum> = sums.iter().flat_map(extend).collect();
        sums.sort_by(|a, b| a.0.total_cmp(&b.0));
        sums.truncate(count);
        sums
    })
}

/// For each harmonic axis, its first `count` levels above its lowest: 0, ω, 2ω, …
pub fn ladders(frequencies: &[f64], count: usize) -> Vec<Vec<f64>> {
    let ladder = |frequency: &f64| (0..count).map(|quanta| quanta as f64 * frequency).collect();
    frequencies.iter().map(ladder).collect()
}
