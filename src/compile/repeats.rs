//! Rows of a table that do what the row before did, with other cells.
//!
//! The evaluator does one row, and the next few thousand are copied from what it made. A row that is in any way
//! unusual is left to the evaluator too, so every error and warning still comes from there.

use std::ops::Range;

use super::value::CellPlace;
use super::{Compiler, Pass};
use crate::model::{Atom, Logic, Node, Table};
use crate::syntax::{Clauses, Expr, ExprKind, Reference, Requirement, Statement, StatementKind, Word};

/// Between batches, the evaluator looks for a cancel.
const BATCH: usize = 4096;

/// What has been counted against the limits.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    steps: usize,
    terms: usize,
}

/// For each key or value, the column that it comes from, or `None` if it is the same on every row.
pub(super) type Columns = Vec<Option<u32>>;

pub(super) enum Repeat {
    Option {
        keys: Columns,
        values: Columns,
    },
    /// The keys of the option that needs, and then of each option that it names.
    Needs(Vec<Columns>),
}

/// The atoms that the last row gave, and the cells that take the place of some.
struct Template<'t> {
    atoms: Vec<Atom>,
    cells: Vec<(usize, &'t [Atom])>,
}

impl<'t> Template<'t> {
    /// The columns are those of the last atoms, which leaves out the name before an option's keys.
    fn new(atoms: Vec<Atom>, columns: &Columns, table: &'t Table) -> Template<'t> {
        let cells = |(slot, column): (usize, &Option<u32>)| Some((slot, &table.columns[(*column)? as usize].cells[..]));
        Template { cells: (atoms.len() - columns.len()..).zip(columns).filter_map(cells).collect(), atoms }
    }

    /// Takes a row's cells, and says whether any differs from the one before.
    #[inline]
    fn fill(&mut self, row: usize) -> bool {
        let mut differs = false;
        for &(slot, cells) in &self.cells {
            differs |= std::mem::replace(&mut self.atoms[slot], cells[row]) != cells[row];
        }
        differs
    }
}

fn references<'r>(requirement: &'r Requirement, all: &mut Vec<&'r Reference>) -> Option<()> {
    match requirement {
        Requirement::Option(reference) => all.push(reference),
        Requirement::Joined { parts, .. } => parts.iter().try_for_each(|part| references(part, all))?,
        Requirement::Quantified { .. } => return None,
    }
    Some(())
}

impl Compiler<'_> {
    /// How the body of a loop over a table can be repeated: if just one plain statement has work in this pass.
    pub(super) fn repeat_of(&self, body: &[Statement], name: Word, table: u32) -> Option<Repeat> {
        use StatementKind as Kind;
        let is_idle = |statement: &&Statement| match statement.kind {
            Kind::Option { .. } => self.pass == Pass::Rules,
            Kind::Needs { .. } | Kind::Excludes { .. } | Kind::Require(_) | Kind::Choose { .. } => {
                self.pass == Pass::Declarations
            }
            _ => false,
        };
        let mut working = body.iter().filter(|statement| !is_idle(statement));
        let statement = working.next().filter(|_| working.next().is_none())?;
        if statement.bend.is_some() || statement.label.is_some() || !statement.per.is_empty() {
            return None;
        }
        let keys = |reference: &Reference| reference.keys.iter().map(|key| self.source_of(key, name, table)).collect();
        match (&statement.kind, self.pass) {
            (Kind::Option { name: option, clauses }, Pass::Declarations) => {
                Some(Repeat::Option { keys: keys(option)?, values: self.plain_values(clauses, name, table)? })
            }
            (Kind::Needs { options, requirement }, Pass::Rules) if options.filter.is_none() => {
                let [option] = &options.parts[..] else { return None };
                let mut all = self.names_one_option(option).then(|| vec![option])?;
                references(requirement, &mut all)?;
                all.into_iter().map(keys).collect::<Option<_>>().map(Repeat::Needs)
            }
            _ => None,
        }
    }

    fn plain_values(&self, clauses: &Clauses, name: Word, table: u32) -> Option<Columns> {
        let source = |(attribute, value): &(Reference, Expr)| {
            let is_written_out = matches!(value.kind, ExprKind::Number(_) | ExprKind::Text(_));
            self.source_of(value, name, table)
                .filter(|column| attribute.keys.is_empty() && (column.is_some() || is_written_out))
        };
        let is_fixed = clauses.up_to.iter().chain(&clauses.step).all(|size| size.is_independent(&|word| word == name));
        clauses.attributes.iter().map(source).collect::<Option<_>>().filter(|_| is_fixed)
    }

    /// One of [`Columns`], if the expression is that simple.
    fn source_of(&self, expression: &Expr, name: Word, table: u32) -> Option<Option<u32>> {
        match &expression.kind {
            ExprKind::Field(owner, column) if owner.bare_name() == Some(name) => {
                self.find_column(table, column.word).map(Some)
            }
            _ => expression.is_independent(&|word| word == name).then_some(None),
        }
    }

    pub(super) fn usage(&self) -> Usage {
        Usage { steps: self.steps, terms: self.terms }
    }

    /// Follows `row`, which has used what was counted since `before`, with as many rows as are plain and within the
    /// limits. Returns how many.
    pub(super) fn repeat(&mut self, repeat: &Repeat, (table, row): (u32, usize), before: Usage) -> usize {
        // The first row also pays for what is worked out only once.
        if row == 0 {
            return 0;
        }
        let (limits, steps, terms) = (self.inputs.limits, self.steps - before.steps, self.terms - before.terms);
        let room = [
            BATCH,
            self.model.tables[table as usize].rows - row - 1,
            limits.steps.saturating_sub(self.steps) / steps.max(1),
            limits.terms.saturating_sub(self.terms) / terms.max(1),
        ];
        let rows = |most: usize| row + 1..row + 1 + room.into_iter().fold(most, usize::min);
        if row == 1 {
            self.reserve_for(repeat, room[1..].iter().copied().fold(limits.options, usize::min));
        }
        let count = match repeat {
            Repeat::Option { keys, values } => {
                self.repeat_option(keys, values, table, rows(limits.options - self.model.option_count()))
            }
            Repeat::Needs(keys) => self.repeat_needs(keys, table, rows(limits.rules - self.model.rules.all.len())),
        };
        (self.steps, self.terms) = (self.steps + count * steps, self.terms + count * terms);
        count
    }

    /// Lists that grow by doubling leave gaps in memory.
    fn reserve_for(&mut self, repeat: &Repeat, rows: usize) {
        let model = &mut self.model;
        match repeat {
            Repeat::Option { keys, values } => {
                model.options.0.reserve(rows, 1 + keys.len());
                model.values.reserve(rows * values.len());
                model.most_taken.reserve(rows);
            }
            Repeat::Needs(_) => {
                let conditions = &mut model.rules.implications.conditions;
                conditions.reserve(rows * conditions[conditions.len() - 1].len());
            }
        }
    }

    fn repeat_option(&mut self, keys: &Columns, values: &Columns, table: u32, rows: Range<usize>) -> usize {
        let model = &mut self.model;
        let (data, last) = (&model.tables[table as usize], model.most_taken.len() as u32 - 1);
        let mut name = Template::new(model.options.0.get(last).to_vec(), keys, data);
        let is_usable = |key: &Atom| *key != Atom::BLANK && !key.is_fault();
        let mut declare =
            |&row: &usize| name.fill(row) && name.atoms.iter().all(is_usable) && model.options.0.insert(&name.atoms).1;
        let rows = rows.start..rows.start + rows.take_while(&mut declare).count();

        let (first, own) = (model.values.atoms().len(), model.values.of(last).map(|(_, atom)| atom).collect());
        let Template { atoms: own, cells } = Template::new(own, values, data);
        let added = model.values.repeat(rows.len());
        for &(slot, cells) in &cells {
            added.iter_mut().skip(slot).step_by(own.len()).zip(&cells[rows.clone()]).for_each(|(to, &from)| *to = from);
        }
        if !added.iter().all(|atom| atom.is_number()) {
            let origins = rows.clone().flat_map(|row| values.iter().map(move |&column| (row as u32, column)));
            let texts = (first as u32..).zip(origins).zip(&*added).filter(|(_, atom)| !atom.is_number());
            self.text_origins.extend(texts.filter_map(|((position, (row, column)), _)| {
                Some((position, CellPlace { table, row, column: column? }))
            }));
        }
        self.families.entry(name.atoms[0]).or_default().extend((last + 1..).take(rows.len()));
        self.declarations.go_on(rows.len());
        self.model.repeat_quantity(rows.len());
        rows.len()
    }

    fn repeat_needs(&mut self, keys: &[Columns], table: u32, rows: Range<usize>) -> usize {
        let (model, mut count) = (&mut self.model, 0);
        let (rules, names, data) = (&mut model.rules, &model.options.0, &model.tables[table as usize]);
        let last = rules.implications.conditions.len() - 1;
        // The option that needs stands before its condition, so that all are looked up alike.
        let premise = Node::from(Logic::Taken(rules.implications.option(last as u32)));
        let mut nodes = [&[premise], &rules.implications.conditions[last]].concat();
        let named = nodes.iter().enumerate().filter_map(|(slot, node)| Some((slot, node.taken()?)));
        let template = |((slot, option), keys)| (slot, Template::new(names.get(option).to_vec(), keys, data));
        let mut templates: Vec<(usize, Template)> = named.zip(keys).map(template).collect();
        'rows: for row in rows {
            for (slot, template) in &mut templates {
                if template.fill(row) {
                    // Rows often name options in the order that they were declared.
                    let next = nodes[*slot].taken().map(|option| option + 1);
                    let is_next = |&next: &u32| (next as usize) < names.len() && names.is(next, &template.atoms);
                    let Some(option) = next.filter(is_next).or_else(|| names.find(&template.atoms)) else {
                        break 'rows;
                    };
                    nodes[*slot] = Logic::Taken(option).into();
                }
            }
            let Some(option) = nodes[0].taken() else { break };
            rules.implications.push(option, (rules.all.len() + count) as u32, nodes[1..].iter().copied());
            count += 1;
        }
        rules.all.go_on(count);
        rules.bindings.go_on(count);
        count
    }
}
