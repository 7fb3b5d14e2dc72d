//! A scenario's text, statement by statement, so that one can take the place of another.

use std::path::{Path, PathBuf};

use crate::base::{Limits, Result, Source, Span};
use crate::model::{fold_name, quote};
use crate::syntax::{self, Ast, Expr, ExprKind, Statement, StatementKind};

pub(super) const PINNED: &str = "pinned";
pub(super) const BANNED: &str = "banned";

/// What a top-level statement declares. A later one with the same subject takes its place.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Subject {
    /// A constant or a table.
    Value(String),
    Resource(String),
    Option(String),
    Family(String),
    /// A `for` or an `if`, with the names that it declares.
    Block(Vec<String>),
    Objective {
        is_first: bool,
    },
    Tiebreak,
    /// A `tiebreak near` with its plan in place.
    Anchor,
    /// What `:pin` or `:ban` wrote about this option.
    Pin(String),
    Other,
}

#[derive(Clone)]
struct Entry {
    /// The comments and empty lines above it.
    lead: String,
    body: String,
    subject: Subject,
}

#[derive(Clone, Default)]
pub(super) struct Statements {
    entries: Vec<Entry>,
}

/// Where a statement goes when its subject has been declared before. These are tried in order.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Placement {
    /// In the old one's place, so that what follows can still use it. A block is added instead.
    InPlace,
    /// At the end, where it can use all that is declared. A block replaces one that declares the same names.
    Last,
    /// In the old one's place, with the later constants and tables that it names moved up before it.
    WithInputs,
}

impl Statements {
    pub fn parse(source: &Source, limits: &Limits) -> Result<Statements> {
        let (ast, text) = (syntax::parse(source, limits)?, &source.text);
        let (mut entries, mut done) = (Vec::new(), 0);
        for (position, statement) in ast.statements.iter().enumerate() {
            let (start, end) = (statement.span.start as usize, statement.span.end as usize);
            let next = ast.statements.get(position + 1).map_or(text.len(), |next| next.span.start as usize);
            let end = text[end..next].find('\n').map_or(next, |length| end + length + 1);
            let (lead, body) = (text[done..start].to_owned(), text[start..end].to_owned());
            entries.push(Entry { lead, body, subject: subject(statement, &ast, source) });
            done = end;
        }
        if done < text.len() {
            entries.push(Entry { lead: text[done..].to_owned(), body: String::new(), subject: Subject::Other });
        }
        if let Some(last) = entries.last_mut().filter(|_| !text.ends_with('\n')) {
            last.body.push('\n');
        }
        Ok(Statements { entries })
    }

    pub fn text(&self) -> String {
        self.entries.iter().flat_map(|entry| [entry.lead.as_str(), entry.body.as_str()]).collect()
    }

    pub fn has_tiebreak(&self) -> bool {
        self.entries.iter().any(|entry| matches!(entry.subject, Subject::Tiebreak | Subject::Anchor))
    }

    /// These with another's statements added, and whether any of them replaced one.
    pub fn with(&self, addition: &Statements, placement: Placement) -> (Statements, bool) {
        let (mut all, mut has_replaced) = (self.clone(), false);
        for entry in &addition.entries {
            let replaced = match (&entry.subject, placement) {
                (Subject::Other | Subject::Tiebreak | Subject::Anchor | Subject::Objective { .. }, _)
                | (Subject::Block(_), Placement::InPlace) => None,
                (subject, _) => {
                    let same = (0..self.entries.len()).filter(|&at| self.entries[at].subject == *subject);
                    same.max_by_key(|&at| self.entries[at].body.split('{').next() == entry.body.split('{').next())
                }
            };
            if entry.subject == (Subject::Objective { is_first: true }) {
                all.remove(|subject| matches!(subject, Subject::Objective { .. }));
            }
            has_replaced |= replaced.is_some();
            match replaced.map(|at| &mut all.entries[at]) {
                Some(old) if placement != Placement::Last || matches!(entry.subject, Subject::Block(_)) => {
                    (old.lead, old.body) = ([old.lead.as_str(), &entry.lead].concat(), entry.body.clone());
                    continue;
                }
                Some(old) => (old.body, old.subject) = (String::new(), Subject::Other),
                None => {}
            }
            all.entries.push(entry.clone());
        }
        if placement == Placement::WithInputs {
            all.hoist_values();
        }
        (all, has_replaced)
    }

    /// Moves each constant or table to just before the first statement that names it, if it comes later.
    fn hoist_values(&mut self) {
        let (mut at, mut moves_left) = (0, self.entries.len());
        while at < self.entries.len() {
            let body = &self.entries[at].body;
            let is_named = |later: &Entry| matches!(&later.subject, Subject::Value(name) if syntax::tokens(body).any(|token| body[token.range] == *name));
            match self.entries[at + 1..].iter().position(is_named).filter(|_| moves_left > 0) {
                Some(distance) => {
                    self.entries[at..=at + 1 + distance].rotate_right(1);
                    moves_left -= 1;
                }
                None => at += 1,
            }
        }
    }

    /// Removes statements, but not the comments above them. False if there were none.
    pub fn remove(&mut self, matches: impl Fn(&Subject) -> bool) -> bool {
        let removed = self.entries.iter_mut().filter(|entry| matches(&entry.subject));
        removed.map(|entry| (entry.body, entry.subject) = (String::new(), Subject::Other)).count() > 0
    }

    /// Removes the last tie-break rule if it is a plan in place, which a newer one makes needless.
    pub fn remove_last_anchor(&mut self) {
        let mut rules =
            self.entries.iter_mut().filter(|entry| matches!(entry.subject, Subject::Tiebreak | Subject::Anchor));
        if let Some(last) = rules.next_back().filter(|last| last.subject == Subject::Anchor) {
            (last.body, last.subject) = (String::new(), Subject::Other);
        }
    }

    /// Takes back the last statement if it is an `if`, for an `else` that arrives on its own line.
    pub fn take_last_if(&mut self) -> Option<String> {
        let last = self.entries.last_mut().filter(|last| last.body.starts_with("if"))?;
        last.subject = Subject::Other;
        Some(std::mem::take(&mut last.body))
    }
}

/// A reference's text, without the spaces that make no difference.
pub(super) fn compact(reference: &str) -> String {
    syntax::tokens(reference).map(|token| &reference[token.range]).collect()
}

fn subject(statement: &Statement, ast: &Ast, source: &Source) -> Subject {
    let label = match statement.label.as_deref() {
        Some(&Expr { kind: ExprKind::Text(word), .. }) => Some(ast.words[word].as_str()),
        _ => None,
    };
    match &statement.kind {
        StatementKind::Let { name, .. } | StatementKind::Table { name, .. } => {
            Subject::Value(ast.words[name.word].clone())
        }
        StatementKind::Resource { name, .. } => {
            let keys = source.slice(Span { start: name.name.span.end, end: name.span.end });
            let per: String =
                statement.per.iter().map(|by| format!(" {}", fold_name(source.slice(by.attribute.span)))).collect();
            Subject::Resource([fold_name(&ast.words[name.name.word]), compact(keys), per].concat())
        }
        StatementKind::Option { name, .. } => Subject::Option(compact(source.slice(name.span))),
        StatementKind::Options(options) => Subject::Family(ast.words[options.family.word].clone()),
        StatementKind::Objective(goal) => Subject::Objective { is_first: !goal.is_later },
        StatementKind::TiebreakFile(_) | StatementKind::TiebreakBlock(_) | StatementKind::TiebreakNearFile(_) => {
            Subject::Tiebreak
        }
        StatementKind::TiebreakNearBlock(_) => Subject::Anchor,
        StatementKind::Require(condition) if matches!(label, Some(PINNED | BANNED)) => {
            let written = source.slice(condition.span);
            let is_ban = matches!(condition.kind, ExprKind::Not(_));
            Subject::Pin(compact(written.strip_prefix("not").filter(|_| is_ban).unwrap_or(written)))
        }
        StatementKind::For { .. } | StatementKind::If { .. } => block_subject(statement, ast),
        _ => Subject::Other,
    }
}

fn block_subject(block: &Statement, ast: &Ast) -> Subject {
    let (mut names, mut has_objective, mut has_rule) = (Vec::new(), false, false);
    block.walk(&mut |inner| match &inner.kind {
        StatementKind::Option { name, .. } | StatementKind::Resource { name, .. } => {
            names.push(ast.words[name.name.word].clone())
        }
        StatementKind::Options(options) => names.push(ast.words[options.family.word].clone()),
        StatementKind::Objective(_) => has_objective = true,
        StatementKind::For { .. }
        | StatementKind::If { .. }
        | StatementKind::Let { .. }
        | StatementKind::Table { .. } => {}
        _ => has_rule = true,
    });
    names.sort();
    names.dedup();
    match names.is_empty() {
        false => Subject::Block(names),
        true if has_objective && !has_rule => Subject::Objective { is_first: false },
        true => Subject::Other,
    }
}

/// The text with each relative path that it names passed through `moved`.
pub(super) fn with_paths(source: &Source, limits: &Limits, moved: impl Fn(&Path) -> PathBuf) -> Result<String> {
    let (ast, mut files) = (syntax::parse(source, limits)?, Vec::new());
    for top in &ast.statements {
        top.walk(&mut |statement| match &statement.kind {
            StatementKind::TiebreakFile(name) | StatementKind::TiebreakNearFile(name) => files.push(*name),
            _ => files.extend(statement.source().and_then(syntax::TableSource::file)),
        });
    }
    let mut text = source.text.clone();
    for file in files.iter().rev() {
        let path = Path::new(&ast.words[file.word]);
        if let Some(new) = path.is_relative().then(|| moved(path)).filter(|new| new != path) {
            text.replace_range(file.span.range(), &quoted_path(&new));
        }
    }
    Ok(text)
}

pub(super) fn quoted_path(path: &Path) -> String {
    let mut quoted = String::new();
    quote(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), &mut quoted);
    quoted
}
