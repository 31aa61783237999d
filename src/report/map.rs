//! Pictures of functions, as SVG. plotters draws the axes and the colour bar's scale; the pixels are
//! embedded as PNG, since a rectangle for each would be huge.

use super::chart::{Area, Drawn, FONT, WIDTH, canvas, frame, overlaid};
use super::scale::Scale;
use crate::figure::raster::encode;
use crate::figure::{Map, PlotAxis, edge};
use plotters::prelude::*;
use png::ColorType;
use std::ops::Range;

const HEIGHT: u32 = 372;
const BAR_WIDTH: u32 = 80;
/// Half the width of an axis's line, which a picture must not hide.
const INSET: f64 = 0.5;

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

/// A pixel of a view in perspective.
fn lit(map: &Map, level: u8, light: u8) -> [u8; 3] {
    let plain = if level == 0 { [215; 3] } else { colour(map, level) };
    if light == 0 {
        [255; 3]
    } else {
        plain.map(|part| (u16::from(part) * u16::from(light) / 255) as u8)
    }
}

/// An image that fills a rectangle, but for `inset` on every side.
fn image(png: &str, (x, y): Rectangle, inset: f64) -> String {
    let [(x, width), (y, height)] =
        [x, y].map(|range| (f64::from(range.start) + inset, range.len() as f64 - 2.0 * inset));
    let place = format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#);
    format!(r#"<image {place} preserveAspectRatio="none" href="data:image/png;base64,{png}"/>"#)
}

/// Grey shows on both colour scales, and on white.
fn strokes(lines: &[[u16; 4]], (x, y): &Rectangle) -> String {
    let path: String = lines.iter().map(|[a, b, c, d]| format!("M{a} {b}L{c} {d}")).collect();
    let [across, down] = [x, y].map(|range| range.len() as f64 / Map::GRID);
    let place = format!("translate({} {}) scale({across} {down})", x.start, y.start);
    format!(
        r##"<path transform="{place}" d="{path}" stroke="#777" stroke-width="2.5" stroke-linecap="round" fill="none"/>"##
    )
}

fn fixed(axis: &PlotAxis) -> Scale {
    Scale::new(axis, std::iter::empty())
}

fn colour_bar(area: &Area, range: (f64, f64)) -> Drawn<Rectangle> {
    let scale = fixed(&PlotAxis { range: Some(range), ..PlotAxis::linear("") });
    let mut bar = ChartBuilder::on(area)
        .margin(8)
        .margin_bottom(50)
        .margin_right(0)
        .right_y_label_area_size(58)
        .build_cartesian_2d(0..1, scale)?;
    bar.configure_mesh()
        .disable_mesh()
        .set_all_tick_mark_size(4)
        .y_labels(6)
        .label_style(FONT)
        .draw()?;
    Ok(bar.plotting_area().get_pixel_range())
}

/// For each pixel, the one whose colour it takes. Only a cover can hide colours that reach beyond the edge.
fn sources(map: &Map) -> Vec<usize> {
    if map.cover.is_empty() {
        return (0..map.levels.len()).collect();
    }
    let shown = if map.light.is_empty() { &map.levels } else { &map.light };
    edge::sources(&shown.iter().map(|value| *value > 0).collect::<Vec<_>>())
}

pub fn draw(map: &Map) -> Drawn<String> {
    let is_whole = |pixels: &[u8]| Some(pixels.len()) == map.side.checked_pow(2);
    if !is_whole(&map.levels) || !(map.light.is_empty() || is_whole(&map.light)) {
        return Err("its pixels do not fill its square".into());
    }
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
    let palette: Vec<u8> =
        [255; 3].into_iter().chain((1..=255).flat_map(|level| colour(map, level))).collect();
    let indexed = |levels: &[u8], width: usize| encode(levels, width, ColorType::Indexed, &palette);
    let sources = sources(map).into_iter();
    let pixels = if map.light.is_empty() {
        indexed(&sources.map(|at| map.levels[at]).collect::<Vec<_>>(), map.side)?
    } else {
        let pixels: Vec<_> = sources.map(|at| lit(map, map.levels[at], map.light[at])).collect();
        encode(edge::softened(&pixels).as_flattened(), map.side, ColorType::Rgb, &[])?
    };
    let ramp = indexed(&(1..=255).rev().collect::<Vec<u8>>(), 1)?;
    // Colours that reached as far as the cover would show as a hairline around it.
    let inset = if map.cover.is_empty() { INSET } else { 2.0 * INSET };
    let mut images = vec![image(&pixels, picture.clone(), inset), image(&ramp, bar, INSET)];
    if !map.cover.is_empty() {
        let white: Vec<u8> = map.cover.iter().flat_map(|share| [255, *share]).collect();
        let cover = encode(&white, map.cover.len().isqrt(), ColorType::GrayscaleAlpha, &[])?;
        images.push(image(&cover, picture.clone(), INSET));
    }
    images.extend((!map.lines.is_empty()).then(|| strokes(&map.lines, &picture)));
    overlaid(&svg, &images.join("\n"))
}
