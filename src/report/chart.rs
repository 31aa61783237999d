//! Line and point charts, as SVG.

use super::notation::mathematical;
use super::scale::Scale;
use crate::figure::{Chart, Mark, PlotAxis, Series};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

pub type Drawn<T> = Result<T, Box<dyn std::error::Error>>;
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

pub const WIDTH: u32 = 420;
pub const FONT: (&str, u32) = ("sans-serif", 16);
const TITLE_HEIGHT: u32 = 36;
const PLOT_HEIGHT: u32 = 330;
const LEGEND_ROW: u32 = 19;
/// plotters rounds every point to a whole pixel. So the data are drawn this many times too large, and then shrunk.
const FINE: u32 = 10;
/// Okabe and Ito's colours, which stay distinct to colour-blind readers.
const PALETTE: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// XML cannot hold control characters, even escaped.
pub fn printable(text: &str) -> String {
    text.chars()
        .filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
        .take(48)
        .collect()
}

/// Draws an SVG of this height, with a title above the area that `body` gets.
pub fn canvas<T>(
    title: &str,
    height: u32,
    body: impl FnOnce(Area) -> Drawn<T>,
) -> Drawn<(String, T)> {
    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
    root.fill(&WHITE)?;
    let result = body(root.margin(6, 0, 0, 0).titled(&printable(title), (FONT.0, 19))?)?;
    root.present()?;
    drop(root);
    Ok((svg, result))
}

/// Labelled axes.
pub fn frame<'a, 'b>(
    area: &'a Area<'b>,
    (x, y): (&PlotAxis, &PlotAxis),
    scales: (Scale, Scale),
    grid: bool,
) -> Drawn<Plot<'a, 'b>> {
    let mut plot = ChartBuilder::on(area)
        .margin(8)
        .margin_right(if grid { 18 } else { 4 })
        .x_label_area_size(42)
        .y_label_area_size(if grid { 72 } else { 48 })
        .build_cartesian_2d(scales.0, scales.1)?;
    let mut mesh = plot.configure_mesh();
    mesh.x_labels(7).y_labels(8).max_light_lines(0).bold_line_style(if grid {
        BLACK.mix(0.08)
    } else {
        TRANSPARENT
    });
    mesh.label_style(FONT)
        .axis_desc_style(FONT)
        .x_desc(printable(&mathematical(&x.label)))
        .y_desc(printable(&mathematical(&y.label)))
        .draw()?;
    Ok(plot)
}

/// Draws a series's mark through points given in pixels, on an area that is `zoom` times its final size.
fn stroke(area: &Area, series: &Series, points: Vec<(i32, i32)>, zoom: u32) -> Drawn<()> {
    let colour = if series.colour == Series::REFERENCE {
        RGBColor(90, 90, 90)
    } else {
        PALETTE[series.colour % PALETTE.len()]
    };
    let (thin, thick) = (colour.stroke_width(zoom), colour.stroke_width(2 * zoom));
    match series.mark {
        Mark::Line => area.draw(&PathElement::new(points, thick))?,
        Mark::Thin => area.draw(&PathElement::new(points, thin))?,
        Mark::Dashed => area.draw(&DashedPathElement::new(points, 5 * zoom, 4 * zoom, thin))?,
        Mark::Dots => points
            .into_iter()
            .try_for_each(|point| area.draw(&Circle::new(point, 3 * zoom, colour.filled())))?,
        Mark::Rings => points
            .into_iter()
            .try_for_each(|point| area.draw(&Circle::new(point, 6 * zoom, thin)))?,
        Mark::Crosses => points
            .into_iter()
            .try_for_each(|point| area.draw(&Cross::new(point, 5 * zoom, thick)))?,
    }
    Ok(())
}

/// Adds elements on top of a finished drawing.
pub fn overlaid(svg: &str, elements: &str) -> Drawn<String> {
    let (body, _) = svg.rsplit_once("</svg>").ok_or("plotters wrote no SVG")?;
    Ok(format!("{body}{elements}\n</svg>\n"))
}

/// The marks of all series, as one SVG element. `corners` are the pixels at the starts and at the ends of the `scales`.
fn marks(
    chart: &Chart,
    places: &[Vec<(f64, f64)>],
    scales: &(Scale, Scale),
    [from, to]: [(i32, i32); 2],
) -> Drawn<String> {
    let fine = |from: i32, to: i32| (from * FINE as i32, to * FINE as i32);
    let pixel = |(x, y): &(f64, f64)| {
        (scales.0.map(x, fine(from.0, to.0)), scales.1.map(y, fine(from.1, to.1)))
    };
    let mut svg = String::new();
    let size = (FINE * WIDTH, FINE * (TITLE_HEIGHT + PLOT_HEIGHT));
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    for (series, places) in chart.series.iter().zip(places) {
        stroke(&area, series, places.iter().map(pixel).collect(), FINE)?;
    }
    area.present()?;
    drop(area);
    let inner = svg.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
    let (elements, _) = inner.ok_or("plotters wrote no SVG")?;
    let shrink = 1.0 / f64::from(FINE);
    Ok(format!(r#"<g transform="scale({shrink})" stroke-linejoin="round">{elements}</g>"#))
}

/// The legend stands under the chart, where it can hide nothing.
pub fn draw(chart: &Chart) -> Drawn<String> {
    let placed = |series: &Series| {
        series
            .points
            .iter()
            .filter_map(|(x, y)| Scale::place(&chart.x, *x).zip(Scale::place(&chart.y, *y)))
            .collect()
    };
    let places: Vec<Vec<(f64, f64)>> = chart.series.iter().map(placed).collect();
    let scales = (
        Scale::new(&chart.x, places.iter().flatten().map(|place| place.0)),
        Scale::new(&chart.y, places.iter().flatten().map(|place| place.1)),
    );
    let labelled: Vec<&Series> =
        chart.series.iter().filter(|series| !series.label.is_empty()).take(24).collect();
    let height = TITLE_HEIGHT + PLOT_HEIGHT + LEGEND_ROW * labelled.len().div_ceil(2) as u32;
    let (svg, corners) = canvas(&chart.title, height, |area| {
        let (upper, legend) = area.split_vertically(PLOT_HEIGHT);
        let plot = frame(&upper, (&chart.x, &chart.y), scales.clone(), true)?;
        for (at, series) in (0..).zip(labelled) {
            let (x, y) = (44 + 185 * (at % 2), 9 + LEGEND_ROW as i32 * (at / 2));
            let is_line = matches!(series.mark, Mark::Line | Mark::Thin | Mark::Dashed);
            stroke(
                &legend,
                series,
                if is_line { vec![(x - 9, y), (x + 9, y)] } else { vec![(x, y)] },
                1,
            )?;
            legend.draw(&Text::new(printable(&series.label), (x + 14, y - 5), FONT))?;
        }
        let (x, y) = (&scales.0.range, &scales.1.range);
        Ok([(x.start, y.start), (x.end, y.end)].map(|corner| plot.backend_coord(&corner)))
    })?;
    overlaid(&svg, &marks(chart, &places, &scales, corners)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::Panel;

    #[test]
    fn a_gentle_slope_is_not_drawn_as_a_staircase() {
        let points = (0..100).map(|at| (f64::from(at), f64::from(at) / 1000.0));
        let series = [Series::new("", Mark::Line, 0, points)];
        let y = PlotAxis::coordinate("", (0.0, 1.0));
        let Panel::Chart(chart) = Chart::panel("", PlotAxis::linear(""), y, series) else {
            panic!()
        };
        let svg = draw(&chart).unwrap();
        let line = svg.rsplit("points=\"").next().unwrap().split('"').next().unwrap();
        let height = |point: &str| point.split_once(',').unwrap().1.parse().unwrap();
        let heights: Vec<i32> = line.split_whitespace().map(height).collect();
        assert!(heights.len() == 100 && heights.is_sorted_by(|a, b| a > b), "{heights:?}");
    }

    #[test]
    fn awkward_data_and_text_still_draw() {
        for points in [
            vec![],
            vec![(1.0, 0.0)],
            vec![(2.0, 3.0); 2],
            vec![(f64::NAN, 1.0), (1e300, -1e-300), (1e-300, 1e300)],
            vec![(1e16, 1.0), (1e16 + 2.0, 1.0 + 1e-15)],
        ] {
            for axis in [PlotAxis::log("<b>\u{1}"), PlotAxis::linear("a & b")] {
                let series = [Mark::Line, Mark::Dashed, Mark::Dots]
                    .map(|mark| Series::new("<script>", mark, 0, points.clone()));
                let Panel::Chart(chart) = Chart::panel("</svg>", axis.clone(), axis, series) else {
                    panic!()
                };
                let svg = draw(&chart).unwrap();
                assert!(
                    !svg.contains("<script>")
                        && !svg.contains('\u{1}')
                        && svg.matches("</svg>").count() == 1
                );
            }
        }
    }
}
