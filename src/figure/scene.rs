//! Views in three dimensions, made by casting one ray per pixel.

use super::{Map, Panel, edge};
use crate::math::{distance, dot, norm};
use crate::problem::Region;
use crate::solver::sampling::Block;

const SIDE: usize = 320;

type Vector = [f64; 3];

/// Where a ray ends: the surface's normal, and the point of the domain that gives it its colour, if any.
type Hit = (Vector, Option<Vec<f64>>);

pub struct Scene {
    /// The points to evaluate, one per pixel that has a colour.
    pub blocks: Vec<Block>,
    coloured: Vec<bool>,
    light: Vec<u8>,
    cover: Vec<u8>,
}

fn ahead(origin: Vector, length: f64, direction: Vector) -> Vector {
    std::array::from_fn(|i| origin[i] + length * direction[i])
}

impl Scene {
    /// Parallel rays toward the origin, from a direction given by two angles.
    fn cast(
        azimuth: f64,
        elevation: f64,
        half_width: f64,
        trace: impl Fn(Vector, Vector) -> Option<Hit>,
    ) -> Self {
        let ((sin, cos), (rise, flat)) = (azimuth.sin_cos(), elevation.sin_cos());
        let (toward, right, up) =
            ([flat * cos, flat * sin, rise], [-sin, cos, 0.0], [-rise * cos, -rise * sin, flat]);
        let lamp = ahead(ahead(toward, 0.8, up), -0.4, right);
        let ray = |across: f64, down: f64| {
            let offset = |share: f64| half_width * (2.0 * share - 1.0);
            let origin =
                ahead(ahead(toward.map(|x| 4.0 * x), offset(across), right), -offset(down), up);
            trace(origin, toward.map(|x| -x))
        };
        let (mut points, mut coloured, mut light) = (Vec::new(), Vec::new(), Vec::new());
        for (across, down) in edge::centres(SIDE) {
            let hit = ray(across, down);
            light.push(hit.as_ref().map_or(0, |(normal, _)| {
                (150.0 + 105.0 * (dot(normal, &lamp) / (norm(normal) * norm(&lamp))).abs()) as u8
            }));
            let point = hit.and_then(|(_, point)| point);
            coloured.push(point.is_some());
            points.extend(point);
        }
        let is_hit: Vec<bool> = light.iter().map(|light| *light > 0).collect();
        let cover = edge::cover(&is_hit, |across, down| ray(across, down).is_some());
        Self { blocks: Block::pack(&points), coloured, light, cover }
    }

    /// Two periodic axes, wrapped on a torus. The middle of the box faces the viewer.
    pub fn torus(region: &Region, axes: [usize; 2], through: &[f64]) -> Self {
        const TUBE: f64 = 0.48;
        Self::cast(0.0, 0.75, 1.55, |mut place, direction| {
            // Each step is as long as the distance to the surface, so none can overshoot.
            for _ in 0..200 {
                let ring = place[0].hypot(place[1]);
                let gap = (ring - 1.0).hypot(place[2]) - TUBE;
                if gap < 1e-4 {
                    let mut point = through.to_vec();
                    for (axis, angle) in axes
                        .into_iter()
                        .zip([place[1].atan2(place[0]), place[2].atan2(ring - 1.0) - 0.75])
                    {
                        point[axis] = region.wrap(
                            axis,
                            region.middle()[axis]
                                + region.half_width(axis) * angle / std::f64::consts::PI,
                        );
                    }
                    return Some((
                        [place[0] - place[0] / ring, place[1] - place[1] / ring, place[2]],
                        Some(point),
                    ));
                }
                place = ahead(place, gap.min(1.0), direction);
            }
            None
        })
    }

    /// The first three axes of a ball: a level and an upright plane through a point, and the holes as solids.
    pub fn cutaway(region: &Region, through: &[f64]) -> Self {
        Self::cast(1.25, 0.6, 1.05, |origin, direction| {
            let origin = origin.map(|x| x * region.half_width(0));
            let plane = |axis: usize| {
                let length = (through[axis] - origin[axis]) / direction[axis];
                let point = [&ahead(origin, length, direction), &through[3..]].concat();
                region
                    .contains(&point)
                    .then(|| (length, (std::array::from_fn(|i| f64::from(i == axis)), Some(point))))
            };
            let spheres = region.holes().iter().filter_map(|hole| {
                let from_centre: Vector = std::array::from_fn(|i| origin[i] - hole.centre[i]);
                let (along, squared_radius) = (
                    dot(&from_centre, &direction),
                    hole.radius.powi(2) - distance(&hole.centre[3..], &through[3..]).powi(2),
                );
                let length = -along
                    - (along * along - dot(&from_centre, &from_centre) + squared_radius).sqrt();
                length.is_finite().then(|| (length, (ahead(from_centre, length, direction), None)))
            });
            [1, 2]
                .into_iter()
                .filter_map(plane)
                .chain(spheres)
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, hit)| hit)
        })
    }

    /// `values` are those at the scene's blocks.
    pub fn panel(self, title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Panel {
        let mut values = values.into_iter();
        let pixels: Vec<f64> = self
            .coloured
            .iter()
            .map(|coloured| coloured.then(|| values.next()).flatten().unwrap_or(f64::NAN))
            .collect();
        Panel::Map(Map {
            light: self.light,
            cover: self.cover,
            ..Map::new(title, None, &pixels, Map::range_of(&pixels))
        })
    }
}
