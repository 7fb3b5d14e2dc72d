//! The REPL's state. A change is tried on a copy, so a mistake changes nothing.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use allot::editing::{Draft, Edit};
use allot::{Format, Loader, Outcome, Plan, Scenario, Settings, printable};

use crate::Result;
use crate::runner::{Commands, Effort, read_input};

/// All that `:undo` puts back.
#[derive(Clone)]
pub(super) struct State {
    pub draft: Draft,
    /// The files that this state was loaded from or saved to, with what they held then.
    pub own_files: Vec<(PathBuf, Rc<str>)>,
    pub effort: Effort,
    pub format: Format,
}

/// The last outcome with a plan that was shown.
pub(super) struct Shown {
    pub outcome: Outcome,
    /// The scenario that it is a plan for.
    pub text: String,
    /// Whether an earlier plan had a say in which of the tied plans this is.
    pub is_steered: bool,
}

impl Shown {
    pub fn plan(&self) -> &Plan {
        &self.outcome.plans[0]
    }

    pub fn is_proven(&self) -> bool {
        !self.outcome.stopped && self.outcome.gap.is_none()
    }
}

pub(super) struct Session<'a> {
    pub state: State,
    /// Earlier states, each with the entry that ended it.
    pub undo: Vec<(State, String)>,
    /// The entry being carried out.
    pub entry: String,
    pub loader: Loader,
    pub last: Option<Shown>,
    /// The scenario as it last compiled, for its names.
    pub compiled: Option<Scenario>,
    pub has_ended: bool,
    base: Commands<'a>,
}

impl<'a> Session<'a> {
    pub fn new(base: Commands<'a>, loader: Loader, effort: Effort) -> Session<'a> {
        let state =
            State { draft: Draft::new(loader.clone()), own_files: Vec::new(), effort, format: base.output.format };
        Session {
            state,
            undo: Vec::new(),
            entry: String::new(),
            loader,
            last: None,
            compiled: None,
            has_ended: false,
            base,
        }
    }

    pub fn commands(&self) -> Commands<'a> {
        let mut commands = self.base.clone();
        let settings = self.state.effort.applied(commands.settings);
        commands.settings = self.last.iter().map(Shown::plan).fold(settings, Settings::what_if);
        commands.output.format = self.state.format;
        commands
    }

    /// What was last shown, if neither the scenario nor its data have changed since.
    pub fn current(&self, scenario: &Scenario) -> Option<&Shown> {
        self.last.as_ref().filter(|shown| shown.text == self.state.draft.text() && scenario.has_data_of(shown.plan()))
    }

    /// Confirms a change. Where the output is data, that goes to standard error.
    pub fn say(&self, text: &str) {
        match self.state.format {
            Format::Text => self.base.output.print(&format!("{}\n", printable(text))),
            _ => self.base.output.note(text),
        }
    }

    pub fn commit(&mut self, state: State, compiled: Option<Scenario>) {
        self.undo.push((std::mem::replace(&mut self.state, state), self.entry.clone()));
        self.compiled = compiled.or(self.compiled.take());
    }

    pub fn set_effort(&mut self, effort: Effort) {
        self.commit(State { effort, ..self.state.clone() }, None);
    }

    pub fn edit(&mut self, edit: Edit) -> Result<()> {
        let (draft, compiled) = self.state.draft.edited(edit)?;
        self.commit(State { draft, ..self.state.clone() }, Some(compiled));
        Ok(())
    }

    /// Reads a file, and makes these edits to it again.
    pub fn load(&mut self, file: &Path, edits: Vec<Edit>) -> Result<()> {
        let text = read_input(file, &self.loader)?.into_text()?;
        let (mut draft, mut compiled) = self.state.draft.opened(&text, Some(file))?;
        for edit in edits {
            (draft, compiled) = draft.edited(edit).map_err(|mistake| {
                mistake.hint(
                    "a change that was made here does not fit the file any more; `:load` starts from the file alone",
                )
            })?;
        }
        let own_files = file.canonicalize().map(|real| (real, text.into())).into_iter().collect();
        self.commit(State { draft, own_files, ..self.state.clone() }, Some(compiled));
        Ok(())
    }
}
