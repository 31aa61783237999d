//! Neumann, Robin and no-flux faces and walls, and the interfaces across which a stiffness jumps.
//!
//! On each, a defect d = n·Q∇u + βu must vanish, summed over the two sides of an interface. In the weak form
//! the operator is L − dδ, with δ the surface's delta function. That is written as a layer of thickness h in
//! which L has Qn/h taken from its drift, so a point of a surface is treated like any other. A right mode has
//! no residual there, whatever h is, and a Ritz value's error stays of second order.

use crate::expression::Field;
use crate::math::{BLOCK, Jet, Row};
use crate::problem::{Condition, Operator, Region};
use crate::solver::sampling::{Block, Sampler, Sequence, WallBlock, has_flux_wall, on_flux_wall};

/// Coefficients are taken this share of the domain's size inside a surface.
const INSIDE: f64 = 1e-9;
/// For so many blocks of the volume, there is one of the faces.
const VOLUME_PER_SURFACE: usize = 4;
/// An interface's points come from candidates within this share of the domain's size from it.
const BAND: f64 = 0.02;
const CANDIDATES_PER_POINT: usize = 16;
const PROJECTIONS: usize = 4;

#[derive(Clone, Default)]
pub struct Surfaces {
    /// β is n·`current` on a no-flux face or an interface, and n·(aQn + `tilt`) on a Robin face. Either may be empty.
    pub current: Vec<Field>,
    pub tilt: Vec<Field>,
    /// The arguments whose zeros are interfaces.
    pub interfaces: Vec<Field>,
    /// h.
    pub thickness: f64,
}

/// A block of points on surfaces.
pub struct Sheet {
    /// A weight is a point's whole share of the mean over the domain.
    pub block: Block,
    /// What is added to L's drift, and the multiple of u that is added to Lu.
    pub drift: Vec<Row>,
    pub reaction: Row,
    /// Whether it is the far side of the sheet before it.
    pub is_far_side: bool,
}

/// The faces that no lift or input takes care of, each as its axis and side.
fn free_faces(region: &Region) -> Vec<(usize, usize)> {
    let is_free = |(axis, side): &(usize, usize)| {
        region.is_box()
            && matches!(
                region.faces[*axis][*side],
                Condition::Neumann | Condition::Robin(_) | Condition::NoFlux
            )
    };
    (0..2 * region.dim()).map(|face| (face / 2, face % 2)).filter(is_free).collect()
}

fn along(normal: &[Row], fields: &[Field], points: &[Row]) -> Row {
    normal
        .iter()
        .zip(fields)
        .fold(Row::default(), |sum, (part, field)| sum + *part * field.on(points))
}

/// The signed distance from an interface, to first order, and the unit normal.
fn bearing(argument: &Field, points: &[Row]) -> (Row, Vec<Row>) {
    let jet = argument.jet(&Jet::laplacian(points));
    let slope = jet.slope_product(&jet).map(f64::sqrt);
    (jet.value() / slope, jet.slopes().iter().map(|part| *part / slope).collect())
}

fn moved(points: &[Row], normal: &[Row], distance: Row) -> Vec<Row> {
    points.iter().zip(normal).map(|(x, part)| *x + *part * distance).collect()
}

impl Surfaces {
    pub fn are_in(&self, region: &Region) -> bool {
        !(self.interfaces.is_empty() && free_faces(region).is_empty()) || has_flux_wall(region)
    }

    /// `robin` is each point's a, or NaN where the flux itself vanishes.
    fn sheet(&self, operator: &Operator, block: Block, normal: &[Row], robin: Row) -> Sheet {
        let points = &block.points;
        let (conormal, across) =
            (operator.conormal(points, normal), operator.across(points, normal));
        let choose = |flux: Row, plain: Row| {
            Row::from_fn(|p| -if robin[p].is_nan() { flux[p] } else { plain[p] } / self.thickness)
        };
        Sheet {
            drift: conormal
                .iter()
                .zip(normal)
                .map(|(conormal, normal)| choose(*conormal, across * *normal))
                .collect(),
            reaction: choose(
                along(normal, &self.current, points),
                across * robin + along(normal, &self.tilt, points),
            ),
            is_far_side: false,
            block,
        }
    }

    fn on_faces(&self, operator: &Operator, region: &Region, key: u64, count: usize) -> Vec<Sheet> {
        /// The fewest points on a face.
        const FEWEST: usize = 8;
        let faces = free_faces(region);
        if faces.is_empty() {
            return Vec::new();
        }
        let count = count.max((FEWEST * faces.len()).div_ceil(BLOCK));
        let run = count * BLOCK / faces.len();
        let sheet = |(index, mut block): (usize, Block)| {
            let (mut normal, mut robin) = (vec![Row::default(); region.dim()], Row::default());
            for p in 0..BLOCK {
                let face = (index * BLOCK + p) / run;
                let (axis, side) = faces[face.min(faces.len() - 1)];
                let (outward, half) = ([-1.0, 1.0][side], region.half_width(axis));
                block.points[axis][p] =
                    <[f64; 2]>::from(region.bounds(axis))[side] - outward * INSIDE * half;
                block.weights[p] =
                    f64::from(face < faces.len()) * self.thickness / (2.0 * half * run as f64);
                (normal[axis][p], robin[p]) =
                    (outward, region.faces[axis][side].robin().unwrap_or(f64::NAN));
            }
            self.sheet(operator, block, &normal, robin)
        };
        Sampler::Uniform
            .draw(region, &[], Sequence::Sobol, key, count)
            .into_iter()
            .enumerate()
            .map(sheet)
            .collect()
    }

    fn on_wall(&self, operator: &Operator, region: &Region, key: u64, count: usize) -> Vec<Sheet> {
        let robin = region.free_wall().and_then(Condition::robin).unwrap_or(f64::NAN);
        let sheet = |WallBlock { block, normal }| {
            let block = Block { weights: block.weights * self.thickness, ..block };
            self.sheet(operator, block, &normal, Row::splat(robin))
        };
        on_flux_wall(region, key, count).into_iter().map(sheet).collect()
    }

    /// Even points that lie near the interface are moved onto it. Each stands for its volume divided by the
    /// band's width.
    fn on_interface(
        &self,
        operator: &Operator,
        region: &Region,
        argument: &Field,
        key: u64,
        count: usize,
    ) -> Vec<Sheet> {
        let band = BAND
            * (0..region.dim())
                .filter(|axis| argument.uses(*axis))
                .map(|axis| region.half_width(axis))
                .fold(f64::INFINITY, f64::min);
        let candidates =
            Sampler::Uniform.draw(region, &[], Sequence::Sobol, key, CANDIDATES_PER_POINT * count);
        let near = |block: &Block| {
            let distance = bearing(argument, &block.points).0;
            (0..BLOCK)
                .filter(|p| block.weights[*p] > 0.0 && distance[*p].abs() < band)
                .map(|p| block.point(p))
                .collect::<Vec<_>>()
        };
        let share = self.thickness / (2.0 * band * (candidates.len() * BLOCK) as f64);
        let sides = |start: Block| {
            let mut points = start.points.clone();
            for _ in 0..PROJECTIONS {
                let (distance, normal) = bearing(argument, &points);
                points = moved(&points, &normal, -distance);
            }
            let ((distance, normal), gap) = (bearing(argument, &points), INSIDE * band / BAND);
            let arrived = |p: usize| {
                distance[p].abs() < 0.5 * gap
                    && region.contains(&points.iter().map(|row| row[p]).collect::<Vec<_>>())
            };
            let weights = Row::from_fn(|p| f64::from(arrived(p))) * start.weights * share;
            // A point that did not arrive has no weight, but must stay where everything is finite.
            let or = |rows: Vec<Row>, otherwise: &[Row]| -> Vec<Row> {
                rows.iter()
                    .zip(otherwise)
                    .map(|(row, otherwise)| {
                        Row::from_fn(|p| if weights[p] > 0.0 { row[p] } else { otherwise[p] })
                    })
                    .collect()
            };
            [1.0, -1.0].map(|outward: f64| {
                let block = Block {
                    points: or(moved(&points, &normal, Row::splat(-outward * gap)), &start.points),
                    weights,
                    origins: Vec::new(),
                };
                let normal = or(
                    normal.iter().map(|part| *part * outward).collect(),
                    &vec![Row::default(); normal.len()],
                );
                Sheet {
                    is_far_side: outward < 0.0,
                    ..self.sheet(operator, block, &normal, Row::splat(f64::NAN))
                }
            })
        };
        Block::pack(&candidates.iter().flat_map(near).collect::<Vec<_>>())
            .into_iter()
            .flat_map(sides)
            .collect()
    }

    /// Points on every surface of a region, to go with so many blocks of its volume.
    pub fn draw(
        &self,
        operator: &Operator,
        region: &Region,
        key: u64,
        volume_blocks: usize,
    ) -> Vec<Sheet> {
        let count = volume_blocks.div_ceil(VOLUME_PER_SURFACE);
        let interfaces = self
            .interfaces
            .iter()
            .flat_map(|argument| self.on_interface(operator, region, argument, !key, count));
        self.on_faces(operator, region, key.rotate_left(1), count)
            .into_iter()
            .chain(self.on_wall(operator, region, key.rotate_left(1), count))
            .chain(interfaces)
            .collect()
    }
}
