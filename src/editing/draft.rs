//! A scenario that is being worked on. Every what-if is an edit to its text, so what is saved is what was solved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::set;
use super::statements::{self, BANNED, PINNED, Placement, Statements, Subject};
use crate::base::{Diagnostic, FileAccess, Limits, Result, Source, unknown_option};
use crate::outcome::{Change, Plan, Status};
use crate::scenario::{Loader, Scenario};
use crate::settings::Settings;

/// A change to a [`Draft`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Edit {
    /// Adds statements. One that declares the same as an earlier one takes its place.
    Statements(String),
    /// Insists on an option.
    Pin(String),
    /// Rules out an option, a slice or a family.
    Ban(String),
    /// Lifts a pin or a ban.
    Free(String),
    /// Gives a constant or a resource's limit this value.
    Set(String, String),
    /// Puts these scripts in place of all tie-break rules.
    Tiebreaks(Vec<PathBuf>),
}

/// The text of a scenario. A change gives a new draft, so a mistake changes nothing.
#[derive(Clone)]
#[non_exhaustive]
pub struct Draft {
    statements: Statements,
    loader: Loader,
    file: Option<PathBuf>,
    /// Those that the file does not hold.
    edits: Vec<Edit>,
}

impl Draft {
    /// An empty draft, which compiles with this loader.
    pub fn new(loader: Loader) -> Draft {
        Draft { statements: Statements::default(), loader, file: None, edits: Vec::new() }
    }

    /// A draft of this text in place of this one. If it is a file's, its paths are made to start from the current folder.
    pub fn opened(&self, text: &str, file: Option<&Path>) -> Result<(Draft, Scenario)> {
        let (name, folder) = (file.map_or("scenario".into(), Path::to_string_lossy), file.and_then(Path::parent));
        let moved = |path: &Path| folder.unwrap_or(Path::new("")).join(path);
        let text = statements::with_paths(&Source::new(&*name, text), self.limits(), moved)?;
        let statements = Statements::parse(&Source::new(name, text), self.limits())?;
        let draft = Draft { statements, file: file.map(Path::to_owned), ..Draft::new(self.loader.clone()) };
        draft.tried().map(|scenario| (draft, scenario))
    }

    /// The file that it was opened from or first saved to.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The changes that the file does not hold.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// The same draft, now that this file holds it.
    pub fn kept_in(self, file: &Path) -> Draft {
        Draft { file: Some(file.into()), edits: Vec::new(), ..self }
    }

    /// The text, to which the lines in mistakes and conflicts refer.
    pub fn text(&self) -> String {
        self.statements.text()
    }

    /// The text to save as this file. If the draft would not by itself solve to `plan`, a last tie-break makes it.
    pub fn text_for(&self, file: &Path, plan: Option<&Plan>, settings: &Settings) -> Result<String> {
        let mut text = self.text();
        if let Some(plan) = plan {
            let own =
                self.scenario()?.solve(&Settings { start: None, near: None, what_if_of: None, ..settings.clone() })?;
            if own.status != Status::Optimal || !Change::between(&own.plans[0], plan).is_empty() {
                let line = |chosen: crate::outcome::Chosen| match chosen.quantity == 1.into() {
                    true => format!("  {}\n", chosen.option),
                    false => format!("  {} × {}\n", chosen.option, chosen.quantity),
                };
                let mut statements = self.statements.clone();
                statements.remove_last_anchor();
                text = format!(
                    "{}tiebreak near {{\n{}}}\n",
                    statements.text(),
                    plan.chosen().map(line).collect::<String>()
                );
            }
        }
        let real_folder = |path: &Path| Path::new(".").join(path).parent()?.canonicalize().ok();
        let home = real_folder(file);
        let from_home = |path: &Path| {
            let real = real_folder(path)?.join(path.file_name()?);
            Some(home.as_ref().and_then(|home| pathdiff::diff_paths(&real, home)).unwrap_or(real))
        };
        statements::with_paths(&Source::new("scenario", text), self.limits(), |path| {
            from_home(path).unwrap_or(path.into())
        })
    }

    /// Compiles afresh, so that data files and scripts are read as they are now.
    pub fn scenario(&self) -> Result<Scenario> {
        self.loader.source(self.source(), None)
    }

    /// The same, but rules that name options and attributes which are still to come are passed over.
    pub fn tried(&self) -> Result<Scenario> {
        self.lenient().source(self.source(), None)
    }

    /// Places are in the file for as long as nothing has changed.
    pub(super) fn source(&self) -> Arc<Source> {
        let name = self
            .file
            .as_ref()
            .filter(|_| self.edits.is_empty())
            .map_or("scenario".into(), |file| file.to_string_lossy());
        Arc::new(Source::new(name, self.text()))
    }

    pub(super) fn lenient(&self) -> Loader {
        let mut loader = self.loader.clone();
        loader.inputs.is_draft = true;
        loader
    }

    pub(super) fn limits(&self) -> &Limits {
        &self.loader.inputs.limits
    }

    /// The draft with this change made, and as it then compiles. Rules may name what is still to be declared.
    pub fn edited(&self, edit: Edit) -> Result<(Draft, Scenario)> {
        let mut draft = self.clone();
        draft.edits.push(edit.clone());
        let option_name = |typed: &str| {
            let model = self.tried()?.model;
            model
                .find_option(typed)
                .map(|option| model.option_name(option))
                .ok_or_else(|| unknown_option(typed, model.option_names()))
        };
        // A family or a slice is spelled as a scenario would spell it.
        let selection_name = |typed: &str| {
            let model = self.tried()?.model;
            let one = || model.find_option(typed).map(|option| model.option_name(option));
            let many = || model.find_selection(typed).map(|pattern| model.spell_selection(&pattern));
            one().or_else(many).ok_or_else(|| unknown_option(typed, model.option_names()))
        };
        let addition = match edit {
            Edit::Statements(text) if text.trim_start().starts_with("else") => {
                [draft.statements.take_last_if().unwrap_or_default(), text].concat()
            }
            Edit::Statements(text) => text,
            Edit::Pin(option) => format!("require {} as \"{PINNED}\"", option_name(&option)?),
            Edit::Ban(option) if is_filtered(&option) => {
                format!("require not {option} as \"{BANNED}\"")
            }
            Edit::Ban(option) => {
                format!("require not {} as \"{BANNED}\"", selection_name(&option)?)
            }
            Edit::Free(option) => {
                // An option that has since been removed can still be freed by its full name.
                let name = selection_name(&option);
                let pin = Subject::Pin(statements::compact(name.as_ref().unwrap_or(&option)));
                if !draft.statements.remove(|subject| *subject == pin) {
                    return Err(Diagnostic::error(format!("`{}` is neither pinned nor banned", name?))
                        .hint("`:show` lists the rules"));
                }
                String::new()
            }
            Edit::Set(name, value) => {
                let source = self.source();
                let model = self.lenient().set(&name, value).source(source.clone(), None)?.model;
                let text = set::rewritten(&source, &model, &name, self.limits())?;
                draft.statements = Statements::parse(&Source::new("scenario", text), self.limits())?;
                String::new()
            }
            Edit::Tiebreaks(scripts) => {
                draft.statements.remove(|subject| matches!(subject, Subject::Tiebreak | Subject::Anchor));
                scripts.iter().map(|script| format!("tiebreak {}\n", statements::quoted_path(script))).collect()
            }
        };
        self.with_statements(draft, &addition)
    }

    fn with_statements(&self, mut draft: Draft, text: &str) -> Result<(Draft, Scenario)> {
        // A typed path starts from the current folder, or if it is not there, from the loaded scenario's.
        let may_look = matches!(self.loader.inputs.access, FileAccess::Anywhere);
        let folder = draft.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let found = |path: &Path| {
            Some(folder.join(path))
                .filter(|beside| may_look && !path.exists() && beside.exists())
                .unwrap_or(path.into())
        };
        let text = statements::with_paths(&Source::new("entry", text), self.limits(), found)?;
        let (addition, before) =
            (Statements::parse(&Source::new("entry", text), self.limits())?, draft.statements.clone());
        draft.statements = before.with(&addition, Placement::InPlace).0;
        let compiled = draft.tried().or_else(|mistake| {
            let mut other_ways =
                [Placement::Last, Placement::WithInputs].into_iter().map(|placement| before.with(&addition, placement));
            let mut fits = |(placed, has_replaced): (Statements, bool)| {
                draft.statements = placed;
                has_replaced.then(|| draft.tried().ok()).flatten()
            };
            other_ways.find_map(&mut fits).ok_or(mistake)
        })?;
        if addition.has_tiebreak() {
            let settings = Settings::new();
            compiled.judges(&settings, settings.budget())?;
        }
        Ok((draft, compiled))
    }
}

/// Whether a selection has a `where`, and so must be written as in a scenario.
fn is_filtered(typed: &str) -> bool {
    let after_keys =
        typed.split_once(']').filter(|(name, _)| !name.contains(" where ")).map_or(typed, |(_, rest)| rest);
    after_keys.contains(" where ")
}
