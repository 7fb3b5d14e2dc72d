//! Files that the user names.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use allot::{Diagnostic, Format, Input, Loader};

use crate::Result;

const MOST_LINKS: usize = 40;

/// A file, or standard input for `-`.
pub(crate) fn read_input(path: &Path, loader: &Loader) -> Result<Input> {
    if path == Path::new("-") { loader.read_from("<stdin>", io::stdin().lock()) } else { loader.read(path) }
}

fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_str()?.to_lowercase().as_str() {
        "csv" => Some(Format::Csv),
        "json" => Some(Format::Json),
        "xlsx" => Some(Format::Workbook),
        "html" | "htm" => Some(Format::Page),
        _ => None,
    }
}

pub(crate) fn is_report(path: &Path) -> bool {
    format_of(path).is_some()
}

/// Where a report is to be written. This is worked out before the solve, so that a slip costs no wait.
#[derive(Default)]
pub(crate) struct Destinations(pub(super) Vec<(PathBuf, Format)>);

impl Destinations {
    pub fn new(reports: &[PathBuf], chart: Option<&Path>, inputs: &[PathBuf]) -> Result<Destinations> {
        let report = |path: &PathBuf| {
            let unknown = || Diagnostic::error(format!("cannot tell the format of `{}`", path.display()));
            Ok((
                path.clone(),
                format_of(path).ok_or_else(|| unknown().hint("end the name in `.csv`, `.json`, `.xlsx` or `.html`"))?,
            ))
        };
        let mut all: Vec<_> = reports.iter().map(report).collect::<Result<_>>()?;
        if let Some(path) =
            chart.filter(|path| path.is_file() && !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("svg")))
        {
            let error = Diagnostic::error(format!("`{}` is not a chart, so it is not replaced", path.display()));
            return Err(error.hint("name a file that ends in `.svg`"));
        }
        all.extend(chart.map(|path| (path.to_owned(), Format::Chart)));
        let inputs: Vec<PathBuf> = inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
        match all.iter().find(|(path, _)| path.canonicalize().is_ok_and(|real| inputs.contains(&real))) {
            Some((path, _)) => {
                Err(Diagnostic::error(format!("the scenario reads `{}`, so it is not replaced", path.display()))
                    .hint("name another file"))
            }
            None => Ok(Destinations(all)),
        }
    }
}

/// Where a path leads, even if nothing is there yet.
fn target_of(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = target.read_link() else { return Ok(target) };
        target = target.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// Writes beside the file and then renames, so that a failure leaves the old file whole.
pub(crate) fn write_atomically(path: &Path, contents: &[u8]) -> Result<()> {
    let write = || {
        let existing = path.metadata().ok();
        match &existing {
            Some(other) if !other.is_file() => return std::fs::write(path, contents),
            Some(file) if file.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            // A rename would not ask whether this user may write to it.
            Some(_) => drop(File::options().append(true).open(path)?),
            None => {}
        }
        let real = target_of(path)?;
        let folder = real.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
        let create = |draft: &Path| File::options().write(true).create_new(true).open(draft);
        let mut draft = tempfile::Builder::new().make_in(folder, create)?;
        draft.write_all(contents)?;
        existing.map_or(Ok(()), |existing| draft.as_file().set_permissions(existing.permissions()))?;
        draft.as_file().sync_all()?;
        draft.persist(real).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error: io::Error| {
        let cause = match error.kind() {
            ErrorKind::NotFound => "there is no such folder".into(),
            ErrorKind::Other => error.to_string(),
            kind => kind.to_string(),
        };
        Diagnostic::error(format!("cannot write `{}`: {cause}", path.display()))
            .hint("check that the folder exists, and that you may write to the file")
    })
}
