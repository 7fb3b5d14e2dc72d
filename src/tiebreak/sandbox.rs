//! A Rhai engine that can only compute, within limits, and whose errors point into the user's file.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rhai::module_resolvers::DummyModuleResolver;
use rhai::{Dynamic, Engine, EvalAltResult, Position, Scope};

use super::rule::Host;
use super::script::{Function, Script, register_cases};
use super::watch::{Halt, Thrown, Watch};
use super::{api, builtins, sizes};
use crate::base::{Diagnostic, Result, Source, did_you_mean, printable};
use crate::decide::{Interruption, Settling};
use crate::model::{Block, Model};
use crate::solvers::Budget;

const OPERATIONS_PER_CALL: u64 = 10_000_000;
const OPERATIONS_IN_ALL: u64 = 2_000_000_000;
/// One operation on a large array can be slow, so counting them does not bound the time.
const TIME_PER_CALL: Duration = Duration::from_secs(1);
const CALL_DEPTH: usize = 48;
const ITEMS: usize = 100_000;
const TEXT_BYTES: usize = 1_000_000;

pub(super) struct Sandbox {
    engine: Engine,
    pub watch: Rc<Watch>,
    call_ends: Rc<Cell<Instant>>,
    measures_always: Rc<Cell<bool>>,
    time_per_call: Duration,
    sizes: (usize, usize),
}

impl Sandbox {
    pub fn new(model: &Arc<Model>, host: &Host, budget: Budget) -> Sandbox {
        // The limits grow with the data, so that a script can always walk through a plan or a table.
        let data = model.values.atoms().len()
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
        builtins::register(&mut engine);
        register_cases(&mut engine);

        let printer = host.printer.clone();
        let print =
            move |text: &str| printer.iter().for_each(|print| text.lines().for_each(|line| print(&printable(line))));
        engine.on_print(print.clone()).on_debug(move |text, _, _| print(text));

        let watch = Rc::new(Watch::default());
        let (shared, deadline, cancel) = (watch.clone(), budget.deadline, budget.cancel.clone());
        let (call_ends, measures_always) = (Rc::new(Cell::new(Instant::now())), Rc::default());
        let (end, done) = (call_ends.clone(), Cell::new(0));
        engine.on_progress(move |in_call| {
            let in_all = done.replace(done.get() + 1);
            if in_all % 16 == 0 {
                let now = Instant::now();
                if cancel.load(Ordering::Relaxed) || deadline.is_some_and(|deadline| now >= deadline) {
                    shared.halt(Halt::Stopped);
                } else if in_call > operations {
                    shared.halt(Halt::Limit(format!("{operations} operations on one plan")));
                } else if in_all > OPERATIONS_IN_ALL {
                    shared.halt(Halt::Limit(format!("{OPERATIONS_IN_ALL} operations on all plans")));
                } else if now >= end.get() {
                    shared.halt(Halt::Limit(format!("{} s of operations on one plan", time_per_call.as_secs())));
                }
            }
            shared.halt.borrow().is_some().then_some(Dynamic::UNIT)
        });
        sizes::watch_variables(&mut engine, &watch, &measures_always);
        api::register(&mut engine, model, &watch);
        host.setups.iter().for_each(|setup| setup(&mut engine));
        Sandbox { engine, watch, call_ends, measures_always, time_per_call, sizes }
    }

    pub fn compile(&self, source: &Arc<Source>, block: Option<Block>) -> Result<Script> {
        Script::compile(&self.engine, source, block)
    }

    /// Runs the script's function on a plan, two plans or an option.
    pub fn call(&self, script: &Script, mut arguments: Vec<Dynamic>) -> Settling<Dynamic> {
        self.call_ends.set(Instant::now() + self.time_per_call);
        self.measures_always.set(script.curries);
        let call = || -> Thrown<Dynamic> {
            let mut scope = Scope::new();
            if script.block.is_none() {
                return self.engine.call_fn(&mut scope, &script.ast, script.function.name(), arguments);
            }
            let name = if script.function == Function::Score { "plan" } else { "option" };
            self.engine.eval_ast_with_scope(scope.push_dynamic(name, arguments.remove(0)), &script.ast)
        };
        let result = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| Err("a built-in function failed".into()));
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
        EvalAltResult::ErrorVariableNotFound(name, _) if name == "plan" || name == "option" => {
            Some("`tiebreak { … }` sees `plan`; `tiebreak by weight`, `by priority` and `by share` see `option`".into())
        }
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
