//! The operator on a mesh, as the rates of a Markov chain (Scharfetter and Gummel).
//!
//! Along an axis Qu″ + Fu′ = Q(pu′)′/p, with (ln p)′ = F/Q. From a cell of width h to a neighbour the rate is
//! Q/(h ∫p₀/p dx), which is exact for a steady flux however p varies or jumps between them.

use super::mesh::{Mesh, Point, sample};
use super::part::Part;
use super::search::LARGEST;
use crate::expression::Field;
use crate::math::bisect;
use crate::problem::Condition;
use num_complex::Complex64;

/// The pieces of a link on each of which ln p is taken as linear, and Gauss's two nodes on a piece.
const PIECES: usize = 4;
const NODES: [f64; 2] = [0.211_324_865_405_187_1, 0.788_675_134_594_812_9];
/// The rates are in detailed balance if their logarithms add up to this share around every loop.
const BALANCED: f64 = 1e-4;

pub struct Chain {
    /// Two cells, and the logarithms of the rates from each to the other.
    pub links: Vec<([usize; 2], [f64; 2])>,
    /// For each link, the integral of the vector potential along it (Peierls). Empty if there is none.
    pub phases: Vec<f64>,
    /// For each cell, the rate at which walls absorb, and the potential.
    pub losses: Vec<f64>,
    pub potential: Vec<Complex64>,
}

enum End {
    Cell(usize),
    /// With the a of ∂u/∂n + au = 0, which is infinite where u = 0.
    Wall(f64),
}

/// From the centre of a cell along an axis.
struct Link {
    cell: usize,
    length: f64,
    end: End,
}

/// A place between two at which a wall's function vanishes. Intervals lead to a thin slit, but where they cannot tell
/// the two halves apart they are not followed for long.
fn crossing(
    wall: &Field,
    point: Point,
    axis: usize,
    [from, to]: [f64; 2],
    halvings: u32,
) -> Option<f64> {
    let value = |x: f64| wall.at(&moved(point, axis, x));
    if value(to) <= 0.0 {
        return Some(bisect(from, to, |x| -value(x)));
    }
    let may_cross = |[from, to]: &[f64; 2]| {
        let mut bounds = point.map(|x| (x, x));
        bounds[axis] = (from.min(*to), from.max(*to));
        wall.interval(&bounds).0 <= 0.0
    };
    let middle = from.midpoint(to);
    let halves: Vec<[f64; 2]> =
        [[from, middle], [middle, to]].into_iter().filter(may_cross).collect();
    let left = halvings.checked_sub(1)? / halves.len().max(1) as u32;
    halves.into_iter().find_map(|half| crossing(wall, point, axis, half, left))
}

fn moved(mut point: Point, axis: usize, x: f64) -> Point {
    point[axis] = x;
    point
}

/// What a cell meets on one side. `None` for a face that reflects, and for a lower neighbour, which has that link.
fn link(part: &Part, mesh: &Mesh, cell: usize, axis: usize, side: usize) -> Option<Link> {
    const HALVINGS: u32 = 14;
    let (edges, count, at) = (&mesh.edges[axis], mesh.count(), mesh.cells[cell][axis]);
    let (centre, face) = (mesh.centres[cell], edges[at + side]);
    let is_last = at == [0, count - 1][side] && !part.is_periodic(axis);
    let next = (at + [count - 1, 1][side]) % count;
    let beyond = if is_last { 0.0 } else { [-0.5, 0.5][side] * (edges[next + 1] - edges[next]) };
    let ends = [centre[axis], face + beyond];
    let absorbing = part.walls.iter().filter(|_| part.free_wall.is_none());
    let crossings = absorbing.filter_map(|wall| crossing(wall, centre, axis, ends, HALVINGS));
    let link = |to: f64, end: End| Link { cell, length: to - centre[axis], end };
    if let Some(to) = crossings.min_by(|a, b| (a - ends[0]).abs().total_cmp(&(b - ends[0]).abs())) {
        return Some(link(to, End::Wall(f64::INFINITY)));
    }
    if !is_last {
        return match mesh.beside(cell, axis, next) {
            Some(next) => (side == 1).then(|| link(ends[1], End::Cell(next))),
            None => part.free_wall.is_none().then(|| link(ends[1], End::Wall(f64::INFINITY))),
        };
    }
    match part.faces[axis][side] {
        _ if face != <[f64; 2]>::from(part.bounds[axis])[side] => None,
        Condition::Zero => Some(link(face, End::Wall(f64::INFINITY))),
        Condition::Robin(a) => Some(link(face, End::Wall(a))),
        _ => None,
    }
}

/// All the links along one axis.
struct Links<'a> {
    part: &'a Part,
    mesh: &'a Mesh,
    axis: usize,
    all: Vec<Link>,
}

impl Links<'_> {
    /// A field on each, so many pieces from its start.
    fn at(&self, field: &Field, pieces: f64) -> Vec<f64> {
        let (axis, (from, to)) = (self.axis, self.part.bounds[self.axis]);
        let point = |link: &Link| {
            let centre = self.mesh.centres[link.cell];
            // A coefficient may be undefined on a wall.
            let share = if let End::Wall(_) = link.end { 1.0 - 1e-9 } else { 1.0 };
            let x = centre[axis] + link.length * share * pieces / PIECES as f64;
            moved(centre, axis, if x > to { x - (to - from) } else { x })
        };
        sample(field, &self.all.iter().map(point).collect::<Vec<_>>())
    }

    /// For each piece, a field's integral over that piece of each link.
    fn integrals(&self, field: &Field) -> [Vec<f64>; PIECES] {
        std::array::from_fn(|piece| {
            let [a, b] = NODES.map(|node| self.at(field, piece as f64 + node));
            let links = self.all.iter().enumerate();
            links.map(|(at, link)| a[at].midpoint(b[at]) * link.length / PIECES as f64).collect()
        })
    }

    /// For each that joins two cells.
    fn phases(&self) -> Vec<f64> {
        let Some(potential) = self.part.vector_potential.get(self.axis) else { return Vec::new() };
        let pieces = self.integrals(potential);
        let joining = (0..self.all.len()).filter(|at| matches!(self.all[*at].end, End::Cell(_)));
        joining.map(|at| pieces.iter().map(|piece| piece[at]).sum()).collect()
    }
}

/// For each link, the rises of ln p on its pieces.
fn rises(links: &Links) -> Vec<[f64; PIECES]> {
    let Links { part, axis, .. } = *links;
    let diffusion = &part.diffusion[axis];
    let on_pieces: [Vec<f64>; PIECES] = match &part.log_weight {
        Some(log_weight) => {
            let log_stiffness = log_weight.clone() + diffusion.ln();
            let values: Vec<Vec<f64>> =
                (0..=PIECES).map(|end| links.at(&log_stiffness, end as f64)).collect();
            std::array::from_fn(|piece| {
                values[piece].iter().zip(&values[piece + 1]).map(|(a, b)| b - a).collect()
            })
        }
        None => links.integrals(&(part.drift[axis].clone() / diffusion.clone())),
    };
    (0..links.all.len()).map(|at| on_pieces.each_ref().map(|piece| piece[at])).collect()
}

/// ln ∫p₀/p dx over a link, seen from its start and from its end.
fn log_resistances(rises: [f64; PIECES], length: f64) -> [f64; 2] {
    let seen = |rises: [f64; PIECES]| {
        let mut before = 0.0;
        let logs = rises.map(|rise| {
            let size = rise.abs().max(f64::EPSILON);
            let log = (-(-size).exp_m1() / size).ln() - before - rise.min(0.0);
            before += rise;
            log
        });
        let top = logs.into_iter().fold(f64::MIN, f64::max);
        top + (logs.iter().map(|log| (log - top).exp()).sum::<f64>() * length.abs() / PIECES as f64)
            .ln()
    };
    [seen(rises), seen(std::array::from_fn(|piece| -rises[PIECES - 1 - piece]))]
}

/// The weight at each cell's centre over its mean, where it jumps.
fn weight_ratios(part: &Part, mesh: &Mesh) -> Vec<f64> {
    let jumps = |log: &&Field| log.switches().iter().any(|switch| switch.jumps);
    let Some(weight) = part.log_weight.as_ref().filter(jumps).map(Field::exp) else {
        return vec![1.0; mesh.cells.len()];
    };
    sample(&weight, &mesh.centres)
        .iter()
        .zip(mesh.means(&weight))
        .map(|(own, mean)| own / mean)
        .collect()
}

impl Chain {
    pub fn new(part: &Part, mesh: &Mesh) -> Self {
        let cells = 0..mesh.cells.len();
        let [real, imaginary] =
            [part.potential.clone(), part.imaginary.clone().unwrap_or(0.0.into())].map(|field| {
                mesh.means(&field).into_iter().map(|mean| mean.clamp(-LARGEST, LARGEST))
            });
        let potential = real.zip(imaginary).map(|(re, im)| Complex64::new(re, im)).collect();
        let mut chain = Self {
            links: Vec::new(),
            phases: Vec::new(),
            losses: vec![0.0; cells.len()],
            potential,
        };
        let ratios = weight_ratios(part, mesh);
        for axis in 0..part.dim() {
            let of_cell = |cell: usize| [0, 1].map(|side| link(part, mesh, cell, axis, side));
            let links = Links {
                part,
                mesh,
                axis,
                all: cells.clone().flat_map(of_cell).flatten().collect(),
            };
            chain.phases.extend(links.phases());
            let diffusion = sample(&part.diffusion[axis], &mesh.centres);
            let log_rate = |cell: usize, log_resistance: f64| {
                (ratios[cell] * diffusion[cell] / mesh.width(cell, axis)).ln() - log_resistance
            };
            for (link, rises) in links.all.iter().zip(rises(&links)) {
                let ([there, back], cell) = (log_resistances(rises, link.length), link.cell);
                match link.end {
                    End::Cell(next) => {
                        let open = mesh.fractions[cell].midpoint(mesh.fractions[next]);
                        let rate = |(own, seen): (usize, f64)| {
                            log_rate(own, seen) + (open / mesh.fractions[own]).ln()
                        };
                        chain.links.push(([cell, next], [(cell, there), (next, back)].map(rate)))
                    }
                    // The wall's own resistance, p₀/(pa), is in series with the link's.
                    End::Wall(a) => {
                        let of_wall = if a.is_finite() {
                            (-rises.iter().sum::<f64>()).exp() / a
                        } else {
                            0.0
                        };
                        chain.losses[cell] += log_rate(cell, 0.0).exp() / (there.exp() + of_wall)
                    }
                }
            }
        }
        if let Some(a) = part.free_wall.and_then(Condition::robin) {
            for (cell, diffusion) in sample(&part.diffusion[0], &mesh.centres).iter().enumerate() {
                chain.losses[cell] += a * diffusion * mesh.wall_density(cell);
            }
        }
        chain
    }

    /// How many real numbers a mode has in each cell.
    pub fn parts(&self) -> usize {
        1 + usize::from(!self.phases.is_empty())
    }

    /// The factor with which the first cell of a link sees the second.
    pub fn turn(&self, link: usize) -> Complex64 {
        self.phases.get(link).map_or(Complex64::ONE, |phase| Complex64::cis(-phase))
    }

    /// The real part of B's diagonal.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal: Vec<f64> =
            self.losses.iter().zip(&self.potential).map(|(loss, own)| loss + own.re).collect();
        for (cells, logs) in &self.links {
            (0..2).for_each(|end| diagonal[cells[end]] += logs[end].exp().min(LARGEST));
        }
        diagonal
    }

    /// The logarithms of the cells' masses in detailed balance, up to a constant, if there are such.
    pub fn balance(&self) -> Option<Vec<f64>> {
        let mut neighbours = vec![Vec::new(); self.losses.len()];
        for ([a, b], [there, back]) in &self.links {
            neighbours[*a].push((*b, there - back));
            neighbours[*b].push((*a, back - there));
        }
        let mut logs: Vec<Option<f64>> = vec![None; neighbours.len()];
        let mut waiting = std::collections::VecDeque::new();
        for first in (logs.len() / 2..logs.len()).chain(0..logs.len() / 2) {
            waiting.extend(logs[first].is_none().then_some((first, 0.0, 0.0)));
            while let Some((cell, log, climbed)) = waiting.pop_front() {
                match logs[cell] {
                    Some(known) if (known - log).abs() <= BALANCED * (1.0 + climbed) => continue,
                    Some(_) => return None,
                    None => logs[cell] = Some(log),
                }
                let onward =
                    |(next, rise): &(usize, f64)| (*next, log + rise, climbed + rise.abs());
                waiting.extend(neighbours[cell].iter().map(onward));
            }
        }
        logs.into_iter().collect()
    }
}
