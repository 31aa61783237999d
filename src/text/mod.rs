//! Errors, and the reading and writing of text: files, RON, CSV and numbers.

pub mod error;
pub mod files;
pub mod numbers;
pub mod points;
pub mod spreadsheet;
pub mod syntax;

use sha2::{Digest, Sha256};

/// The first 128 bits of a SHA-256 hash, in hexadecimal.
pub fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The hash of a value's JSON form.
pub fn digest_of(value: &impl serde::Serialize) -> String {
    digest(&serde_json::to_vec(value).unwrap_or_default())
}

/// Text that a POSIX shell reads as one word, with nothing expanded.
pub fn shell_word(text: &str) -> String {
    let plain =
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c));
    if plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
