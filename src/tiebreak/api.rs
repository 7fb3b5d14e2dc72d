//! What a script can ask about a plan and its scenario.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use rhai::{Array, Dynamic, Engine, Map, NativeCallContext};
use rust_decimal::Decimal;

use super::draws;
use super::watch::{Halt, Thrown, Watch};
use crate::base::{Diagnostic, Result, did_you_mean, unknown_option};
use crate::model::{Atom, Constant, Content, Model, Number, Resource};
use crate::outcome::Plan;

pub(super) const NAMES: [&str; 8] = ["has", "count", "total", "slack", "param", "table", "lottery", "draw"];

/// An option, and its count if it is seen as part of a plan.
#[derive(Clone, PartialEq)]
pub(super) struct Taken {
    pub option: u32,
    pub count: Option<i64>,
}

/// The scenario as scripts see it. Scripts ask for the same names on every plan, so each is looked up once.
struct Api {
    model: Arc<Model>,
    watch: Rc<Watch>,
    options: RefCell<HashMap<String, u32>>,
    attributes: RefCell<HashMap<String, u32>>,
    slices: RefCell<HashMap<String, Rc<[Option<Atom>]>>>,
}

pub(super) fn register(engine: &mut Engine, model: &Arc<Model>, watch: &Rc<Watch>) {
    let api = Rc::new(Api {
        model: model.clone(),
        watch: watch.clone(),
        options: Default::default(),
        attributes: Default::default(),
        slices: Default::default(),
    });
    engine.register_type_with_name::<Plan>("Plan").register_type_with_name::<Taken>("Option");

    let mut by_name = |name: &str, function: fn(&Api, &Plan, &str) -> Result<Dynamic>| {
        let api = api.clone();
        engine.register_fn(name, move |call: NativeCallContext, plan: &mut Plan, name: &str| {
            api.thrown(&call, function(&api, plan, name))
        });
    };
    by_name("has", |api, plan, name| Ok((plan.choice().count(api.option(name)?) > 0).into()));
    by_name("count", Api::count);
    by_name("total", |api, plan, name| amount(api.total(plan, name)?));
    by_name("slack", Api::slack);

    let mut of_plan = |name: &str, function: fn(&Plan) -> Result<Array>| {
        let api = api.clone();
        engine.register_get(name, move |call: NativeCallContext, plan: &mut Plan| api.thrown(&call, function(plan)));
    };
    of_plan("chosen", |plan| {
        Ok(plan.choice().iter().map(|(option, count)| Dynamic::from(Taken { option, count: Some(count) })).collect())
    });
    of_plan("objectives", |plan| plan.objectives().into_iter().map(amount).collect());
    of_plan("schedule", schedule);

    let mut of_option = |name: &str, function: fn(&Api, &Taken) -> Result<Dynamic>| {
        let api = api.clone();
        engine.register_get(name, move |call: NativeCallContext, taken: &mut Taken| {
            api.thrown(&call, function(&api, taken))
        });
    };
    of_option("name", |api, taken| Ok(api.model.option_name(taken.option).into()));
    of_option("family", |api, taken| Ok(api.model.pool.plain(api.model.options.head(taken.option)).into()));
    of_option("count", |api, taken| {
        let unknown = || {
            Diagnostic::error("an option has no count here").hint("speak of one unit; Allot multiplies by the count")
        };
        api.counted(std::iter::once((taken.option, taken.count.ok_or_else(unknown)?)))
    });
    of_option("keys", |api, taken| {
        api.model
            .options
            .keys(taken.option)
            .iter()
            .map(|&key| api.key(key))
            .collect::<Result<Array>>()
            .map(Dynamic::from)
    });

    let mut of_scenario = |name: &str, function: fn(&Api, &str) -> Result<Dynamic>| {
        let api = api.clone();
        engine.register_fn(name, move |call: NativeCallContext, name: &str| api.thrown(&call, function(&api, name)));
    };
    of_scenario("param", Api::param);
    of_scenario("table", Api::table);

    for name in ["to_string", "to_debug"] {
        let model = model.clone();
        engine.register_fn(name, move |taken: &mut Taken| model.option_name(taken.option));
        engine.register_fn(name, |plan: &mut Plan| {
            plan.chosen().map(|chosen| chosen.option).collect::<Vec<_>>().join(", ")
        });
    }
    engine.register_fn("==", |first: &mut Taken, second: Taken| *first == second);
    engine.register_fn("!=", |first: &mut Taken, second: Taken| *first != second);
    register_draws(engine, &api);
    engine.register_indexer_get(move |call: NativeCallContext, taken: &mut Taken, name: &str| {
        let value = api.attribute(name).map(|attribute| api.model.value(taken.option, attribute));
        api.thrown(&call, value.and_then(|value| value.map_or(amount(Number::ZERO), |atom| api.value(atom))))
    });
}

/// Amounts are decimals, even whole ones, so that dividing them never truncates.
fn amount(number: Number) -> Result<Dynamic> {
    let decimal = |whole: i128| Decimal::try_from_i128_with_scale(whole, 0).ok();
    let exact = || match number.as_whole() {
        Some(whole) => decimal(whole),
        None => decimal(number.numerator())?.checked_div(decimal(number.denominator())?),
    };
    let value = exact().or_else(|| number.to_decimal(28).parse().ok());
    value
        .map(Dynamic::from_decimal)
        .ok_or_else(|| Diagnostic::error(format!("{number} passes the limit of 28 digits for a script")))
}

fn schedule(plan: &Plan) -> Result<Array> {
    const MOST_TURNS: usize = 1_000_000;
    if plan.schedule().nth(MOST_TURNS).is_some() {
        return Err(Diagnostic::error(format!("the schedule passes the limit of {MOST_TURNS} rows for a script")));
    }
    let row = |turn: crate::outcome::Turn| {
        let fields = [
            ("option", turn.option.into()),
            ("queue", turn.queue.into()),
            ("start", amount(turn.start)?),
            ("finish", amount(turn.finish)?),
        ];
        Ok(fields.into_iter().map(|(name, value)| (name.into(), value)).collect::<Map>().into())
    };
    plan.schedule().map(row).collect()
}

fn register_draws(engine: &mut Engine, api: &Rc<Api>) {
    let drawn = |seed: &str, key: &str| Decimal::new(draws::digits(seed, key), draws::PLACES);
    let (for_plans, for_keys) = (api.clone(), api.clone());
    engine.register_fn("lottery", move |plan: &mut Plan, seed: Dynamic| {
        let seed = as_text(&seed);
        for_plans.watch.lottery_seed.borrow_mut().get_or_insert_with(|| seed.clone());
        drawn(&seed, &draws::plan_key(plan))
    });
    engine.register_fn("draw", move |call: NativeCallContext, seed: Dynamic, key: Dynamic| -> Thrown<Decimal> {
        if let Some(taken) = key.read_lock::<Taken>() {
            return Ok(drawn(&as_text(&seed), &for_keys.model.option_name(taken.option)));
        }
        let key = if key.is_string() || key.is_decimal() {
            as_text(&key)
        } else {
            call.call_native_fn::<rhai::ImmutableString>("to_string", (key,))?.into()
        };
        Ok(drawn(&as_text(&seed), &key))
    });
}

/// A number has one spelling, whatever its type and its trailing zeros.
pub(super) fn as_text(value: &Dynamic) -> String {
    value.as_decimal().map_or_else(|_| value.to_string(), |number| number.normalize().to_string())
}

fn remembered<T: Clone>(
    cache: &RefCell<HashMap<String, T>>,
    name: &str,
    find: impl FnOnce() -> Result<T>,
) -> Result<T> {
    if let Some(found) = cache.borrow().get(name) {
        return Ok(found.clone());
    }
    find().inspect(|found| drop(cache.borrow_mut().insert(name.to_owned(), found.clone())))
}

fn unknown(kind: &str, name: &str, known: impl Iterator<Item = String>) -> Diagnostic {
    let known: Vec<String> = known.take(10_000).collect();
    let listed = || (!known.is_empty()).then(|| format!("there are: {}", known[..known.len().min(20)].join(", ")));
    Diagnostic::error(format!("there is no {kind} `{name}`")).maybe_hint(did_you_mean(name, &known).or_else(listed))
}

impl Api {
    fn thrown<T>(&self, call: &NativeCallContext, result: Result<T>) -> Thrown<T> {
        result.map_err(|mistake| {
            let message = mistake.message().into();
            self.watch.halt(Halt::Mistake(mistake, call.call_position()));
            message
        })
    }

    fn option(&self, name: &str) -> Result<u32> {
        remembered(&self.options, name, || {
            self.model.find_option(name).ok_or_else(|| unknown_option(name, self.model.option_names()))
        })
    }

    fn attribute(&self, name: &str) -> Result<u32> {
        let known = || self.model.attributes.ids().map(|attribute| self.model.attribute_name(attribute));
        remembered(&self.attributes, name, || {
            self.model.find_attribute(name).ok_or_else(|| unknown("attribute", name, known()))
        })
    }

    fn count(&self, plan: &Plan, name: &str) -> Result<Dynamic> {
        let model = &self.model;
        let pattern = remembered(&self.slices, name, || {
            model.find_selection(name).map(Rc::from).ok_or_else(|| match name.contains('[') {
                true => unknown_option(name, model.option_names()),
                false => {
                    unknown("family of options", name, model.families.iter().map(|&family| model.pool.plain(family)))
                }
            })
        })?;
        self.counted(plan.choice().iter().filter(|&(option, _)| model.option_matches(option, &pattern)))
    }

    /// A whole number, unless the scenario has a `step`.
    fn counted(&self, mut taken: impl Iterator<Item = (u32, i64)>) -> Result<Dynamic> {
        if !self.model.has_steps() {
            return Ok(taken.map(|(_, count)| count).fold(0, i64::saturating_add).into());
        }
        let sum = taken.try_fold(Number::ZERO, |sum, (option, count)| sum.plus(self.model.quantity(option, count)));
        amount(sum.ok_or_else(|| Diagnostic::error("this count passes the limit of exact arithmetic"))?)
    }

    fn total(&self, plan: &Plan, name: &str) -> Result<Number> {
        if self.model.amounts.iter().any(|amount| amount.name == name) {
            return plan.total(name).ok_or_else(|| Diagnostic::error(format!("`{name}` has no value on this plan")));
        }
        plan.total_of(self.attribute(name)?).ok_or_else(|| {
            Diagnostic::error(format!("`{name}` has no total: it is not a number on every chosen option"))
                .hint(format!("go through `plan.chosen`, and read `o[\"{name}\"]`"))
        })
    }

    fn slack(&self, plan: &Plan, name: &str) -> Result<Dynamic> {
        let (model, attribute) = (&self.model, self.model.find_attribute(name));
        let groups = || model.resources.iter().filter(|resource| Some(resource.attribute) == attribute).collect();
        let whole = attribute.and_then(|attribute| model.resource_on(attribute));
        let resources: Vec<&Resource> = whole.map_or_else(groups, |whole| vec![whole]);
        if resources.is_empty() {
            let known = model.resources.iter().map(|resource| model.attribute_name(resource.attribute));
            return Err(unknown("resource", name, known));
        }
        let slack = |resource: &&Resource| {
            let total = plan.use_of(resource)?;
            resource.high.map(|high| high.minus(total)).or_else(|| resource.low.map(|low| total.minus(low)))?
        };
        // Of a limit on each group, the tightest group counts.
        amount(
            resources
                .iter()
                .map(slack)
                .min()
                .flatten()
                .ok_or_else(|| Diagnostic::error(format!("`{name}` has no limit, so it has no slack")))?,
        )
    }

    fn value(&self, atom: Atom) -> Result<Dynamic> {
        match self.model.pool.content(atom) {
            Content::Number(number) => amount(number),
            Content::Text(text) => Ok(text.into()),
            Content::Fault(fault) => Err(Diagnostic::error(fault.problem.clone()).hint(fault.hint.clone())),
        }
    }

    fn key(&self, atom: Atom) -> Result<Dynamic> {
        let whole = self
            .model
            .pool
            .amount(atom)
            .filter(|_| atom.is_number())
            .and_then(|number| i64::try_from(number.as_whole()?).ok());
        whole.map_or_else(|| self.value(atom), |whole| Ok(whole.into()))
    }

    fn row(&self, table: u32, row: usize) -> Result<Dynamic> {
        let cells = self.model.tables[table as usize]
            .columns
            .iter()
            .map(|column| Ok((column.name.as_str().into(), self.value(column.cells[row])?)));
        cells.collect::<Result<Map>>().map(Dynamic::from)
    }

    fn table(&self, name: &str) -> Result<Dynamic> {
        let tables = &self.model.table_names;
        let &(_, table) = tables
            .iter()
            .find(|(known, _)| known == name)
            .ok_or_else(|| unknown("table", name, tables.iter().map(|(known, _)| known.clone())))?;
        (0..self.model.tables[table as usize].rows)
            .map(|row| self.row(table, row))
            .collect::<Result<Array>>()
            .map(Dynamic::from)
    }

    fn param(&self, name: &str) -> Result<Dynamic> {
        let constants = &self.model.constants;
        let found = constants.iter().find(|(known, _)| known == name);
        self.constant(
            &found
                .ok_or_else(|| unknown("top-level constant", name, constants.iter().map(|(known, _)| known.clone())))?
                .1,
        )
    }

    fn constant(&self, constant: &Constant) -> Result<Dynamic> {
        match constant {
            Constant::Atom(atom) => self.value(*atom),
            Constant::Truth(truth) => Ok((*truth).into()),
            Constant::Row { table, row } => self.row(*table, *row as usize),
            Constant::List(items) => {
                items.iter().map(|item| self.constant(item)).collect::<Result<Array>>().map(Dynamic::from)
            }
        }
    }
}
