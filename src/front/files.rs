//! Files that the user names.

use std::io::Write;
use std::path::Path;

use crate::base::{Diagnostic, FileAccess, Limits, Result, Source, read_bounded};

/// A file, or standard input for `-`.
pub(crate) fn read_input(path: &Path, limits: &Limits) -> Result<Source> {
    if path != Path::new("-") {
        return FileAccess::Anywhere.read_source(path, limits);
    }
    Source::decode("<stdin>".into(), read_bounded(std::io::stdin().lock(), 0, "<stdin>", limits)?)
}

/// Writes beside the file and then renames, so that a failure leaves the old file whole.
pub(crate) fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let write = || {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = real.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return std::fs::write(path, text);
        }
        let folder = real.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
        let create = |draft: &Path| std::fs::File::options().write(true).create_new(true).open(draft);
        let mut draft = tempfile::Builder::new().make_in(folder, create)?;
        draft.write_all(text.as_bytes())?;
        existing.map_or(Ok(()), |existing| draft.as_file().set_permissions(existing.permissions()))?;
        draft.as_file().sync_all()?;
        draft.persist(real).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error: std::io::Error| {
        let cause = if error.kind() == std::io::ErrorKind::NotFound {
            "there is no such folder".into()
        } else {
            error.kind().to_string()
        };
        Diagnostic::error(format!("cannot write `{}`: {cause}", path.display()))
            .hint("check that the folder exists, and that you may write to it")
    })
}
