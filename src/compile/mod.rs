//! Ast and tables to [`Model`].
//!
//! The statements run twice: first to declare options and resources, then to state rules and objectives. That is
//! how a rule sees options declared below it. Rules that may bend are stated between the two.
//!
//! No file imports from a later group. The methods of [`Compiler`] do call each other, as the grammar's rules do.

// Values.
mod condition;
mod formula;
mod value;

// Names in scope, and working on values.
mod arithmetic;
mod coercions;
mod dates;
mod evaluate;
mod helpers;
mod powers;
mod scope;

// Kinds of expression, and what all rules share.
mod attributes;
mod comparisons;
mod constants;
mod index;
mod loops;
mod named;
mod names;
mod quantities;
mod readings;
mod repeats;
mod rules;
mod scalars;
mod totals;
mod unknown;

// Statements, and the expressions that take a selection or a table.
mod bends;
mod declare;
mod functions;
mod groups;
mod limits;
mod lookups;
mod needs;
mod objectives;
mod query;
mod require;
mod select;
mod show;
mod tables;
mod warnings;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use constants::Setting;
pub(crate) use functions::function_names;
pub(crate) use query::query;
use value::CellPlace;

use crate::base::{Diagnostic, FileAccess, Limits, Place, Result, Source, Span};
use crate::model::{Atom, Holding, Lists, Logic, Model, Rows, Runs, fold_name};
use crate::syntax::{self, Ast, Statement, StatementKind, Word};

const MOST_WARNINGS: usize = 20;
/// How many keys are compared in all, in search of one that differs only in case or spaces.
const MOST_LOOKALIKES: usize = 1_000_000;

/// Everything that a scenario depends on besides its text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    pub settings: Vec<(String, Setting)>,
    /// Tables from memory, header first. Each stands in for the table or the file of its name.
    pub tables: Vec<(String, Arc<Vec<Vec<String>>>)>,
    pub folder: PathBuf,
    pub access: FileAccess,
    pub limits: Limits,
    /// Set when whoever asked no longer waits.
    pub is_abandoned: Arc<AtomicBool>,
    /// Passes over rules that name undeclared options or attributes, as the REPL does until it solves.
    pub is_draft: bool,
}

pub(crate) enum ScriptPlace {
    File(PathBuf, Place),
    Block(crate::model::Block),
    NearFile(PathBuf, Place),
    NearBlock(Span),
}

pub(crate) struct Compiled {
    pub model: Model,
    pub scripts: Vec<ScriptPlace>,
    /// The data files that were read.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn compile(source: &Arc<Source>, inputs: &Inputs) -> Result<Compiled> {
    let mut ast = syntax::parse(source, &inputs.limits)?;
    let settings = constants::parse_settings(inputs, &mut ast);
    let mut compiler = Compiler::new(source, &ast, inputs, settings);
    compiler.run_both_passes().map_err(|error| compiler.with_likely_cause(error))?;
    compiler.finish()
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Declarations,
    Bends,
    Rules,
}

/// The atoms that one word of the scenario can stand for.
#[derive(Clone, Copy)]
struct WordAtoms {
    name: Atom,
    folded: Atom,
    /// As a text literal, where `"1"` is the key 1.
    literal: Atom,
}

struct Compiler<'a> {
    source: &'a Arc<Source>,
    ast: &'a Ast,
    inputs: &'a Inputs,
    pass: Pass,
    model: Model,
    rows: Rows,
    scripts: Vec<ScriptPlace>,
    warnings: Vec<Diagnostic>,
    atoms: Vec<WordAtoms>,
    scope: scope::Scope,
    settings: Vec<constants::PendingSetting>,
    tables: tables::Tables,
    loop_values: Vec<loops::LoopValue>,
    group: groups::Group,
    named: named::NamedAmounts<'a>,
    bends: bends::Bends,
    lookups: lookups::Lookups,
    dates: dates::Dates,
    indexes: index::Indexes,
    lookalikes_left: usize,
    /// The options of each family, by the family's name.
    families: FxHashMap<Atom, Vec<u32>>,
    family_attributes: FxHashSet<(Atom, u32)>,
    /// The folded names of the attributes that take keys.
    keyed_attributes: FxHashSet<Atom>,
    /// Where each option was declared.
    declarations: Runs<declare::Declaration>,
    latest_declaration: Option<Span>,
    /// The cell of each attribute value that is not a number, by its position in the model's values.
    text_origins: Vec<(u32, CellPlace)>,
    attribute_notes: Vec<attributes::AttributeNote>,
    /// Where each attribute occurs.
    holdings: Lists<Holding>,
    statement_numbers: FxHashMap<u32, u32>,
    /// Buffers that spare an allocation for each reference, option and `needs`.
    keys: Vec<Atom>,
    own_values: Vec<(u32, Atom)>,
    logic: Vec<Logic>,
    /// Whether attributes that are read now are being added up, as in `sum(cost of …)`.
    is_adding_up: bool,
    /// Whether an expression is only being tried as data, so that a name of the plan needs no full message.
    is_trying_data: bool,
    /// The plan on which a query is being worked out.
    queried: Option<query::Queried>,
    steps: usize,
    terms: usize,
}

impl<'a> Compiler<'a> {
    fn new(
        source: &'a Arc<Source>,
        ast: &'a Ast,
        inputs: &'a Inputs,
        settings: Vec<constants::PendingSetting>,
    ) -> Self {
        let mut model = Model { source_name: source.name.clone(), ..Model::default() };
        let pool = &mut model.pool;
        ast.statements.iter().for_each(|top| {
            top.walk(&mut |inner| {
                pool.keeps_spellings |= inner.source().is_some_and(|source| !source.text_columns.is_empty())
            });
        });
        let word_atoms = |word: &String| WordAtoms {
            name: pool.text(word),
            folded: pool.text(&fold_name(word)),
            literal: pool.key(word),
        };
        let atoms = ast.words.iter().map(word_atoms).collect();
        let mut compiler = Compiler {
            source,
            ast,
            inputs,
            pass: Pass::Declarations,
            model,
            rows: Rows::default(),
            scripts: Vec::new(),
            warnings: ast.warnings.iter().take(MOST_WARNINGS).cloned().collect(),
            atoms,
            scope: scope::Scope::new(ast.words.len()),
            settings,
            tables: tables::Tables::new(ast.words.len()),
            loop_values: Vec::new(),
            group: groups::Group::default(),
            named: named::NamedAmounts::default(),
            bends: bends::Bends::default(),
            lookups: lookups::Lookups::default(),
            dates: dates::Dates::default(),
            indexes: index::Indexes::default(),
            lookalikes_left: MOST_LOOKALIKES,
            families: FxHashMap::default(),
            family_attributes: FxHashSet::default(),
            keyed_attributes: FxHashSet::default(),
            declarations: Runs::default(),
            latest_declaration: None,
            text_origins: Vec::new(),
            attribute_notes: Vec::new(),
            holdings: Lists::default(),
            statement_numbers: FxHashMap::default(),
            keys: Vec::new(),
            own_values: Vec::new(),
            logic: Vec::new(),
            is_adding_up: false,
            is_trying_data: false,
            queried: None,
            steps: 0,
            terms: 0,
        };
        ast.statements.iter().for_each(|top| top.walk(&mut |statement| compiler.announce(statement)));
        compiler
    }

    fn run_both_passes(&mut self) -> Result<()> {
        self.run_scenario()?;
        self.finish_declarations()?;
        self.state_bendable_rules()?;
        self.pass = Pass::Rules;
        self.run_scenario()
    }

    fn run_scenario(&mut self) -> Result<()> {
        let ast = self.ast;
        self.scope.leave(0);
        for statement in &ast.statements {
            match self.run(statement, true) {
                Err(error) if self.inputs.is_draft && self.pass != Pass::Declarations && error.is_undeclared() => {}
                result => result?,
            }
        }
        Ok(())
    }

    fn run_block(&mut self, statements: &'a [Statement]) -> Result<()> {
        let outer = self.scope.enter();
        let result = statements.iter().try_for_each(|statement| self.run(statement, false));
        self.scope.leave(outer);
        result
    }

    fn run(&mut self, statement: &'a Statement, is_top_level: bool) -> Result<()> {
        use StatementKind as Kind;
        match (&statement.kind, self.pass) {
            (Kind::Let { name, value }, _) => self.define_constant(*name, value, is_top_level),
            (Kind::Table { name, keys, source }, _) => self.define_table(*name, keys, source),
            (Kind::For { .. }, _) if self.can_skip(statement) => Ok(()),
            (Kind::For { loops, body }, _) => self.run_loop(loops, body),
            (Kind::If { branches, otherwise }, _) => {
                for (condition, body) in branches {
                    if self.truth(condition, evaluate::Context::Data)? {
                        return self.run_block(body);
                    }
                }
                self.run_block(otherwise)
            }
            (_, Pass::Declarations) => self.declare(statement),
            (_, Pass::Bends) => self.state_if_due(statement),
            (_, Pass::Rules) if statement.bend.is_some() => Ok(()),
            (_, Pass::Rules) => self.state(statement),
        }
    }

    /// Whether a loop holds work for other passes alone.
    fn can_skip(&self, statement: &Statement) -> bool {
        use StatementKind as Kind;
        let (mut declares, mut states, mut bends) = (false, false, false);
        statement.walk(&mut |inner| bends |= inner.bend.is_some());
        statement.walk(&mut |inner| match inner.kind {
            Kind::For { .. } | Kind::If { .. } | Kind::Let { .. } | Kind::Table { .. } => {}
            Kind::Resource { .. } => (declares, states) = (true, true),
            Kind::Option { .. } | Kind::Options(_) => declares = true,
            _ => states = true,
        });
        match self.pass {
            Pass::Declarations => states && !declares,
            Pass::Bends => !bends,
            Pass::Rules => !states,
        }
    }

    fn finish(mut self) -> Result<Compiled> {
        self.check_settings_were_used()?;
        self.publish_amounts()?;
        self.publish_constants();
        self.publish_names();
        self.warn_of_stray_attributes();
        self.warn_of_free_bends();
        self.warn_of_unmatched_texts();
        self.warn_of_twin_spellings();
        if self.model.families.is_empty() && !self.inputs.is_draft {
            let warning = Diagnostic::warning(format!(
                "`{}` declares no options, so there is nothing to choose",
                self.source.name
            ));
            self.warn(|_| Some(warning.hint("add `option NAME { … }` or `options NAME from \"file.csv\"`")));
        }
        self.model.options.0.forget_chains();
        self.model.rules.rows = Arc::new(self.rows);
        Ok(Compiled { model: self.model, scripts: self.scripts, files: self.tables.files, warnings: self.warnings })
    }

    fn word(&self, word: Word) -> &'a str {
        &self.ast.words[word]
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.error(span, message)
    }

    fn warn(&mut self, warning: impl FnOnce(&Self) -> Option<Diagnostic>) {
        if self.warnings.len() < MOST_WARNINGS {
            let is_new = |warning: &Diagnostic| {
                self.warnings.iter().all(|known| {
                    known.message() != warning.message()
                        || known.places().first().map(|at| at.line) != warning.places().first().map(|at| at.line)
                })
            };
            let warning = warning(self).filter(is_new);
            self.warnings.extend(warning);
        }
    }

    fn too_large(&self, span: Span) -> Diagnostic {
        self.error(span, "the numbers here pass the limit of exact arithmetic, about 36 digits")
            .hint("measure in larger units, or use `round(…, places)` on amounts that come from a division")
    }

    fn exceeded(&self, what: &str, limit: usize, span: Span) -> Diagnostic {
        Limits::exceeded(what, limit).at(self.source.place(span))
    }

    /// Counts work, so that no scenario compiles for ever.
    #[inline]
    fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        let limit = self.inputs.limits.steps;
        let goes_on = self.steps <= limit && !self.inputs.is_abandoned.load(Ordering::Relaxed);
        if goes_on { Ok(()) } else { Err(self.exceeded("steps in loops and expressions", limit, span)) }
    }

    /// Counts what is kept, so that no scenario takes all the memory.
    fn store(&mut self, terms: usize, span: Span) -> Result<()> {
        self.terms = self.terms.saturating_add(terms);
        let limit = self.inputs.limits.terms;
        if self.terms > limit { Err(self.exceeded("terms, attributes and list items", limit, span)) } else { Ok(()) }
    }
}
