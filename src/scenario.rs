//! Compiling a scenario from text or a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::base::{Diagnostic, Error, FileAccess, Limits, Source};
use crate::compile::{self, Inputs, ScriptPlace, Setting};
use crate::decide::Pin;
use crate::model::Model;
use crate::solvers::{self, Problem};
use crate::tiebreak::Tiebreak;

/// A compiled scenario. It can be solved many times, and from several threads at once.
#[derive(Clone)]
#[non_exhaustive]
pub struct Scenario {
    pub(crate) model: Arc<Model>,
    pub(crate) base: Arc<Problem>,
    /// A script that cannot be read is a mistake only if it is not replaced.
    pub(crate) tiebreaks: Result<Vec<Tiebreak>, Error>,
    pub(crate) elapsed: Duration,
    /// A decision that is already made in `base`.
    pub(crate) pin: Option<Pin>,
    warnings: Vec<Diagnostic>,
}

/// Compiles scenarios with constants and tables from the program, and with limits on what they may read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Loader {
    pub(crate) inputs: Inputs,
}

impl Scenario {
    /// Compiles a scenario. Its files are looked for in the current folder.
    pub fn from_text(text: &str) -> Result<Scenario, Error> {
        Loader::new().text(text)
    }

    /// Compiles a scenario's file. Its other files are looked for beside it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Scenario, Error> {
        Loader::new().file(path)
    }

    /// What looks wrong in the scenario or its data, but does not stop it from being solved.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl std::fmt::Debug for Scenario {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (options, rules) = (self.model.option_count(), self.model.rules.all.len());
        formatter.debug_struct("Scenario").field("options", &options).field("rules", &rules).finish_non_exhaustive()
    }
}

impl Loader {
    /// A loader that changes nothing and may read any file.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Replaces a top-level constant or a resource's limit, as `--set` does.
    pub fn set(self, name: &str, value: impl ToString) -> Loader {
        self.with_setting(name, Setting::Typed(value.to_string()))
    }

    pub(crate) fn with_setting(mut self, name: &str, value: Setting) -> Loader {
        self.inputs.settings.push((name.to_owned(), value));
        self
    }

    /// Supplies rows, with the header first, in place of the table or the data file that has this name.
    pub fn table<Row: IntoIterator<Item: ToString>>(
        mut self,
        name: &str,
        rows: impl IntoIterator<Item = Row>,
    ) -> Loader {
        let rows = rows.into_iter().map(|row| row.into_iter().map(|cell| cell.to_string()).collect()).collect();
        self.inputs.tables.push((name.to_owned(), Arc::new(rows)));
        self
    }

    /// Limits which data files and scripts a scenario may read.
    pub fn file_access(mut self, access: FileAccess) -> Loader {
        self.inputs.access = access;
        self
    }

    /// Multiplies the limits on the size of input.
    pub fn raise_limits(mut self, factor: u32) -> Loader {
        self.inputs.limits = Limits::times(factor);
        self
    }

    /// Compiles a scenario. Its files are looked for in the permitted folder, or else the current one.
    pub fn text(&self, text: &str) -> Result<Scenario, Error> {
        if text.len() > self.inputs.limits.file_bytes {
            return Err(Limits::exceeded("bytes in one scenario", self.inputs.limits.file_bytes));
        }
        let folder = if let FileAccess::Within(folder) = &self.inputs.access { folder.clone() } else { PathBuf::new() };
        self.source(Arc::new(Source::from_text("scenario", text)), folder)
    }

    /// Compiles a scenario's file, which the program may name whatever the file access.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Scenario, Error> {
        let source = FileAccess::Anywhere.read_source(path.as_ref(), &self.inputs.limits)?;
        self.source(Arc::new(source), path.as_ref().parent().map(Path::to_owned).unwrap_or_default())
    }

    pub(crate) fn source(&self, source: Arc<Source>, folder: PathBuf) -> Result<Scenario, Error> {
        let started = Instant::now();
        let inputs = Inputs { folder, ..self.inputs.clone() };
        let compiled = compile::compile(&source, &inputs)?;
        let load = |script: ScriptPlace| match script {
            ScriptPlace::Block(block) => Ok(Tiebreak::Script(source.clone(), Some(block))),
            ScriptPlace::File(path, place) => match inputs.access.read_source(&path, &inputs.limits) {
                Ok(script) => Ok(Tiebreak::Script(Arc::new(script), None)),
                Err(error) => Err(error.at(place)),
            },
        };
        let tiebreaks = compiled.scripts.into_iter().map(load).collect();
        let model = Arc::new(compiled.model);
        let base = Arc::new(solvers::lower(&model));
        Ok(Scenario { model, base, tiebreaks, warnings: compiled.warnings, elapsed: started.elapsed(), pin: None })
    }
}
