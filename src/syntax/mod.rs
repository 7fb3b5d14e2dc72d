//! Text to [`Ast`]. This is the only module that knows pest.

mod ast;
mod expressions;
mod layout;
mod mistakes;
mod sources;
mod statements;
mod tokens;
mod warnings;

pub(crate) use ast::*;
pub(crate) use layout::is_unfinished;
pub(crate) use layout::one_line;
use pest::Parser;
pub(crate) use tokens::{TokenKind, is_name_part, tokens};
use unicode_normalization::UnicodeNormalization;

use crate::base::{Limits, Result, Source, Span};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/allot.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The words that can start a statement.
pub(crate) const STATEMENT_WORDS: [&str; 15] = [
    "let", "table", "resource", "queue", "option", "options", "choose", "require", "maximize", "minimize", "then",
    "tiebreak", "show", "for", "if",
];

pub(crate) fn parse(source: &Source, limits: &Limits) -> Result<Ast> {
    let text = layout::blanked(source, limits)?;
    let pairs = Grammar::parse(Rule::scenario, &text).map_err(|error| mistakes::explain(source, &text, &error))?;
    let mut ast = Ast::default();
    ast.statements = Builder { source, ast: &mut ast, clause_end: None }.statements(pairs)?;
    Ok(ast)
}

/// Parses one expression, adding its names to those of `ast`.
pub(crate) fn parse_expression(source: &Source, ast: &mut Ast, limits: &Limits) -> Result<Expr> {
    let text = layout::blanked(source, limits)?;
    let pairs = Grammar::parse(Rule::lone_value, &text).map_err(|error| mistakes::explain(source, &text, &error))?;
    // Notes about it would point into another text.
    let mut own = Ast { words: std::mem::take(&mut ast.words), ..Ast::default() };
    let (mut builder, mut parts) = (Builder { source, ast: &mut own, clause_end: None }, Parts(pairs.peekable()));
    let expression = builder.expression(parts.next()).and_then(|value| builder.repeated(value, &mut parts));
    ast.words = own.words;
    expression
}

/// Builds the tree from the parser's pairs.
struct Builder<'a> {
    source: &'a Source,
    ast: &'a mut Ast,
    /// Where the `within` clause that is being read ends. A `%` there belongs to the clause.
    clause_end: Option<u32>,
}

impl Builder<'_> {
    fn word(&mut self, text: &str) -> Word {
        self.ast.words.get_index_of(text).unwrap_or_else(|| self.ast.words.insert_full(text.nfc().collect()).0)
    }

    fn name(&mut self, pair: Pair) -> Name {
        Name { word: self.word(pair.as_str()), span: span(&pair) }
    }

    fn text(&mut self, pair: Pair) -> Name {
        let quoted = pair.as_str();
        Name { word: self.word(&crate::model::unescape(&quoted[1..quoted.len() - 1])), span: span(&pair) }
    }
}

/// A pair's span, without the spaces that the parser skipped while looking for more.
fn span(pair: &Pair) -> Span {
    let start = pair.as_span().start();
    Span::new(start, start + pair.as_str().trim_end().len())
}

/// A pair's children, taken in order.
struct Parts<'a>(std::iter::Peekable<pest::iterators::Pairs<'a, Rule>>);

impl<'a> Parts<'a> {
    fn of(pair: Pair<'a>) -> Parts<'a> {
        Parts(pair.into_inner().peekable())
    }

    fn next(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar gives this part")
    }

    fn take(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|pair| pair.as_rule() == rule)
    }

    fn is_repetition(&mut self) -> bool {
        self.0.peek().is_some_and(|next| matches!(next.as_rule(), Rule::loops | Rule::per))
    }

    /// Skips this many keywords or signs, and takes what follows.
    fn after(&mut self, skipped: usize) -> Pair<'a> {
        self.0.nth(skipped).expect("the grammar gives this part")
    }

    fn only(self, rule: Rule) -> impl Iterator<Item = Pair<'a>> {
        self.0.filter(move |pair| pair.as_rule() == rule)
    }
}
