//! A Rhai engine that can only compute, within limits, and whose errors point into the user's file.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rhai::module_resolvers::DummyModuleResolver;
use rhai::{AST, Dynamic, Engine, EvalAltResult, Position, Scope};

use super::score::Score;
use super::{Host, Interruption, Judged, api};
use crate::base::{Diagnostic, Place, Result, Source, Span, did_you_mean, printable};
use crate::model::Model;
use crate::outcome::Plan;
use crate::solvers::Budget;

const OPERATIONS_PER_CALL: u64 = 10_000_000;
const OPERATIONS_IN_ALL: u64 = 2_000_000_000;
/// One operation on a large array can be slow, so counting them does not bound the time.
const TIME_PER_CALL: Duration = Duration::from_secs(1);
const CALL_DEPTH: usize = 48;
const ITEMS: usize = 100_000;
const TEXT_BYTES: usize = 1_000_000;

/// What the engine's callbacks share with its caller.
#[derive(Default)]
pub(super) struct Watch {
    operations: Cell<u64>,
    call_ends: Cell<Option<Instant>>,
    /// Kept here as well as thrown, because `sort` swallows what its comparer throws.
    halt: RefCell<Option<Halt>>,
}

#[derive(Clone)]
pub(super) enum Halt {
    Stopped,
    Limit(String),
    Mistake(Diagnostic, Position),
}

impl Watch {
    pub fn halt(&self, halt: Halt) {
        self.halt.borrow_mut().get_or_insert(halt);
    }
}

pub(super) struct Sandbox {
    engine: Engine,
    watch: Rc<Watch>,
    time_per_call: Duration,
    sizes: (usize, usize),
}

pub(super) struct Compiled {
    source: Arc<Source>,
    block: Option<Span>,
    ast: AST,
    has_score: bool,
}

impl Sandbox {
    pub fn new(model: &Arc<Model>, host: &Host, budget: Budget) -> Sandbox {
        // The limits grow with the data, so that a script can always walk through a plan or a table.
        let data = model.values.items().len()
            + model.option_count()
            + model.tables.iter().map(|table| table.rows * table.columns.len()).sum::<usize>();
        let (operations, sizes) =
            (OPERATIONS_PER_CALL + 100 * data as u64, (ITEMS + 2 * data, TEXT_BYTES + 200 * data));
        let time_per_call = TIME_PER_CALL + Duration::from_micros(20 * data as u64);
        let mut engine = Engine::new();
        engine.set_module_resolver(DummyModuleResolver::new()).disable_symbol("eval").disable_symbol("import");
        engine
            .set_max_call_levels(CALL_DEPTH)
            .set_max_expr_depths(64, 64)
            .set_max_variables(1_000)
            .set_max_functions(1_000);
        engine.set_max_array_size(sizes.0).set_max_map_size(sizes.0).set_max_string_size(sizes.1);
        engine.set_fail_on_invalid_map_property(true);
        let refuse =
            || -> std::result::Result<(), Box<EvalAltResult>> { Err("a tie-break script cannot sleep".into()) };
        engine.register_fn("sleep", move |_: i64| refuse());

        let printer = host.printer.clone();
        let print =
            move |text: &str| printer.iter().for_each(|print| text.lines().for_each(|line| print(&printable(line))));
        engine.on_print(print.clone()).on_debug(move |text, _, _| print(text));

        let watch = Rc::new(Watch::default());
        let (shared, deadline, cancel) = (watch.clone(), budget.deadline, budget.cancel.clone());
        engine.on_progress(move |in_call| {
            let in_all = shared.operations.get() + 1;
            shared.operations.set(in_all);
            if in_all % 16 == 0 {
                let now = Instant::now();
                if cancel.load(Ordering::Relaxed) || deadline.is_some_and(|deadline| now >= deadline) {
                    shared.halt(Halt::Stopped);
                } else if in_call > operations {
                    shared.halt(Halt::Limit(format!("{operations} operations on one plan")));
                } else if in_all > OPERATIONS_IN_ALL {
                    shared.halt(Halt::Limit(format!("{OPERATIONS_IN_ALL} operations on all plans")));
                } else if shared.call_ends.get().is_some_and(|end| now >= end) {
                    shared.halt(Halt::Limit(format!("{} s of operations on one plan", time_per_call.as_secs())));
                }
            }
            shared.halt.borrow().is_some().then_some(Dynamic::UNIT)
        });
        api::register(&mut engine, model, &watch);
        host.setups.iter().for_each(|setup| setup(&mut engine));
        Sandbox { engine, watch, time_per_call, sizes }
    }

    pub fn compile(&self, source: &Arc<Source>, block: Option<Span>) -> Result<Compiled> {
        let mut script = Compiled { source: source.clone(), block, ast: AST::empty(), has_score: true };
        script.ast =
            self.engine.compile(block.map_or(source.text.as_str(), |span| source.slice(span))).map_err(|error| {
                let place = script.place(error.position());
                let hint = match source.text[source.line_start(place.line)..].chars().nth(place.column - 1) {
                    Some('#') => "this is Rhai, where a comment starts with `//`",
                    Some('“' | '”' | '‘' | '’') => "put texts in straight double quotes: `\"like this\"`",
                    _ => "this is Rhai: statements end with `;`, and the last value is the result",
                };
                Diagnostic::error(format!("mistake in the script: {}", error.err_type())).at(place).hint(hint)
            })?;
        let defines = |name: &str, parameters: usize| {
            script.ast.iter_functions().any(|function| function.name == name && function.params.len() == parameters)
        };
        let problem = match (defines("score", 1), defines("prefer", 2), block) {
            (false, false, Some(_)) | (true, false, None) => return Ok(script),
            (false, true, None) => return Ok(Compiled { has_score: false, ..script }),
            (_, _, Some(_)) => Diagnostic::error("a `tiebreak` block is the body of `score`")
                .hint("leave out the `fn …` around it, or move it to a file"),
            (true, true, None) => Diagnostic::error("this script defines both `score` and `prefer`")
                .hint("keep one; several `tiebreak` lines apply in order"),
            (false, false, None) => {
                Diagnostic::error("this script defines neither `fn score(plan)` nor `fn prefer(a, b)`")
                    .hint("write `fn score(plan) { … }`, where the highest score wins")
            }
        };
        Err(problem.at(script.place(Position::NONE)))
    }

    pub fn score(&self, script: &Compiled, plan: &Plan) -> Judged<Score> {
        let value = self.run(script, |scope| match script.block {
            Some(_) => self.engine.eval_ast_with_scope(scope.push("plan", plan.clone()), &script.ast),
            None => self.engine.call_fn(scope, &script.ast, "score", (plan.clone(),)),
        })?;
        Score::new(value, 0).map_err(|kind| {
            script.mistake(
                format!("the score is {kind}, so it cannot be compared"),
                "end with a number, or an array of numbers",
            )
        })
    }

    pub fn prefers(&self, script: &Compiled, a: &Plan, b: &Plan) -> Judged<bool> {
        let value =
            self.run(script, |scope| self.engine.call_fn(scope, &script.ast, "prefer", (a.clone(), b.clone())))?;
        value.as_bool().map_err(|_| {
            script.mistake(
                "`prefer` must give true or false".into(),
                "end with a comparison, such as `a.total(\"cost\") < b.total(\"cost\")`",
            )
        })
    }

    fn run(
        &self,
        script: &Compiled,
        call: impl FnOnce(&mut Scope) -> std::result::Result<Dynamic, Box<EvalAltResult>>,
    ) -> Judged<Dynamic> {
        self.watch.call_ends.set(Some(Instant::now() + self.time_per_call));
        let result = call(&mut Scope::new());
        let error = result.as_ref().err().map(|error| error.unwrap_inner());
        let position = result.as_ref().err().map_or(Position::NONE, |error| innermost_position(error));
        let limit = |limit: String| {
            Diagnostic::error(format!("the script passed the limit of {limit}"))
                .hint("look for a loop or a recursion that never ends")
        };
        let (mistake, position) = match (self.watch.halt.take(), error) {
            (Some(Halt::Stopped), _) => return Err(Interruption::Stopped),
            (Some(Halt::Limit(name)), _) => (limit(name), position),
            (Some(Halt::Mistake(mistake, position)), _) => (mistake, position),
            (None, Some(EvalAltResult::ErrorStackOverflow(_))) => {
                (limit(format!("{CALL_DEPTH} nested calls (the recursion depth)")), position)
            }
            (None, Some(EvalAltResult::ErrorDataTooLarge(what, _))) if what.contains("string") => {
                (limit(format!("{} bytes in a string", self.sizes.1)), position)
            }
            (None, Some(EvalAltResult::ErrorDataTooLarge(..))) => {
                (limit(format!("{} items in an array or map", self.sizes.0)), position)
            }
            (None, Some(error)) => (explain(error), position),
            (None, None) => return result.map_err(|_| Interruption::Stopped),
        };
        Err(Interruption::Mistake(mistake.at(script.place(position))))
    }
}

fn innermost_position(error: &EvalAltResult) -> Position {
    match error {
        EvalAltResult::ErrorInFunctionCall(_, _, inner, outer) => innermost_position(inner).or_else(*outer),
        _ => error.position(),
    }
}

fn explain(error: &EvalAltResult) -> Diagnostic {
    let text = error.to_string();
    let message = text.rsplit_once(" (line ").map_or(text.as_str(), |(message, _)| message);
    let hint = match error {
        EvalAltResult::ErrorFunctionNotFound(signature, _) => did_you_mean(signature.split(' ').next().unwrap_or(""), api::NAMES),
        EvalAltResult::ErrorVariableNotFound(name, _) => {
            Some(format!("a scenario's constant is `param(\"{name}\")`; inside a function, a script's own constant is `global::{name}`"))
        }
        EvalAltResult::ErrorDotExpr(..) | EvalAltResult::ErrorPropertyNotFound(..) => {
            Some("a plan has `chosen`, `objectives` and `schedule`; an option has `name`, `family`, `keys`, `count` and `o[\"attribute\"]`".into())
        }
        _ => None,
    };
    Diagnostic::error(format!("mistake in the script: {message}")).maybe_hint(hint)
}

impl Compiled {
    pub fn has_score(&self) -> bool {
        self.has_score
    }

    pub fn name(&self) -> String {
        match self.block {
            Some(span) => format!("the tiebreak on line {}", self.source.line_of(span.start as usize)),
            None => self.source.name.clone(),
        }
    }

    /// Rhai counts lines and characters from the start of what it was given. With no position, it is the function's.
    fn place(&self, position: Position) -> Place {
        let text = &self.source.text;
        let start = self.block.map_or(0, |span| span.start as usize);
        let offset = match position.line() {
            None if self.block.is_none() => {
                text.find(if self.has_score { "fn score" } else { "fn prefer" }).unwrap_or(0)
            }
            None => start,
            Some(line) => {
                let line_start = self.source.line_start(self.source.line_of(start) + line - 1).max(start);
                let mut characters = text[line_start..].char_indices().map(|(at, _)| line_start + at);
                characters.nth(position.position().unwrap_or(1) - 1).unwrap_or(text.len())
            }
        };
        let length = text[offset..].find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(0);
        self.source.place(Span::new(offset, offset + length))
    }

    fn mistake(&self, message: String, hint: &str) -> Interruption {
        Interruption::Mistake(Diagnostic::error(message).at(self.place(Position::NONE)).hint(hint))
    }

    pub fn incomparable(&self, first: &Score, second: &Score) -> Interruption {
        self.mistake(
            format!("the scores {first} and {second} cannot be compared"),
            "give every plan the same kind of score",
        )
    }
}
