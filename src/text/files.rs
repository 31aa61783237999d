//! Reading text however it was saved, and writing files whole or not at all.

use crate::text::error::Error;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

/// The encoding that a file's first bytes show, by a byte-order mark or by the zero bytes of UTF-16.
pub fn marked_encoding(start: &[u8]) -> Result<Option<&'static Encoding>, &'static str> {
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err("it is UTF-32, or not text. Save it as UTF-8")
        }
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => {
            Err("it is a workbook or an archive, not text")
        }
        [_, 0, ..] => Ok(Some(UTF_16LE)),
        [0, _, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(Encoding::for_bom(start).map(|(encoding, _)| encoding)),
    }
}

pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(Error::io("read", path))?;
    if bytes.len() as u64 > limit {
        return Err(Error::in_file(
            path,
            format!("the file is larger than the limit of {} MB", limit >> 20),
        ));
    }
    Ok(bytes)
}

/// A file as text with plain line ends. What is neither marked nor UTF-8 is taken for Latin-1.
pub fn read_text(path: &Path, limit: u64) -> Result<String, Error> {
    let bytes = read(path, limit)?;
    let unmarked =
        if std::str::from_utf8(&bytes).is_ok() { encoding_rs::UTF_8 } else { WINDOWS_1252 };
    let encoding =
        marked_encoding(&bytes).map_err(|cause| Error::in_file(path, cause))?.unwrap_or(unmarked);
    let (text, _) = encoding.decode_with_bom_removal(&bytes);
    Ok(text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// A name that is safe for a file on any system, and in a link.
pub fn plain_name(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric(), "-")
}

pub fn create_folder(path: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(path).map_err(Error::io("create the folder", path))
}

/// Puts a folder's list of names on the disk. Until then, a power cut may undo a rename in it.
pub fn sync_folder(path: &Path) -> Result<(), Error> {
    // Windows cannot open a folder as a file.
    let synced =
        if cfg!(unix) { File::open(path).and_then(|folder| folder.sync_all()) } else { Ok(()) };
    match synced {
        // Some network file systems do not offer it.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        synced => synced.map_err(Error::io("write in", path)),
    }
}

/// A file's new contents, on the disk but not yet under its name. Dropping it discards them.
pub struct Staged {
    temporary: tempfile::TempPath,
    path: PathBuf,
}

/// What the name of a staged file starts with.
pub const STAGED_PREFIX: &str = ".staged-";

impl Staged {
    pub fn new(path: &Path, contents: &[u8]) -> Result<Self, Error> {
        let write = || {
            // `File::create` gives the usual permissions, where tempfile's own are private.
            let mut file = tempfile::Builder::new()
                .prefix(STAGED_PREFIX)
                .make_in(path.parent().unwrap_or(Path::new(".")), |name| File::create_new(name))?;
            file.as_file_mut().write_all(contents)?;
            file.as_file().sync_data()?;
            Ok(file.into_temp_path())
        };
        Ok(Self { temporary: write().map_err(Error::io("write", path))?, path: path.into() })
    }

    pub fn commit(self) -> Result<(), Error> {
        self.temporary
            .persist(&self.path)
            .map_err(|failure| Error::io("write", &self.path)(failure.error))
    }
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    Staged::new(path, contents.as_ref())?.commit()
}
