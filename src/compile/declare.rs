//! The first pass: options, and the names of resources and queues.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Compiler;
use super::evaluate::Context;
use super::quantities::Quantity;
use super::repeats::Repeat;
use super::value::{CellPlace, Value};
use crate::base::{Diagnostic, Place, Result, Span};
use crate::model::{Atom, Stepping};
use crate::syntax::{Attributes, Clauses, Expr, OptionsFrom, Reference, Statement, StatementKind};

/// Where an option was declared: its name in the scenario, and its row of data if it has one.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Declaration {
    pub span: Span,
    pub row: Option<CellPlace>,
}

impl Stepping for Declaration {
    fn after(self, steps: u32) -> Declaration {
        Declaration { row: self.row.map(|cell| CellPlace { row: cell.row.wrapping_add(steps), ..cell }), ..self }
    }
}

impl<'a> Compiler<'a> {
    /// Makes a statement's names known even if no loop or condition ever reaches it.
    pub(super) fn announce(&mut self, statement: &Statement) {
        statement.bend.iter().for_each(|attributes| self.announce_attributes(attributes));
        let family = match &statement.kind {
            StatementKind::Options(options) => options.family,
            StatementKind::Option { name, clauses } => {
                self.announce_attributes(&clauses.attributes);
                name.name
            }
            _ => return,
        };
        let family = self.atoms[family.word].name;
        if self.families.insert(family, Vec::new()).is_none() {
            self.model.families.push(family);
        }
    }

    /// For reports, once all attributes are known.
    pub(super) fn publish_names(&mut self) {
        let (ast, mut named) = (self.ast, IndexMap::<Atom, Vec<u32>>::new());
        let mut note = |statement: &Statement| {
            let (family, keys) = match &statement.kind {
                StatementKind::Options(options) => (options.family, &options.keys),
                StatementKind::Option { name, clauses } => (name.name, &clauses.key_names),
                _ => return,
            };
            let own: Vec<u32> = keys.iter().filter_map(|key| self.attribute_called(key.word)).collect();
            // Statements that disagree leave the keys without names.
            let known = named.entry(self.atoms[family.word].name).or_insert_with(|| own.clone());
            known.truncate(if *known == own { own.len() } else { 0 });
        };
        ast.statements.iter().for_each(|top| top.walk(&mut note));
        self.model.key_attributes = named.into_iter().filter(|(_, keys)| !keys.is_empty()).collect();
        let words: FxHashSet<Atom> = self.atoms.iter().map(|atoms| atoms.folded).collect();
        let attributes = &self.model.attributes;
        self.model.is_named = attributes.ids().map(|attribute| words.contains(&attributes.head(attribute))).collect();
    }

    fn announce_attributes(&mut self, attributes: &Attributes) {
        for (attribute, _) in attributes.iter().filter(|(attribute, _)| attribute.keys.is_empty()) {
            let atoms = self.atoms[attribute.name.word];
            self.attribute(&[atoms.folded], atoms.name, attribute.span);
        }
    }

    pub(super) fn declare(&mut self, statement: &'a Statement) -> Result<()> {
        match &statement.kind {
            // Limits on groups may stand beside each other, and beside a limit on the whole.
            StatementKind::Resource { name, .. } if !statement.per.is_empty() => self.declare_attribute(name).map(drop),
            StatementKind::Resource { name, is_queue, .. } => self.declare_resource(name, *is_queue),
            StatementKind::Option { name, clauses } => self.declare_option(name, clauses),
            StatementKind::Options(options) => self.declare_options(options),
            _ => Ok(()),
        }
    }

    fn declare_option(&mut self, name: &'a Reference, clauses: &'a Clauses) -> Result<()> {
        let declaration = Declaration { span: name.span, row: self.loop_row() };
        let quantity = self.quantity(clauses, Context::Data)?;
        let family = self.with_tuple(name, Context::Data, |compiler, tuple| {
            compiler.add_option(tuple, quantity, declaration).map(|()| tuple[0])
        })?;
        let mut values = std::mem::take(&mut self.own_values);
        for attribute in &clauses.attributes {
            self.add_attribute(family, attribute, Context::Data, &mut values)?;
        }
        self.store(values.len(), name.span)?;
        self.keep_values(values);
        Ok(())
    }

    fn keep_values(&mut self, mut values: Vec<(u32, Atom)>) {
        self.model.values.push(values.iter().copied());
        values.clear();
        self.own_values = values;
    }

    /// Adds to the values of the option that is being declared.
    fn add_attribute(
        &mut self,
        family: Atom,
        (attribute, expression): &'a (Reference, Expr),
        context: Context,
        values: &mut Vec<(u32, Atom)>,
    ) -> Result<()> {
        let id = self.declare_attribute_in(attribute, context)?;
        if values.iter().any(|&(earlier, _)| earlier == id) {
            return Err(self.repeated_attribute(id, attribute.span));
        }
        let atom = match self.plain_cell(expression).filter(|cell| cell.is_number()) {
            Some(number) => number,
            None => self.attribute_atom(expression, context, self.model.values.atoms().len() + values.len())?,
        };
        self.family_attributes.insert((family, id));
        values.push((id, atom));
        Ok(())
    }

    /// The value that goes at this position among the model's values.
    fn attribute_atom(&mut self, expression: &'a Expr, context: Context, position: usize) -> Result<Atom> {
        let value = self.evaluate(expression, context)?;
        let atom = self.as_atom(&value, expression.span)?;
        if let (Value::Atom(_, Some(cell)), false) = (value, atom.is_number()) {
            self.text_origins.push((position as u32, cell));
        }
        Ok(atom)
    }

    fn declare_options(&mut self, options: &'a OptionsFrom) -> Result<()> {
        let table = self.table(&options.source, None)?;
        let (family, span) = (self.atoms[options.family.word].name, options.family.span);
        let key_columns = options.keys.iter().map(|&key| self.column(table, key)).collect::<Result<Vec<u32>>>()?;
        let mut attributes = Vec::new();
        for column in 0..self.model.tables[table as usize].columns.len() {
            let name = self.model.pool.text(&self.model.tables[table as usize].columns[column].name);
            attributes.push(self.attribute(&[name], name, options.source.span));
            self.family_attributes.insert((family, attributes[column]));
            self.attribute_notes[attributes[column] as usize].is_used |= key_columns.contains(&(column as u32));
        }
        self.announce_attributes(&options.clauses.attributes);
        // What is worked out takes the place of a column with the same name.
        let plain = options.clauses.attributes.iter().filter(|(attribute, _)| attribute.keys.is_empty());
        let replaced: Vec<u32> =
            plain.filter_map(|(attribute, _)| self.find_column(table, attribute.name.word)).collect();
        let kept: Vec<(u32, u32)> =
            (0..).zip(attributes.iter().copied()).filter(|(column, _)| !replaced.contains(column)).collect();

        let column = |compiler: &Self, side: &Expr| {
            compiler.find_column(table, side.bare_name().filter(|&word| compiler.scope.get(word).is_none())?)
        };
        let varies =
            |compiler: &Self, word| compiler.find_column(table, word).is_some() || compiler.scope.get(word).is_none();
        let equalities = self.equalities(options.clauses.filter.as_ref(), Context::Data, column, varies);
        let all_rows = 0..self.model.tables[table as usize].rows as u32;
        let rows = self.matching_rows(table, equalities, span)?.unwrap_or_else(|| all_rows.collect());
        self.spend(rows.len() + attributes.len(), span)?;

        if options.clauses.filter.is_none() && rows.len() <= self.inputs.limits.options {
            self.model.options.0.reserve(rows.len(), 1 + key_columns.len().max(1));
            self.model.values.reserve(rows.len() * (kept.len() + options.clauses.attributes.len()));
            self.model.most_taken.reserve(rows.len());
            self.families.entry(family).or_default().reserve(rows.len());
        }
        let mut sizes = options.clauses.up_to.iter().chain(&options.clauses.step);
        let is_fixed = sizes.all(|size| size.is_independent(&|word| self.find_column(table, word).is_some()));

        let is_plain = is_fixed && options.clauses.filter.is_none() && options.clauses.attributes.is_empty();
        let repeat =
            (is_plain && !key_columns.is_empty() && self.tables.total_rows[table as usize].is_empty()).then(|| {
                let values = kept.iter().map(|&(column, _)| Some(column)).collect();
                Repeat::Option { keys: key_columns.iter().copied().map(Some).collect(), values }
            });

        let (mut tuple, mut fixed, mut rows) = (Vec::new(), None, rows.into_iter());
        while let Some(row) = rows.next() {
            let (context, usage) = (Context::Row { table, row }, self.usage());
            if !options.clauses.filter.as_ref().map_or(Ok(true), |filter| self.truth(filter, context))? {
                continue;
            }
            tuple.clear();
            tuple.push(family);
            tuple.extend(key_columns.is_empty().then(|| self.model.pool.number(i64::from(row + 1).into())));
            for (&column, key) in key_columns.iter().zip(&options.keys) {
                tuple.push(self.row_key(CellPlace { table, row, column }, key.span)?);
            }
            let quantity = fixed.map_or_else(|| self.quantity(&options.clauses, context), Ok)?;
            fixed = is_fixed.then_some(quantity);
            let row_place = CellPlace { table, row, column: key_columns.first().copied().unwrap_or(0) };
            self.add_option(&tuple, quantity, Declaration { span, row: Some(row_place) })?;
            self.copy_row(table, row, &kept, options)?;
            if !self.tables.total_rows[table as usize].is_empty() {
                self.warn_of_total_rows(table, |_, total| total == row);
            }
            self.store(attributes.len() + options.clauses.attributes.len(), span)?;
            let repeated = repeat.as_ref().map_or(0, |repeat| self.repeat(repeat, (table, row as usize), usage));
            rows.by_ref().take(repeated).for_each(drop);
        }
        Ok(())
    }

    #[inline]
    fn row_key(&mut self, place: CellPlace, span: Span) -> Result<Atom> {
        let key = self.model.tables[place.table as usize].columns[place.column as usize].cells[place.row as usize];
        if key == Atom::BLANK || key.is_fault() { self.unusable_key(place, span) } else { Ok(key) }
    }

    #[cold]
    fn unusable_key(&mut self, place: CellPlace, span: Span) -> Result<Atom> {
        let cell = self.cell(place);
        match self.as_key(&cell, span)? {
            Atom::BLANK => Err(self
                .misuse(&cell, "this row's key is empty".into(), span)
                .hint(format!("fill it in, or leave the row out with `where {} != \"\"`", self.source.slice(span)))),
            key => Ok(key),
        }
    }

    /// Gives the newest option these columns of its row, each as an attribute, and then those that are worked out.
    fn copy_row(&mut self, table: u32, row: u32, kept: &[(u32, u32)], options: &'a OptionsFrom) -> Result<()> {
        let columns = &self.model.tables[table as usize].columns;
        let cells = kept.iter().map(|&(column, attribute)| (attribute, columns[column as usize].cells[row as usize]));
        let first = self.model.values.atoms().len() as u32;
        let texts = (first..).zip(kept).zip(cells.clone()).filter(|(_, (_, cell))| !cell.is_number());
        self.text_origins
            .extend(texts.map(|((position, &(column, _)), _)| (position, CellPlace { table, row, column })));
        if options.clauses.attributes.is_empty() {
            self.model.values.push(cells);
            return Ok(());
        }
        let (mut values, family) = (std::mem::take(&mut self.own_values), self.atoms[options.family.word].name);
        values.extend(cells);
        let outer = self.scope.enter();
        let added = options.clauses.attributes.iter().try_for_each(|attribute| {
            self.add_attribute(family, attribute, Context::Row { table, row }, &mut values)?;
            // The attributes after it may use it, as they may use a column.
            let name = attribute.0.name;
            if attribute.0.keys.is_empty()
                && self.find_column(table, name.word).is_none()
                && self.scope.get(name.word).is_none()
            {
                self.scope.define(name, Value::Atom(values[values.len() - 1].1, None));
            }
            Ok(())
        });
        self.scope.leave(outer);
        self.keep_values(values);
        added
    }

    fn add_option(&mut self, tuple: &[Atom], quantity: Quantity, declaration: Declaration) -> Result<()> {
        if self.model.option_count() >= self.inputs.limits.options {
            return Err(self.exceeded("options", self.inputs.limits.options, declaration.span));
        }
        let (option, is_new) = self.model.options.0.insert(tuple);
        if !is_new {
            let first = self.declarations.at(option);
            let hint = match declaration.row {
                Some(_) if first.span == declaration.span => {
                    "delete the repeated row, or add a key that sets the two apart"
                }
                _ => "give each option a name or a key of its own",
            };
            let place = |of: Declaration| {
                if first.span == declaration.span { self.place_of(of) } else { self.source.place(of.span) }
            };
            return Err(Diagnostic::error(format!("`{}` is declared twice", self.model.option_name(option)))
                .at(place(declaration).labelled("declared again here"))
                .at(place(first).labelled("first declared here"))
                .hint(hint));
        }
        self.families.get_mut(&tuple[0]).expect("every family is announced").push(option);
        self.model.push_quantity(quantity.most_steps, quantity.step);
        if self.latest_declaration.replace(declaration.span) != Some(declaration.span) {
            self.model.option_lines.push((option, self.source.line_of(declaration.span.start as usize)));
        }
        self.declarations.push(declaration);
        self.spend(4, declaration.span)
    }

    fn place_of(&self, declaration: Declaration) -> Place {
        declaration.row.map_or_else(|| self.source.place(declaration.span), |row| self.cell_place(row))
    }

    pub(super) fn declaration_place(&self, option: u32) -> Place {
        self.source.place(self.declarations.at(option).span)
    }
}
