//! Outside the classically allowed region a mode falls like exp(−depth), with depth = ∫κ and κ² = (V − E)/Q
//! (WKB; Agmon).

/// The depth after each of a row of cells, given as their κ² and their length. It returns to 0 in an allowed cell.
pub fn depths(start: f64, cells: impl Iterator<Item = (f64, f64)>) -> impl Iterator<Item = f64> {
    cells.scan(start, |depth, (squared_rate, length)| {
        *depth = if squared_rate > 0.0 { *depth + squared_rate.sqrt() * length } else { 0.0 };
        Some(*depth)
    })
}
