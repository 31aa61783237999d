//! The modes of one run of a scan, kept whole for the next to start from: a line with a checksum, and then CBOR.

use crate::solver::Found;
use crate::text::{digest, files};
use std::path::Path;

pub const NAME: &str = "start.bin";

/// Nothing for a method that always starts afresh.
pub fn encode(found: &Found) -> Option<Vec<u8>> {
    let Found::Modes(modes) = found else { return None };
    let mut body = Vec::new();
    ciborium::into_writer(modes, &mut body).ok()?;
    Some([format!("{}\n", digest(&body)).into_bytes(), body].concat())
}

/// Without this file a run only takes longer, so one that cannot be read is no error.
pub fn read(folder: &Path) -> Option<Found> {
    let bytes = files::read(&folder.join(NAME), 1 << 30).ok()?;
    let end = bytes.iter().position(|byte| *byte == b'\n')?;
    let body = Some(&bytes[end + 1..]).filter(|body| digest(body).as_bytes() == &bytes[..end])?;
    ciborium::from_reader(body).ok().map(Found::Modes)
}
