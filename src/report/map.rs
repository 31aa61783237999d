//! Pictures of functions, as SVG. plotters draws the axes and the colour bar's scale; the pixels are
//! embedded as PNG, since a rectangle for each would be huge.

use super::chart::{Area, Drawn, FONT, WIDTH, canvas, frame};
use super::scale::Scale;
use crate::harness::figures::{Axis, Map};
use base64::Engine;
use plotters::prelude::*;
use std::ops::Range;

const HEIGHT: u32 = 372;
const BAR_WIDTH: u32 = 80;

type Rectangle = (Range<i32>, Range<i32>);

/// Viridis, or blue to red for values of both signs.
fn colour(map: &Map, level: u8) -> [u8; 3] {
    let place = f64::from(level.saturating_sub(1)) / 254.0;
    if map.range.0 < 0.0 {
        colorous::RED_BLUE.eval_continuous(1.0 - place)
    } else {
        colorous::VIRIDIS.eval_continuous(place)
    }
    .into_array()
}

fn pixel(map: &Map, at: usize) -> [u8; 3] {
    match (map.levels[at], map.light.get(at)) {
        (0, None | Some(0)) => [255; 3],
        (level, light) => {
            let lit = if level == 0 { [215; 3] } else { colour(map, level) };
            lit.map(|part| (u16::from(part) * u16::from(light.copied().unwrap_or(255)) / 255) as u8)
        }
    }
}

fn image(pixels: &[u8], width: usize, (x, y): Rectangle) -> Drawn<String> {
    let mut bytes = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut bytes, width as u32, (pixels.len() / 3 / width.max(1)) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(pixels)?;
    let data = base64::engine::general_purpose::STANDARD.encode(bytes);
    let place =
        format!(r#"x="{}" y="{}" width="{}" height="{}""#, x.start, y.start, x.len(), y.len());
    Ok(format!(
        r#"<image {place} preserveAspectRatio="none" href="data:image/png;base64,{data}"/>"#
    ))
}

fn fixed(axis: &Axis) -> Scale {
    Scale::new(axis, std::iter::empty())
}

fn colour_bar(area: &Area, range: (f64, f64)) -> Drawn<Rectangle> {
    let scale = fixed(&Axis { range: Some(range), ..Axis::linear("") });
    let mut bar = ChartBuilder::on(area)
        .margin(8)
        .margin_bottom(50)
        .margin_right(0)
        .right_y_label_area_size(58)
        .build_cartesian_2d(0..1, scale)?;
    bar.configure_mesh().disable_mesh().y_labels(6).label_style(FONT).draw()?;
    Ok(bar.plotting_area().get_pixel_range())
}

pub fn draw(map: &Map) -> Drawn<String> {
    let (svg, (picture, bar)) = canvas(&map.title, HEIGHT, |area| {
        let (left, right) = area.split_horizontally(WIDTH - BAR_WIDTH);
        let picture = match &map.axes {
            Some((x, y)) => {
                frame(&left, (x, y), (fixed(x), fixed(y)), false)?.plotting_area().get_pixel_range()
            }
            None => left.shrink((6, 2), (330, 330)).get_pixel_range(),
        };
        Ok((picture, colour_bar(&right, map.range)?))
    })?;
    let pixels: Vec<u8> = (0..map.levels.len()).flat_map(|at| pixel(map, at)).collect();
    let ramp: Vec<u8> = (1..=255).rev().flat_map(|level| colour(map, level)).collect();
    let (body, _) = svg.rsplit_once("</svg>").ok_or("plotters wrote no SVG")?;
    Ok(format!("{body}{}\n{}\n</svg>\n", image(&pixels, map.side, picture)?, image(&ramp, 1, bar)?))
}
