//! Warnings for what is valid as written, but would make a rule quietly miss what it is meant for.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::Compiler;
use super::index::Grouping;
use super::unknown::letters;
use super::value::CellPlace;
use crate::base::{Diagnostic, Span, did_you_mean};
use crate::data::read_moment;
use crate::model::Atom;
use crate::syntax::{Expr, Mention, MentionKind, StatementKind};

/// Checking texts against the data stops after this many cells in all.
const MOST_CELLS: usize = 20_000_000;

impl Compiler<'_> {
    /// An error ends the run before any warning shows, though a doubtful guess about the same file may be its cause.
    pub(super) fn with_likely_cause(&self, error: Diagnostic) -> Diagnostic {
        let cause = self.warnings.iter().find_map(|warning| {
            let place = warning.places().first().filter(|place| place.file != self.source.name)?;
            let words = [warning.message().to_owned()].into_iter().chain(warning.hints().iter().cloned());
            let cause = format!("also, at {}:{}, {}", place.file, place.line, words.collect::<Vec<_>>().join("; "));
            error.places().iter().any(|own| own.file == place.file).then_some(cause)
        });
        error.maybe_hint(cause)
    }

    /// A text in a condition or a slice that the data does not have, or has in several spellings.
    pub(super) fn warn_of_unmatched_texts(&mut self) {
        let (mut known, mut work) = (HashMap::new(), 0);
        for mention in &self.ast.mentions {
            let place = if let MentionKind::Key { position } = mention.kind { Some(position) } else { None };
            if work < MOST_CELLS {
                let values = known.entry((mention.owner, place)).or_insert_with(|| self.values_of(mention, &mut work));
                work += 100 * values.len();
                self.warn(|compiler| compiler.unmatched_text(mention, values));
            }
        }
    }

    fn values_of(&self, mention: &Mention, work: &mut usize) -> IndexSet<Atom> {
        let (atoms, model) = (self.atoms[mention.owner], &self.model);
        let values: Vec<Atom> = match mention.kind {
            MentionKind::Key { position } => {
                let members = self.families.get(&atoms.name).into_iter().flatten();
                members.filter_map(|&option| model.options.keys(option).get(position).copied()).collect()
            }
            _ => {
                let holders =
                    self.attribute_called(mention.owner).into_iter().flat_map(|attribute| self.holders_of(attribute));
                let column = |table: u32| {
                    Some(&model.tables[table as usize].columns[self.find_column(table, mention.owner)? as usize].cells)
                };
                let cells = (0..model.tables.len() as u32).filter_map(column).flatten().copied();
                holders.map(|(_, position)| model.values.atoms()[position as usize]).chain(cells).collect()
            }
        };
        *work += values.len();
        values.into_iter().filter(|value| !value.is_number()).collect()
    }

    fn unmatched_text(&self, mention: &Mention, values: &IndexSet<Atom>) -> Option<Diagnostic> {
        let (wanted, pool, owner) = (self.atoms[mention.text.word].literal, &self.model.pool, self.word(mention.owner));
        // A date is compared by what it means, and it is ordinary for a day not to occur.
        let is_moment =
            !matches!(mention.kind, MentionKind::Key { .. }) && pool.as_text(wanted).and_then(read_moment).is_some();
        if is_moment || wanted.is_number() || wanted == Atom::BLANK || values.is_empty() {
            return None;
        }
        let (spelled, others) = (pool.spelled(wanted), values.iter().filter(|&&value| value != wanted));
        let lookalike = others.clone().find(|&&value| self.are_alike(value, wanted)).map(|&value| pool.spelled(value));
        let (message, hint) = match (values.contains(&wanted), lookalike) {
            (true, None) => return None,
            (true, Some(other)) => (
                format!("`{owner}` is also spelled {other}, which this does not match"),
                "use one spelling in the data".into(),
            ),
            (false, Some(other)) => (
                format!("no `{owner}` has {spelled} here"),
                format!("there is {other}, which differs only in case or spaces"),
            ),
            (false, None) => {
                let near = did_you_mean(&pool.plain(wanted), others.clone().map(|&value| pool.plain(value)));
                let listed = || {
                    format!(
                        "there are {}",
                        others.take(8).map(|&value| pool.spelled(value)).collect::<Vec<_>>().join(", ")
                    )
                };
                // It is ordinary to leave out a value that happens not to occur.
                (
                    format!("no `{owner}` has {spelled} here"),
                    near.or_else(|| (mention.kind != MentionKind::Excluded).then(listed))?,
                )
            }
        };
        Some(Diagnostic::warning(message).at(self.source.place(mention.text.span)).hint(hint))
    }

    /// Groups of `per` whose keys differ only in case or spaces.
    pub(super) fn warn_of_split_groups(&mut self, grouping: &Grouping, span: Span) {
        let (pool, mut seen) = (&self.model.pool, HashMap::new());
        let shown = |key: &[Atom]| key.iter().map(|&part| pool.spelled(part)).collect::<Vec<_>>().join(", ");
        let mut keys = (0..grouping.keys.len() as u32)
            .map(|group| grouping.keys.get(group))
            .filter(|key| !key.iter().all(|part| part.is_number()));
        if let Some((first, second)) = keys.find_map(|key| Some((seen.insert(letters(&shown(key)), key)?, key))) {
            let warning = Diagnostic::warning(format!(
                "{} and {} are two groups, though they differ only in case or spaces",
                shown(first),
                shown(second)
            ));
            self.warn(|compiler| Some(warning.at(compiler.source.place(span)).hint("use one spelling in the data")));
        }
    }

    /// `within tolerance`, where the constant is written as a percentage.
    pub(super) fn warn_of_hidden_percentage(&mut self, amount: &Expr) {
        let is_percentage = |span: Span| self.source.slice(span).trim_end_matches([')', ' ']).ends_with('%');
        let is_hidden = self.ast.statements.iter().any(|statement| {
            matches!(&statement.kind, StatementKind::Let { name, value } if Some(name.word) == amount.bare_name() && is_percentage(value.span))
        });
        if is_hidden {
            let (name, place) = (self.source.slice(amount.span), self.source.place(amount.span));
            let warning = Diagnostic::warning(format!("`{name}` is a plain number here, so 2% means 0.02")).at(place);
            self.warn(|_| {
                Some(
                    warning.hint(format!("for a share of the best value, write `let {name} = 2` and `within {name}%`")),
                )
            });
        }
    }

    /// Warns, once each, of the rows that look like totals and are in use.
    pub(super) fn warn_of_total_rows(&mut self, table: u32, is_used: impl Fn(&Self, u32) -> bool) {
        let rows = std::mem::take(&mut self.tables.total_rows[table as usize]);
        let (used, unused) = rows.into_iter().partition::<Vec<_>, _>(|&(row, _)| is_used(self, row));
        self.tables.total_rows[table as usize] = unused;
        for (row, column) in used {
            let warning =
                Diagnostic::warning("this row looks like a total of other rows, but it is read as a row like them");
            let place = self.cell_place(CellPlace { table, row, column });
            self.warn(|_| Some(warning.at(place).hint("delete it from the file, or leave it out with `where`")));
        }
    }
}
