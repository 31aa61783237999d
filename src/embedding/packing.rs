//! Values as bytes, for another process of the same release. CBOR keeps every float as it is, NaN and ∞ too.

use crate::text::error::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn pack(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes)
        .map_err(|error| Error::Other(format!("cannot pack the value: {error}")))?;
    Ok(bytes)
}

pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    ciborium::from_reader(bytes).map_err(|error| {
        Error::Other(format!("the packed value is damaged, or from another release: {error}"))
    })
}
