//! A square of bytes in JSON: a grey PNG in base64, a tenth of the size of the list of numbers that is
//! also read.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::error::Error;

/// A PNG of 8 bits per sample, in base64. With a `palette`, a pixel is one of its indices.
pub fn encode(
    pixels: &[u8],
    width: usize,
    colour: png::ColorType,
    palette: &[u8],
) -> Result<String, png::EncodingError> {
    let (mut bytes, height) = (Vec::new(), pixels.len() / colour.samples() / width.max(1));
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(colour);
    encoder.set_filter(png::Filter::Adaptive);
    if !palette.is_empty() {
        encoder.set_palette(palette);
    }
    encoder.write_header()?.write_image_data(pixels)?;
    Ok(STANDARD.encode(bytes))
}

fn decode(text: &str) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(STANDARD.decode(text)?)).read_info()?;
    let mut pixels = vec![
        0;
        reader
            .output_buffer_size()
            .filter(|size| *size <= 1 << 24)
            .ok_or("a picture is too large")?
    ];
    reader.next_frame(&mut pixels)?;
    Ok(pixels)
}

pub fn serialize<S: Serializer>(pixels: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    match encode(pixels, pixels.len().isqrt(), png::ColorType::Grayscale, &[]) {
        Ok(text) => text.serialize(serializer),
        // An empty picture is no PNG.
        Err(_) => pixels.serialize(serializer),
    }
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored {
        List(Vec<u8>),
        Png(String),
    }
    match Stored::deserialize(deserializer)? {
        Stored::List(pixels) => Ok(pixels),
        Stored::Png(text) => decode(&text).map_err(serde::de::Error::custom),
    }
}

#[cfg(test)]
mod tests {
    use crate::figure::Map;

    #[test]
    fn a_picture_survives_the_file() {
        let values: Vec<f64> =
            (0..49).map(|at| if at == 5 { f64::NAN } else { f64::from(at) }).collect();
        let map = Map::new("", None, &values, (0.0, 48.0));
        let read: Map = serde_json::from_str(&serde_json::to_string(&map).unwrap()).unwrap();
        assert_eq!((read.levels, read.light), (map.levels, map.light));
    }
}
