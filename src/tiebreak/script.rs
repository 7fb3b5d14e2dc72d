//! A compiled script: what kind of rule it is, and where in the user's file each of its places lies.

use std::sync::Arc;

use rhai::{AST, Dynamic, Engine, ParseError, Position, Token};

use crate::base::{Diagnostic, Place, Result, Source, Span};
use crate::model::{Aspect, Block};

/// Rhai matches the cases of a `switch` by type, so the amount 30 would never match `30`. This text, put after each
/// `switch`, makes a whole amount an integer.
const AS_CASE: &str = " () @";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Function {
    Score,
    Prefer,
    PerOption(Aspect),
}

impl Function {
    /// A file that defines one of the first two may use the other names for its own ends.
    const ALL: [Function; 5] = [
        Function::Score,
        Function::Prefer,
        Function::PerOption(Aspect::Weight),
        Function::PerOption(Aspect::Priority),
        Function::PerOption(Aspect::Share),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Function::Score => "score",
            Function::Prefer => "prefer",
            Function::PerOption(aspect) => aspect.name(),
        }
    }
}

pub(super) struct Script {
    source: Arc<Source>,
    pub block: Option<Span>,
    pub ast: AST,
    pub function: Function,
    /// Whether it has `curry`, with which a value can double at each step.
    pub curries: bool,
    /// Where in the file [`AS_CASE`] was put.
    insertions: Vec<usize>,
}

pub(super) fn register_cases(engine: &mut Engine) {
    engine.register_custom_operator("@", 2).expect("Rhai reserves the sign").register_fn("@", |(), value: Dynamic| {
        let whole = value.as_decimal().ok().filter(|amount| amount.is_integer());
        whole.and_then(|amount| i64::try_from(amount).ok()).map_or(value, Dynamic::from_int)
    });
}

/// Only the parser can tell the tokens within an interpolated text, so they are taken from a trial compile.
fn tokens(text: &str) -> Vec<(Token, Position)> {
    let (mut engine, tokens) = (Engine::new_raw(), std::rc::Rc::new(std::cell::RefCell::new(Vec::new())));
    let seen = tokens.clone();
    #[expect(deprecated, reason = "Rhai marks this as volatile, not as outdated")]
    engine.on_parse_token(move |token, position, _| {
        seen.borrow_mut().push((token.clone(), position));
        token
    });
    let _ = engine.set_max_expr_depths(64, 64).compile(text);
    tokens.take()
}

impl Script {
    pub fn compile(engine: &Engine, source: &Arc<Source>, block: Option<Block>) -> Result<Script> {
        let mut script = Script {
            source: source.clone(),
            block: block.map(|block| block.body),
            ast: AST::empty(),
            function: block.and_then(|block| block.aspect).map_or(Function::Score, Function::PerOption),
            curries: false,
            insertions: Vec::new(),
        };
        let text = script.amended();
        script.ast = engine.compile(text).map_err(|error| script.misspelled(&error))?;
        let is_defined = |wanted: &Function| {
            let parameters = if *wanted == Function::Prefer { 2 } else { 1 };
            script.ast.iter_functions().any(|own| own.name == wanted.name() && own.params.len() == parameters)
        };
        let defined: Vec<Function> = Function::ALL.into_iter().filter(is_defined).collect();
        let is_wrapped = defined.iter().any(|&own| own == script.function || own == Function::Prefer);
        let problem = match defined[..] {
            _ if block.is_some() && !is_wrapped => return Ok(script),
            _ if block.is_some() => {
                Diagnostic::error(format!("this block is the body of `{}`", script.function.name()))
                    .hint("leave out the `fn …` around it, or move it to a file")
            }
            [function] | [function @ (Function::Score | Function::Prefer), Function::PerOption(_), ..] => {
                return Ok(Script { function, ..script });
            }
            [first, second, ..] => {
                Diagnostic::error(format!("this script defines both `{}` and `{}`", first.name(), second.name()))
                    .hint("keep one; several `tiebreak` lines apply in order")
            }
            [] => Diagnostic::error(
                "this script defines neither `fn score(plan)` nor `fn prefer(a, b)`, nor a rule on options",
            )
            .hint("write `fn weight(option) { … }`, or `priority` or `share` in its place, or `fn score(plan) { … }`"),
        };
        Err(problem.at(script.place(Position::NONE)))
    }

    /// The text that Rhai is given.
    fn amended(&mut self) -> String {
        let range = self.block.map_or(0..self.source.text.len(), Span::range);
        let mut text = self.source.text[range.clone()].to_owned();
        self.curries = text.contains("curry");
        let (tokens, mut insertions) = (if text.contains("switch") { tokens(&text) } else { Vec::new() }, Vec::new());
        for ((token, position), (next, _)) in tokens.iter().zip(tokens.iter().skip(1)).rev() {
            match (token, next) {
                (Token::Switch, _) => {
                    insertions.push(self.offset(*position) + "switch".len());
                    text.insert_str(insertions[insertions.len() - 1] - range.start, AS_CASE);
                }
                // The case `30.0` must then be an integer too.
                (Token::DecimalConstant(case), Token::DoubleArrow | Token::Pipe | Token::If) if case.0.is_integer() => {
                    let digits = text[self.offset(*position) - range.start..].trim_start_matches('-');
                    let (start, width) = (text.len() - digits.len(), case.1.trim_start_matches('-').len());
                    let whole = format!("{:<width$}", case.0.abs().normalize().to_string());
                    if whole.len() == width && digits.starts_with(case.1.trim_start_matches('-')) {
                        text.replace_range(start..start + width, &whole);
                    }
                }
                _ => {}
            }
        }
        self.insertions = insertions;
        text
    }

    fn misspelled(&self, error: &ParseError) -> Diagnostic {
        let hint = match self.source.text[self.offset(error.position())..].chars().next() {
            Some('#') => "this is Rhai, where a comment starts with `//`",
            Some('“' | '”' | '‘' | '’') => "put texts in straight double quotes: `\"like this\"`",
            _ => "this is Rhai: statements end with `;`, and the last value is the result",
        };
        Diagnostic::error(format!("mistake in the script: {}", error.err_type()))
            .at(self.place(error.position()))
            .hint(hint)
    }

    pub fn name(&self) -> String {
        match self.block {
            Some(span) => format!("the tiebreak on line {}", self.source.line_of(span.start as usize)),
            None => self.source.name.clone(),
        }
    }

    /// Rhai counts lines and characters from the start of what it was given. With no position, it is the function's.
    fn offset(&self, position: Position) -> usize {
        let (text, start) = (&self.source.text, self.block.map_or(0, |span| span.start as usize));
        let Some(line) = position.line() else {
            let function = || text.find(&format!("fn {}", self.function.name())).unwrap_or(0);
            return if self.block.is_some() { start } else { function() };
        };
        let line_start = self.source.line_start(self.source.line_of(start) + line - 1).max(start);
        let offsets = text[line_start..].char_indices().map(|(at, _)| line_start + at);
        let width = |at: usize| if self.insertions.contains(&at) { 1 + AS_CASE.len() } else { 1 };
        let mut columns = offsets.flat_map(|at| std::iter::repeat_n(at, width(at)));
        columns.nth(position.position().unwrap_or(1) - 1).unwrap_or(text.len())
    }

    pub fn place(&self, position: Position) -> Place {
        let offset = self.offset(position);
        let length = self.source.text[offset..].find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(0);
        self.source.place(Span::new(offset, offset + length))
    }

    pub fn mistake(&self, message: String, hint: &str) -> Diagnostic {
        Diagnostic::error(message).at(self.place(Position::NONE)).hint(hint)
    }
}
