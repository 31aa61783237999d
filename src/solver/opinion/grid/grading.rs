//! How the cells are spread along one axis.

/// From, to, and cells per unit of length there, up to a factor.
pub type Stretch = (f64, f64, f64);

/// A density of cells that is constant between knots. Its integral is 1, unless it is nothing.
#[derive(Clone, Default)]
pub struct Grading {
    knots: Vec<f64>,
    densities: Vec<f64>,
}

fn ascending(places: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut places: Vec<f64> = places.collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    places
}

impl Grading {
    fn normalised(knots: Vec<f64>, densities: Vec<f64>) -> Self {
        let total: f64 =
            knots.windows(2).zip(&densities).map(|(ends, own)| (ends[1] - ends[0]) * own).sum();
        match total.is_normal() {
            true => Self { knots, densities: densities.iter().map(|own| own / total).collect() },
            false => Self::default(),
        }
    }

    /// Within a window, the largest density that any stretch asks for.
    pub fn envelope(stretches: &[Stretch], (start, end): (f64, f64)) -> Self {
        let ends = stretches.iter().flat_map(|(from, to, _)| [*from, *to]);
        let knots = ascending(ends.map(|x| x.clamp(start, end)).chain([start, end]));
        let mut densities = vec![0.0f64; knots.len() - 1];
        let number = |x: &f64| knots.partition_point(|knot| knot < x).min(knots.len() - 1);
        for (from, to, density) in stretches {
            densities[number(from)..number(to)].iter_mut().for_each(|own| *own = own.max(*density));
        }
        Self::normalised(knots, densities)
    }

    /// For something that has these masses between the `edges`. The error of second-order differences is least if the
    /// density of cells is the cube root of its density.
    pub fn following(edges: &[f64], masses: &[f64]) -> Self {
        let root = |at: usize| (masses[at].abs() / (edges[at + 1] - edges[at])).cbrt();
        // What a cell shares with its neighbours fills the nodes of a mode.
        let shared = |at: usize| {
            let around = [at.saturating_sub(1), at, at, (at + 1).min(masses.len() - 1)];
            around
                .iter()
                .map(|other| root(*other) * (edges[other + 1] - edges[*other]))
                .sum::<f64>()
                / (edges[at + 1] - edges[at])
        };
        Self::normalised(edges.to_vec(), (0..masses.len()).map(shared).collect())
    }

    fn at(&self, x: f64) -> f64 {
        let above = self.knots.partition_point(|knot| *knot <= x);
        above.checked_sub(1).and_then(|at| self.densities.get(at)).copied().unwrap_or(0.0)
    }

    /// Several, each with its share.
    pub fn mixed(parts: &[(f64, Self)]) -> Self {
        let knots = ascending(parts.iter().flat_map(|(_, own)| own.knots.iter().copied()));
        let density = |ends: &[f64]| parts.iter().map(|(share, own)| share * own.at(ends[0])).sum();
        let densities = knots.windows(2).map(density).collect();
        Self::normalised(knots, densities)
    }

    /// The edges of so many cells.
    pub fn edges(&self, count: usize) -> Vec<f64> {
        let (mut edges, mut below) = (Vec::new(), 0.0);
        for (ends, density) in self.knots.windows(2).zip(&self.densities) {
            let above = below + density * (ends[1] - ends[0]) * count as f64;
            while edges.len() < count && (edges.len() as f64) < above {
                edges.push(
                    ends[0] + (ends[1] - ends[0]) * (edges.len() as f64 - below) / (above - below),
                );
            }
            below = above;
        }
        edges.extend(self.knots.last());
        edges
    }
}

/// Cells that grow with their distance from something of this `radius`, over so many octaves.
pub fn around(centre: f64, radius: f64, octaves: i32) -> impl Iterator<Item = Stretch> {
    let radii = (0..=octaves).map(move |octave| radius * 2f64.powi(octave));
    radii.map(move |radius| (centre - radius, centre + radius, radius.recip()))
}
