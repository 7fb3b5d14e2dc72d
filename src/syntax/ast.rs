//! The parsed scenario. Chains of operators are flat lists, so the tree is only as deep as the brackets.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::base::{Diagnostic, Span};
use crate::model::Number;

/// An index into [`Ast::words`].
pub(crate) type Word = usize;
pub(crate) type Attributes = Vec<(Reference, Expr)>;
pub(crate) type Words = IndexSet<String, FxBuildHasher>;

#[derive(Debug, Default)]
pub(crate) struct Ast {
    pub statements: Vec<Statement>,
    /// Every distinct name and text.
    pub words: Words,
    pub mentions: Vec<Mention>,
    pub warnings: Vec<Diagnostic>,
}

/// A text that is matched against a column, an attribute, or a family's keys.
#[derive(Debug)]
pub(crate) struct Mention {
    pub owner: Word,
    pub text: Name,
    pub kind: MentionKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MentionKind {
    Wanted,
    Excluded,
    Key { position: usize },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub word: Word,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    pub per: Vec<Grouper>,
    /// What each unit of a miss adds, if the rule may bend.
    pub bend: Option<Attributes>,
    pub label: Option<Box<Expr>>,
}

/// One attribute after `per`, with the list of its values if that is given.
#[derive(Debug)]
pub(crate) struct Grouper {
    pub attribute: Reference,
    pub values: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Let {
        name: Name,
        value: Expr,
    },
    Table {
        name: Name,
        keys: Vec<Name>,
        source: Box<TableSource>,
    },
    Resource {
        name: Reference,
        is_queue: bool,
        limits: Vec<(Comparator, Expr)>,
    },
    Option {
        name: Reference,
        clauses: Box<Clauses>,
    },
    Options(Box<OptionsFrom>),
    Choose {
        limits: Vec<(Comparator, Expr)>,
        selection: Selection,
    },
    Needs {
        options: Selection,
        requirement: Requirement,
    },
    Excludes {
        options: Selection,
        others: Selection,
    },
    Require(Expr),
    Objective(Goal),
    TiebreakFile(Name),
    TiebreakBlock(crate::model::Block),
    TiebreakNearFile(Name),
    /// The plan's lines, in place.
    TiebreakNearBlock(Span),
    Show(Box<Show>),
    For {
        loops: Loops,
        body: Vec<Statement>,
    },
    If {
        branches: Vec<(Expr, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
}

#[derive(Debug)]
pub(crate) enum Show {
    Options { amount: Option<Expr>, selection: Selection, axes: Vec<Grouper> },
    Amount(Expr),
}

#[derive(Debug)]
pub(crate) struct OptionsFrom {
    pub family: Name,
    pub keys: Vec<Name>,
    pub source: TableSource,
    pub clauses: Clauses,
}

/// What may follow in `option` and `options`.
#[derive(Debug, Default)]
pub(crate) struct Clauses {
    /// A named key is one of these too.
    pub attributes: Attributes,
    /// The names of the keys, if each has one.
    pub key_names: Vec<Name>,
    pub filter: Option<Expr>,
    pub up_to: Option<Expr>,
    pub step: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Goal {
    pub is_later: bool,
    pub minimized: bool,
    pub value: Expr,
    /// The tolerance, and whether it is a percentage.
    pub within: Option<(Expr, bool)>,
}

#[derive(Debug)]
pub(crate) struct TableSource {
    pub origin: TableOrigin,
    pub readings: Vec<(Reading, Expr)>,
    pub rows_as: Option<Name>,
    pub grid: Option<GridClause>,
    pub text_columns: Vec<Name>,
    pub span: Span,
}

/// `columns FIRST..LAST as HEADER, cells as CELL`
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridClause {
    pub ends: Option<[Name; 2]>,
    pub header: Name,
    pub cell: Name,
}

#[derive(Debug)]
pub(crate) enum TableOrigin {
    File(Name),
    Named(Name),
    InPlace(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    Header,
    Blank,
    Decimal,
    Sheet,
    Range,
    End,
    Dates,
    Encoding,
}

#[derive(Debug)]
pub(crate) struct Reference {
    pub name: Name,
    pub keys: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Selection {
    pub parts: Vec<Reference>,
    pub filter: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum Requirement {
    Option(Reference),
    Quantified { all: bool, selection: Box<Selection> },
    Joined { all: bool, parts: Vec<Requirement> },
}

#[derive(Debug)]
pub(crate) struct Loops {
    pub binders: Vec<(Name, Expr)>,
    pub filter: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(Number),
    Text(Word),
    /// The `*` in a slice.
    AnyKey,
    Reference(Reference),
    Field(Box<Expr>, Name),
    /// Keys after anything but a bare name, which makes a [`Reference`].
    Index(Box<Expr>, Vec<Expr>),
    Power(Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Arithmetic(Box<Expr>, Vec<(Operator, Expr)>),
    Compare(Box<Expr>, Vec<(Comparator, Expr)>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// `all of …` or `any of …`.
    Quantified {
        all: bool,
        selection: Box<Selection>,
    },
    Range(Box<Expr>, Box<Expr>),
    If(Vec<(Expr, Expr)>, Box<Expr>),
    List(Vec<Expr>),
    Comprehension(Box<Expr>, Box<Loops>),
    /// The list of an amount's values in each group.
    Per(Box<Expr>, Vec<Grouper>),
    Call {
        function: Name,
        arguments: Vec<Expr>,
        filter: Option<Box<Expr>>,
    },
    CallOver {
        function: Name,
        term: Box<Expr>,
        selection: Box<Selection>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Comparator {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
    In,
    NotIn,
}

impl Statement {
    pub fn source(&self) -> Option<&TableSource> {
        match &self.kind {
            StatementKind::Table { source, .. } => Some(source),
            StatementKind::Options(options) => Some(&options.source),
            _ => None,
        }
    }

    /// Calls `visit` on this statement and on each one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        match &self.kind {
            StatementKind::For { body, .. } => body.iter().for_each(|inner| inner.walk(visit)),
            StatementKind::If { branches, otherwise } => {
                branches.iter().flat_map(|(_, body)| body).chain(otherwise).for_each(|inner| inner.walk(visit));
            }
            _ => {}
        }
    }
}

impl TableSource {
    pub fn file(&self) -> Option<Name> {
        if let TableOrigin::File(name) = self.origin { Some(name) } else { None }
    }
}

impl Expr {
    /// The word, if this is a name without keys.
    pub fn bare_name(&self) -> Option<Word> {
        match &self.kind {
            ExprKind::Reference(reference) if reference.keys.is_empty() => Some(reference.name.word),
            _ => None,
        }
    }

    /// The parts of an `and`, or else the expression itself.
    pub fn conjuncts(&self) -> &[Expr] {
        match &self.kind {
            ExprKind::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// For `a == b`, both `(a, b)` and `(b, a)`.
    pub fn equated(&self) -> impl Iterator<Item = (&Expr, &Expr)> {
        let sides = match &self.kind {
            ExprKind::Compare(left, rest) if matches!(rest[..], [(Comparator::Equal, _)]) => {
                Some((&**left, &rest[0].1))
            }
            _ => None,
        };
        sides.into_iter().flat_map(|(left, right)| [(left, right), (right, left)])
    }

    /// Whether the value is sure not to depend on any name that `varies`. Involved expressions answer no.
    pub fn is_independent(&self, varies: &impl Fn(Word) -> bool) -> bool {
        let free = |inner: &Expr| inner.is_independent(varies);
        match &self.kind {
            ExprKind::Number(_) | ExprKind::Text(_) => true,
            ExprKind::Reference(reference) => !varies(reference.name.word) && reference.keys.iter().all(free),
            ExprKind::Index(owner, keys) => free(owner) && keys.iter().all(free),
            ExprKind::Field(inner, _) | ExprKind::Negate(inner) => free(inner),
            ExprKind::Arithmetic(first, rest) => free(first) && rest.iter().all(|(_, operand)| free(operand)),
            ExprKind::Call { arguments, filter: None, .. } => arguments.iter().all(free),
            _ => false,
        }
    }
}
