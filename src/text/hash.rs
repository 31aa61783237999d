//! Hashes that identify a value.

use sha2::{Digest, Sha256};

/// The first 128 bits of a SHA-256 hash, in hexadecimal.
pub fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The hash of a value's JSON form.
pub fn digest_of(value: &impl serde::Serialize) -> String {
    digest(&serde_json::to_vec(value).unwrap_or_default())
}
