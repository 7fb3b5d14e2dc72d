//! The one place where a scenario's files are opened.

use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use super::{Diagnostic, Limits, Result, Source, decode, did_you_mean};

/// Which data files and scripts a scenario may read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum FileAccess {
    /// Any file that the process can read.
    #[default]
    Anywhere,
    /// Only files inside this folder, after links are followed.
    Within(PathBuf),
    /// None.
    Forbidden,
}

impl FileAccess {
    pub(crate) fn read(&self, path: &Path, limits: &Limits) -> Result<Vec<u8>> {
        let allowed = self.admit(path)?;
        if allowed.is_dir() {
            let hint = format!("name a file in it, such as `{}`", path.join("scenario.allot").display());
            return Err(Diagnostic::error(format!("`{}` is a folder", path.display())).hint(hint));
        }
        let file = File::open(&allowed).map_err(|error| self.unreadable(path, &error))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        read_bounded(file, size, &path.display().to_string(), limits)
    }

    fn admit(&self, path: &Path) -> Result<PathBuf> {
        let refuse = |reason: &str| Diagnostic::error(format!("cannot read `{}`: {reason}", path.display()));
        match self {
            FileAccess::Anywhere => Ok(path.to_owned()),
            FileAccess::Forbidden => {
                Err(refuse("file access is turned off here").hint("write the rows in place: `table NAME { … }`"))
            }
            FileAccess::Within(folder) => {
                // One message for missing and forbidden files, so that a scenario cannot probe what exists outside.
                let outside = || refuse("there is no such file inside the permitted folder");
                let folder = folder.canonicalize().map_err(|_| outside())?;
                path.canonicalize().ok().filter(|real| real.starts_with(folder) && real.is_file()).ok_or_else(outside)
            }
        }
    }

    fn unreadable(&self, path: &Path, error: &std::io::Error) -> Diagnostic {
        if error.kind() != std::io::ErrorKind::NotFound {
            return Diagnostic::error(format!("cannot read `{}`: {error}", path.display()));
        }
        let folder = path.parent().filter(|parent| parent.components().next().is_some());
        let neighbours = std::fs::read_dir(folder.unwrap_or(Component::CurDir.as_ref())).into_iter().flatten();
        let names = neighbours.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
        let mut names: Vec<String> = names.take(10_000).collect();
        names.sort();
        let hint = did_you_mean(&path.file_name().unwrap_or_default().to_string_lossy(), names);
        Diagnostic::error(format!("there is no file `{}`", path.display()))
            .hint(hint.unwrap_or_else(|| "check the name; paths in a scenario start from the scenario's folder".into()))
    }
}

/// Reads to the end, but never more than the limit: a device or pipe may have no end.
pub(crate) fn read_bounded(reader: impl Read, size: u64, name: &str, limits: &Limits) -> Result<Vec<u8>> {
    let too_large = || Limits::exceeded(&format!("bytes in one file (`{name}`)"), limits.file_bytes);
    if size > limits.file_bytes as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    let read = reader.take(limits.file_bytes as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Diagnostic::error(format!("cannot read `{name}`: {error}")))?;
    if bytes.len() > limits.file_bytes { Err(too_large()) } else { Ok(bytes) }
}

impl Source {
    /// Text from a host program, which may still have a file's mark and line ends.
    pub(crate) fn from_text(name: &str, text: &str) -> Source {
        Source::new(name, decode(text.into()).unwrap_or_else(|_| text.to_owned()))
    }

    pub(crate) fn decode(name: String, bytes: Vec<u8>) -> Result<Source> {
        match decode(bytes) {
            Ok(text) => Ok(Source::new(name, text)),
            Err(reason) => Err(Diagnostic::error(format!("cannot read `{name}`: {reason}"))
                .hint("save it as UTF-8 text; in a spreadsheet, choose \"CSV UTF-8\"")),
        }
    }
}
