//! A picture's edge, finer than its pixels.
//!
//! A function is dear to evaluate and smooth, so few pixels do for it. Whether a point lies in the domain is cheap and
//! changes at once. So the colours are drawn a little beyond the edge, and a finer *cover* hides what is outside.

/// The side of a cover, in pixels, is the first multiple of the picture's that reaches this.
const LEAST_SIDE: usize = 512;
/// Where a pixel of the cover is tried, as shares of its side.
const PROBES: [(f64, f64); 4] = [(0.125, 0.375), (0.375, 0.875), (0.625, 0.125), (0.875, 0.625)];

/// The centre of each pixel of a square, by rows from the top: shares of its side, from the left and from the top.
pub fn centres(side: usize) -> impl Iterator<Item = (f64, f64)> {
    let centre = move |cell: usize| (cell as f64 + 0.5) / side as f64;
    (0..side * side).map(move |pixel| (centre(pixel % side), centre(pixel / side)))
}

/// A pixel of a square, and those that touch it.
fn around(pixel: usize, side: usize) -> impl Iterator<Item = usize> {
    let near = move |at: usize| at.saturating_sub(1)..(at + 2).min(side);
    near(pixel / side)
        .flat_map(move |row| near(pixel % side).map(move |column| row * side + column))
}

/// For each fine pixel, by rows from the top, its share outside the domain from 0 to 255. Nothing if every pixel is
/// `inside`. `contains` takes shares of the picture's side, from the left and from the top.
pub fn cover(inside: &[bool], contains: impl Fn(f64, f64) -> bool) -> Vec<u8> {
    if inside.iter().all(|inside| *inside) {
        return Vec::new();
    }
    let side = inside.len().isqrt();
    // A ball touches the picture's border, where a pixel has no neighbour on the outside.
    let is_at_edge = |pixel: usize| {
        around(pixel, side).filter(|other| inside[*other] == inside[pixel]).count() < 9
    };
    let at_edge: Vec<bool> = (0..inside.len()).map(is_at_edge).collect();
    let zoom = LEAST_SIDE.div_ceil(side);
    let fine_side = zoom * side;
    let share = |fine: usize| {
        let (row, column) = (fine / fine_side, fine % fine_side);
        let pixel = row / zoom * side + column / zoom;
        let place = |cell: usize, offset: f64| (cell as f64 + offset) / fine_side as f64;
        let is_outside = |(x, y): &&(f64, f64)| match at_edge[pixel] {
            true => !contains(place(column, *x), place(row, *y)),
            false => !inside[pixel],
        };
        (255 * PROBES.iter().filter(is_outside).count() / PROBES.len()) as u8
    };
    (0..fine_side * fine_side).map(share).collect()
}

/// For each pixel, the one whose colour it takes: itself, or for the two rings just outside, one that is `inside`.
pub fn sources(inside: &[bool]) -> Vec<usize> {
    let side = inside.len().isqrt();
    let grown = |sources: Vec<usize>| -> Vec<usize> {
        let source = |pixel: usize| {
            let mut candidates =
                [pixel].into_iter().chain(around(pixel, side)).map(|at| sources[at]);
            candidates.find(|source| inside[*source]).unwrap_or(pixel)
        };
        (0..inside.len()).map(source).collect()
    };
    grown(grown((0..inside.len()).collect()))
}

/// Each pixel's mean with those that touch it, which hides the stairs where two surfaces meet.
pub fn softened(pixels: &[[u8; 3]]) -> Vec<[u8; 3]> {
    let side = pixels.len().isqrt();
    let mean = |pixel: usize| {
        let weight = |other: usize| {
            (1 + u32::from(other / side == pixel / side))
                * (1 + u32::from(other % side == pixel % side))
        };
        let total: u32 = around(pixel, side).map(weight).sum();
        std::array::from_fn(|part| {
            let share = |other: usize| weight(other) * u32::from(pixels[other][part]);
            (around(pixel, side).map(share).sum::<u32>() / total) as u8
        })
    };
    (0..pixels.len()).map(mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cover_of_a_coarse_disc_has_its_area_and_leaves_no_gap() {
        const SIDE: usize = 16;
        let contains = |x: f64, y: f64| (x - 0.5).hypot(y - 0.5) < 0.5;
        let inside: Vec<bool> = centres(SIDE).map(|(x, y)| contains(x, y)).collect();
        let (cover, sources) = (cover(&inside, contains), sources(&inside));
        let open = cover.iter().map(|share| 1.0 - f64::from(*share) / 255.0).sum::<f64>();
        assert!((open / cover.len() as f64 - 0.25 * std::f64::consts::PI).abs() < 1e-4);
        let zoom = LEAST_SIDE / SIDE;
        for fine in (0..cover.len()).filter(|fine| cover[*fine] < 255) {
            assert!(inside[sources[fine / LEAST_SIDE / zoom * SIDE + fine % LEAST_SIDE / zoom]]);
        }
    }
}
