//! A result as one piece of HTML that needs no other file, for a notebook.

use super::table::TextTable;
use super::{chart, map};
use crate::figure::{Figure, Panel};
use crate::text::error::Error;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use minijinja::{Environment, Value, context};

const TEMPLATE: &str = include_str!("templates/inline.html");

/// A panel's title and its SVG.
pub fn draw(panel: &Panel) -> Result<(String, String), Error> {
    let (title, svg) = match panel {
        Panel::Chart(chart) => (&chart.title, chart::draw(chart)),
        Panel::Map(map) => (&map.title, map::draw(map)),
    };
    let svg = svg.map_err(|error| Error::Other(format!("cannot draw {title:?}: {error}")))?;
    Ok((title.clone(), svg))
}

fn picture(panel: &Panel) -> Result<Value, Error> {
    let (title, svg) = draw(panel)?;
    Ok(context! { title, data => BASE64_STANDARD.encode(svg) })
}

pub fn html(
    heading: &str,
    notes: &[String],
    tables: &[TextTable],
    figures: &[Figure],
) -> Result<String, Error> {
    let illustration = |figure: &Figure| {
        let pictures = figure.panels.iter().map(picture).collect::<Result<Vec<_>, _>>()?;
        Ok(context! { pictures, caption => figure.caption })
    };
    let figures = figures.iter().map(illustration).collect::<Result<Vec<_>, Error>>()?;
    Environment::new()
        .render_named_str("inline.html", TEMPLATE, context! { heading, notes, tables, figures })
        .map_err(|error| Error::Other(error.to_string()))
}
