//! The REPL's state, and each way to change it. A change is tried on a copy, so a mistake changes nothing.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::draft::{self, BANNED, Draft, PINNED, Placement, Subject};
use super::set;
use crate::base::{Diagnostic, Limits, Result, Source, unknown_option};
use crate::compile::Inputs;
use crate::front::{Commands, Format, read_input};
use crate::model::Number;
use crate::outcome::Plan;
use crate::scenario::{Loader, Scenario};
use crate::solvers::Solver;

/// A change to the scenario. These are kept, so that `:reload` can make them again.
#[derive(Clone)]
pub(super) enum Edit {
    Statements(String),
    Pin {
        option: String,
        is_taken: bool,
    },
    Free(String),
    Set {
        name: String,
        value: String,
    },
    /// In place of all others.
    Tiebreaks(Vec<PathBuf>),
}

/// All that `:undo` puts back.
#[derive(Clone)]
pub(super) struct State {
    pub draft: Draft,
    /// The file that was loaded.
    pub file: Option<PathBuf>,
    pub edits: Vec<Edit>,
    /// The files that this state was loaded from or saved to, with what they held then.
    pub own_files: Vec<(PathBuf, Rc<str>)>,
    pub solver: Option<Solver>,
    pub time_limit: Option<Duration>,
    pub gap: Option<Number>,
    pub format: Format,
}

impl State {
    pub fn empty(format: Format) -> State {
        let (edits, own_files) = (Vec::new(), Vec::new());
        State {
            draft: Draft::default(),
            file: None,
            edits,
            own_files,
            solver: None,
            time_limit: None,
            gap: None,
            format,
        }
    }
}

/// The last plan that was shown.
pub(super) struct Shown {
    pub plan: Plan,
    /// The scenario that it is a plan for.
    pub text: String,
    pub is_proven: bool,
}

pub(super) struct Session<'a> {
    pub state: State,
    /// Earlier states, each with the entry that ended it.
    pub undo: Vec<(State, String)>,
    /// The entry being carried out.
    pub entry: String,
    pub limits: Limits,
    pub last_plan: Option<Shown>,
    /// The scenario as it last compiled, for its names.
    pub compiled: Option<Scenario>,

    pub has_ended: bool,
    base: Commands<'a>,
}

impl<'a> Session<'a> {
    pub fn new(base: Commands<'a>, limits: Limits) -> Session<'a> {
        let (solver, time_limit, format) = (base.settings.solver, base.settings.time_limit, base.output.format);
        let state = State { solver, time_limit, gap: base.settings.gap, ..State::empty(format) };
        let (undo, entry) = (Vec::new(), String::new());
        Session { state, undo, entry, limits, last_plan: None, compiled: None, has_ended: false, base }
    }

    pub fn commands(&self) -> Commands<'a> {
        let mut commands = self.base.clone();
        (commands.settings.solver, commands.settings.time_limit) = (self.state.solver, self.state.time_limit);
        commands.settings.gap = self.state.gap;
        if let Some(shown) = &self.last_plan {
            commands.settings = commands.settings.start(&shown.plan);
        }
        commands.output.format = self.state.format;
        commands
    }

    /// Confirms a change. Where the output is data, that goes to standard error.
    pub fn say(&self, text: &str) {
        match self.state.format {
            Format::Text => self.base.output.print(&format!("{}\n", crate::base::printable(text))),
            _ => self.base.output.note(text),
        }
    }

    /// Places are in the loaded file for as long as nothing has changed, and after that in what `:show` prints.
    pub fn source_of(state: &State) -> Arc<Source> {
        let name = state
            .file
            .as_ref()
            .filter(|_| state.edits.is_empty())
            .map_or("scenario".into(), |file| file.to_string_lossy());
        Arc::new(Source::new(name, state.draft.text()))
    }

    pub fn loader(&self, is_draft: bool) -> Loader {
        Loader { inputs: Inputs { limits: self.limits, is_draft, ..Inputs::default() } }
    }

    /// Compiles afresh, so that data files and scripts are read as they are now.
    pub fn scenario(&self) -> Result<Scenario> {
        self.loader(false).source(Session::source_of(&self.state), PathBuf::new())
    }

    /// Rules may name options and attributes that are still to come.
    pub fn tried(&self, state: &State) -> Result<Scenario> {
        self.loader(true).source(Session::source_of(state), PathBuf::new())
    }

    pub fn commit(&mut self, state: State, compiled: Option<Scenario>) {
        self.undo.push((std::mem::replace(&mut self.state, state), self.entry.clone()));
        self.compiled = compiled.or(self.compiled.take());
    }

    pub fn edit(&mut self, edit: Edit) -> Result<()> {
        let (state, compiled) = self.edited(&self.state, edit)?;
        self.commit(state, Some(compiled));
        Ok(())
    }

    fn edited(&self, before: &State, edit: Edit) -> Result<(State, Scenario)> {
        let mut state = before.clone();
        state.edits.push(edit.clone());
        let option_name = |typed: &str| {
            let model = self.tried(before)?.model;
            model
                .find_option(typed)
                .map(|option| model.option_name(option))
                .ok_or_else(|| unknown_option(typed, model.option_names()))
        };
        // A family or a slice is spelled as a scenario would spell it.
        let selection_name = |typed: &str| {
            let model = self.tried(before)?.model;
            let one = || model.find_option(typed).map(|option| model.option_name(option));
            let many = || model.find_selection(typed).map(|pattern| model.spell_selection(&pattern));
            one().or_else(many).ok_or_else(|| unknown_option(typed, model.option_names()))
        };
        let addition = match edit {
            Edit::Statements(text) if text.trim_start().starts_with("else") => {
                [state.draft.take_last_if().unwrap_or_default(), text].concat()
            }
            Edit::Statements(text) => text,
            Edit::Pin { option, is_taken: true } => format!("require {} as \"{PINNED}\"", option_name(&option)?),
            Edit::Pin { option, is_taken: false } if is_filtered(&option) => {
                format!("require not {option} as \"{BANNED}\"")
            }
            Edit::Pin { option, is_taken: false } => {
                format!("require not {} as \"{BANNED}\"", selection_name(&option)?)
            }
            Edit::Free(option) => {
                // An option that has since been removed can still be freed by its full name.
                let name = selection_name(&option);
                let pin = Subject::Pin(draft::compact(name.as_ref().unwrap_or(&option)));
                if !state.draft.remove(|subject| *subject == pin) {
                    return Err(Diagnostic::error(format!("`{}` is neither pinned nor banned", name?))
                        .hint("`:show` lists the rules"));
                }
                String::new()
            }
            Edit::Set { name, value } => {
                let source = Session::source_of(before);
                let model = self.loader(true).set(&name, value).source(source.clone(), PathBuf::new())?.model;
                let text = set::rewritten(&source, &model, &name, &self.limits)?;
                state.draft = Draft::parse(&Source::new("scenario", text), &self.limits)?;
                String::new()
            }
            Edit::Tiebreaks(scripts) => {
                state.draft.remove(|subject| *subject == Subject::Tiebreak);
                scripts.iter().map(|script| format!("tiebreak {}\n", draft::quoted_path(script))).collect()
            }
        };
        self.with_statements(state, &addition)
    }

    fn with_statements(&self, mut state: State, text: &str) -> Result<(State, Scenario)> {
        // A typed path starts from the current folder, or if it is not there, from the loaded scenario's.
        let folder = state.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let found = |path: &Path| {
            Some(folder.join(path)).filter(|beside| !path.exists() && beside.exists()).unwrap_or(path.into())
        };
        let text = draft::with_paths(&Source::new("entry", text), &self.limits, found)?;
        let (addition, before) = (Draft::parse(&Source::new("entry", text), &self.limits)?, state.draft.clone());
        state.draft = before.with(&addition, Placement::InPlace).0;
        let compiled = self.tried(&state).or_else(|mistake| {
            let mut other_ways =
                [Placement::Last, Placement::WithInputs].into_iter().map(|placement| before.with(&addition, placement));
            let mut fits = |(draft, has_replaced): (Draft, bool)| {
                state.draft = draft;
                has_replaced.then(|| self.tried(&state).ok()).flatten()
            };
            other_ways.find_map(&mut fits).ok_or(mistake)
        })?;
        if addition.has_tiebreak() {
            compiled.judges(&self.base.settings, self.base.settings.budget())?;
        }
        Ok((state, compiled))
    }

    /// Replaces the scenario. Its paths are rewritten to start from the current folder.
    pub fn opened(&self, source: &Source, file: Option<&Path>) -> Result<(State, Scenario)> {
        let folder = file.and_then(Path::parent).unwrap_or(Path::new(""));
        let text = draft::with_paths(source, &self.limits, |path| folder.join(path))?;
        let draft = Draft::parse(&Source::new(&source.name, text), &self.limits)?;
        let state = State {
            draft,
            file: file.map(Path::to_owned),
            edits: Vec::new(),
            own_files: Vec::new(),
            ..self.state.clone()
        };
        self.tried(&state).map(|compiled| (state, compiled))
    }

    /// Reads a file, and makes these edits to it again.
    pub fn load(&mut self, file: &Path, edits: Vec<Edit>) -> Result<()> {
        let source = read_input(file, &self.limits)?;
        let (mut state, mut compiled) = self.opened(&source, Some(file))?;
        for edit in edits {
            (state, compiled) = self.edited(&state, edit).map_err(|mistake| {
                mistake.hint(
                    "a change that was made here does not fit the file any more; `:load` starts from the file alone",
                )
            })?;
        }
        state.own_files = file.canonicalize().map(|real| (real, source.text.into())).into_iter().collect();
        self.commit(state, Some(compiled));
        Ok(())
    }
}

/// Whether a selection has a `where`, and so must be written as in a scenario.
fn is_filtered(typed: &str) -> bool {
    let after_keys =
        typed.split_once(']').filter(|(name, _)| !name.contains(" where ")).map_or(typed, |(_, rest)| rest);
    after_keys.contains(" where ")
}
