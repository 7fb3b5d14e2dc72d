//! Compiling a scenario from text or a file.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use crate::base::{Diagnostic, Error, FileAccess, Limits, Source, read_bounded};
use crate::compile::{self, Inputs, ScriptPlace, Setting};
use crate::decide::Pin;
use crate::input::Input;
use crate::model::Model;
use crate::outcome::Background;
use crate::settings::Cancel;
use crate::solvers::{self, Problem};
use crate::stored::StoredPlan;
use crate::tiebreak::Tiebreak;

/// How often a loader that waits for a scenario looks for a cancel.
const POLL: Duration = Duration::from_millis(10);
/// As much as a main thread has, with room to spare.
const STACK_BYTES: usize = 32 << 20;

/// A compiled scenario. It can be solved many times, and from several threads at once.
#[derive(Clone)]
#[non_exhaustive]
pub struct Scenario {
    pub(crate) model: Arc<Model>,
    pub(crate) base: Arc<Problem>,
    /// A script that cannot be read is a mistake only if it is not replaced.
    pub(crate) tiebreaks: Result<Vec<Tiebreak>, Error>,
    pub(crate) background: Background,
    /// A decision that is already made in `base`.
    pub(crate) pin: Option<Pin>,
    /// What it was compiled from, for compiling it again with other values.
    pub(crate) origin: Arc<(Loader, Arc<Source>, Option<PathBuf>)>,
    files: Arc<[PathBuf]>,
}

/// Compiles scenarios with constants and tables from the program, and with limits on what they may read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Loader {
    pub(crate) inputs: Inputs,
    time_limit: Option<Duration>,
    cancel: Option<Cancel>,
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
        &self.background.warnings
    }

    /// The files that it was read from: its own, its data, its scripts and its earlier plans.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Each option, as a scenario would spell it.
    pub fn options(&self) -> impl Iterator<Item = String> + '_ {
        self.model.option_names()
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

    /// Gives up on a scenario that takes longer than this to compile, with an error that [is stopped](Error::is_stopped).
    pub fn time_limit(self, limit: Duration) -> Loader {
        Loader { time_limit: Some(limit), ..self }
    }

    /// Gives up in the same way when this handle is cancelled.
    pub fn cancel(self, cancel: &Cancel) -> Loader {
        Loader { cancel: Some(cancel.clone()), ..self }
    }

    /// Reads a file within the limit on size. The program may name any file, whatever the file access.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Input, Error> {
        let (path, limits) = (path.as_ref(), self.inputs.limits);
        let bytes = FileAccess::Anywhere.read(path, &limits)?;
        Ok(Input { name: path.display().to_string(), bytes, path: Some(path.into()), limits })
    }

    /// The same for a stream, such as standard input.
    pub fn read_from(&self, name: &str, stream: impl Read) -> Result<Input, Error> {
        let limits = self.inputs.limits;
        Ok(Input { limits, ..Input::new(name, read_bounded(stream, 0, name, &limits)?) })
    }

    /// Compiles a scenario. Its files are looked for in the permitted folder, or else the current one.
    pub fn text(&self, text: &str) -> Result<Scenario, Error> {
        if text.len() > self.inputs.limits.file_bytes {
            return Err(Limits::exceeded("bytes in one scenario", self.inputs.limits.file_bytes));
        }
        self.source(Arc::new(Source::from_text("scenario", text)), None)
    }

    /// Compiles a scenario's file, which the program may name whatever the file access.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Scenario, Error> {
        self.compile(self.read(path)?)
    }

    /// Compiles a scenario as [`Loader::file`] does if it came from a file, and otherwise as [`Loader::text`] does.
    pub fn compile(&self, mut input: Input) -> Result<Scenario, Error> {
        let path = input.path.take();
        self.source(Arc::new(input.into_source()?), path)
    }

    /// Parsing and reading files cannot stop halfway, so a compile that may have to is left to a thread of its own.
    pub(crate) fn source(&self, source: Arc<Source>, path: Option<PathBuf>) -> Result<Scenario, Error> {
        if self.time_limit.is_none() && self.cancel.is_none() {
            return self.compiled(source, path, Arc::default());
        }
        let (started, is_abandoned, (done, result)) = (Instant::now(), Arc::<AtomicBool>::default(), mpsc::channel());
        let (loader, flag) = (self.clone(), is_abandoned.clone());
        let work = move || drop(done.send(loader.compiled(source, path, flag)));
        let failed = |cause: &dyn std::fmt::Display| Diagnostic::error(format!("cannot compile the scenario: {cause}"));
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map_err(|error| failed(&error))?;
        let cause = loop {
            if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
                break "it was cancelled";
            }
            match result.recv_timeout(POLL) {
                Ok(scenario) => return scenario,
                Err(error @ mpsc::RecvTimeoutError::Disconnected) => return Err(failed(&error)),
                Err(_) if self.time_limit.is_some_and(|limit| started.elapsed() >= limit) => break "its time ran out",
                Err(_) => {}
            }
        };
        is_abandoned.store(true, Ordering::Relaxed);
        Err(failed(&cause).stop())
    }

    fn compiled(
        &self,
        source: Arc<Source>,
        path: Option<PathBuf>,
        is_abandoned: Arc<AtomicBool>,
    ) -> Result<Scenario, Error> {
        let started = Instant::now();
        let folder = match (path.as_deref().and_then(Path::parent), &self.inputs.access) {
            (Some(folder), _) => folder.into(),
            (None, FileAccess::Within(folder)) => folder.clone(),
            (None, _) => PathBuf::new(),
        };
        let inputs = Inputs { folder, is_abandoned, ..self.inputs.clone() };
        let mut compiled = compile::compile(&source, &inputs)?;
        compiled.files.extend(path.clone());
        let mut read = |path: PathBuf, place| {
            compiled.files.push(path.clone());
            let bytes = inputs.access.read(&path, &inputs.limits).map_err(|error| error.at(place))?;
            Ok::<_, Error>(Input { limits: inputs.limits, ..Input::new(&path.display().to_string(), bytes) })
        };
        let load = |script: ScriptPlace| match script {
            ScriptPlace::Block(block) => Ok(Tiebreak::Script(source.clone(), Some(block))),
            ScriptPlace::File(path, place) => {
                let script = read(path, place.clone())?.into_source().map_err(|error| error.at(place))?;
                Ok(Tiebreak::Script(Arc::new(script), None))
            }
            ScriptPlace::NearFile(path, place) => Ok(Tiebreak::Near(read(path, place)?.into())),
            ScriptPlace::NearBlock(lines) => Ok(Tiebreak::Near(StoredPlan::in_place(source.clone(), lines))),
        };
        let tiebreaks = compiled.scripts.into_iter().map(load).collect::<Vec<_>>().into_iter().collect();
        let model = Arc::new(compiled.model);
        let base = Arc::new(solvers::lower(&model));
        let background =
            Background { model: model.clone(), warnings: compiled.warnings.into(), compiling: started.elapsed() };
        let origin = Arc::new((self.clone(), source, path));
        Ok(Scenario { model, base, tiebreaks, background, pin: None, origin, files: compiled.files.into() })
    }
}
