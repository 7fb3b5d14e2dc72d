//! Stand-ins for those of Rhai's own functions that swallow an error, ignore a result, hang, panic or take all memory.

use std::cmp::Ordering;

use rhai::{Array, Dynamic, Engine, FnPtr, ImmutableString, Map, NativeCallContext as Call};
use rust_decimal::{Decimal, MathematicalOps};

use super::sizes::{Size, check_bytes};
use super::sorting::sorted;
use super::watch::Thrown;

pub(super) fn register(engine: &mut Engine) {
    register_sorts(engine);
    register_tests(engine);
    register_growth(engine);
    register_mathematics(engine);
    engine.register_fn("sleep", |_: i64| -> Thrown<()> { Err("a tie-break script cannot sleep".into()) });
}

/// Registers a method of arrays that takes a function, or the name of one.
fn with_function<T: Clone + 'static>(
    engine: &mut Engine,
    name: &str,
    method: fn(&Call, &mut Array, &FnPtr) -> Thrown<T>,
) {
    engine.register_fn(name, move |call: Call, items: &mut Array, function: FnPtr| method(&call, items, &function));
    engine.register_fn(name, move |call: Call, items: &mut Array, function: &str| {
        method(&call, items, &FnPtr::new(function)?)
    });
}

/// Rhai takes whatever is not `true` for false. Only a function that ends without a value may mean that.
fn truth(value: Dynamic) -> Thrown<bool> {
    let message = || format!("the function gives {value:?}, where true or false is needed");
    if value.is_unit() { Ok(false) } else { value.as_bool().map_err(|_| message().into()) }
}

fn sort(call: &Call, items: &mut Array, comparer: &FnPtr) -> Thrown<()> {
    let mut is_ahead = |first: &Dynamic, second: &Dynamic| {
        let order = comparer.call_raw(call, None, [first.clone(), second.clone()])?;
        let number = order.as_int().map(Decimal::from).or_else(|_| order.as_decimal());
        let message = |_| format!("the comparer gives {order:?}, where a number, true or false is needed").into();
        number.map(|number| number < Decimal::ZERO).or_else(|_| order.as_bool()).map_err(message)
    };
    sorted(items.clone(), &mut is_ahead).map(|in_order| *items = in_order)
}

fn dedup(call: &Call, items: &mut Array, are_same: &FnPtr) -> Thrown<()> {
    let mut kept = Array::new();
    for item in items.iter() {
        let repeats = |last: &Dynamic| truth(are_same.call_raw(call, None, [last.clone(), item.clone()])?);
        if !kept.last().map_or(Ok(false), repeats)? {
            kept.push(item.clone());
        }
    }
    *items = kept;
    Ok(())
}

fn register_sorts(engine: &mut Engine) {
    ["sort", "sort_by"].into_iter().for_each(|name| with_function(engine, name, sort));
    for name in ["order", "order_by"] {
        with_function(engine, name, |call, items, comparer| {
            let mut copy = items.clone();
            sort(call, &mut copy, comparer).map(|()| copy)
        });
    }
    with_function(engine, "dedup", dedup);
}

/// Rhai passes the item as an argument or as `this`, and its place too if the function takes that.
fn apply(call: &Call, function: &FnPtr, item: &mut Dynamic, place: usize) -> Thrown<Dynamic> {
    function.call_raw_with_extra_args(call.fn_name(), call, Some(item), [], [(place as i64).into()], Some(0))
}

/// The place of the first item from `start` on, counted from the end if below 0, for which the test gives `wanted`.
fn position(call: &Call, items: &mut Array, test: &FnPtr, start: i64, wanted: bool) -> Thrown<Option<usize>> {
    let start = if start < 0 { start.saturating_add(items.len() as i64).max(0) } else { start };
    for (place, item) in items.iter_mut().enumerate().skip(start as usize) {
        if truth(apply(call, test, item, place)?)? == wanted {
            return Ok(Some(place));
        }
    }
    Ok(None)
}

fn index_of(call: &Call, items: &mut Array, test: &FnPtr, start: i64) -> Thrown<i64> {
    Ok(position(call, items, test, start, true)?.map_or(-1, |place| place as i64))
}

fn find(call: &Call, items: &mut Array, test: &FnPtr, start: i64) -> Thrown<Dynamic> {
    Ok(position(call, items, test, start, true)?.map_or(Dynamic::UNIT, |place| items[place].clone()))
}

/// The items that fail the test, and those that pass it.
fn partition(call: &Call, items: &mut Array, test: &FnPtr) -> Thrown<[Array; 2]> {
    let mut parts = [Array::new(), Array::new()];
    for (place, item) in items.iter_mut().enumerate() {
        parts[usize::from(truth(apply(call, test, item, place)?)?)].push(item.clone());
    }
    Ok(parts)
}

fn apply_to_entry(call: &Call, function: &FnPtr, key: &str, item: &mut Dynamic) -> Thrown<Dynamic> {
    function.call_raw_with_extra_args(call.fn_name(), call, Some(item), [key.into()], [], Some(1))
}

fn partition_map(call: &Call, entries: &mut Map, test: &FnPtr) -> Thrown<[Map; 2]> {
    let mut parts = [Map::new(), Map::new()];
    for (key, item) in entries {
        parts[usize::from(truth(apply_to_entry(call, test, key, item)?)?)].insert(key.clone(), item.clone());
    }
    Ok(parts)
}

fn keep<T>(place: &mut T, kept: T, others: T) -> T {
    *place = kept;
    others
}

fn register_tests(engine: &mut Engine) {
    with_function(engine, "some", |call, items, test| Ok(position(call, items, test, 0, true)?.is_some()));
    with_function(engine, "all", |call, items, test| Ok(position(call, items, test, 0, false)?.is_none()));
    with_function(engine, "filter", |call, items, test| partition(call, items, test).map(|[_, passed]| passed));
    with_function(engine, "drain", |call, items, test| {
        partition(call, items, test).map(|[failed, passed]| keep(items, failed, passed))
    });
    with_function(engine, "retain", |call, items, test| {
        partition(call, items, test).map(|[failed, passed]| keep(items, passed, failed))
    });
    engine
        .register_fn("index_of", |call: Call, items: &mut Array, test: FnPtr| index_of(&call, items, &test, 0))
        .register_fn("index_of", |call: Call, items: &mut Array, test: FnPtr, start| {
            index_of(&call, items, &test, start)
        })
        .register_fn("find", |call: Call, items: &mut Array, test: FnPtr| find(&call, items, &test, 0))
        .register_fn("find", |call: Call, items: &mut Array, test: FnPtr, start| find(&call, items, &test, start))
        .register_fn("filter", |call: Call, entries: &mut Map, test: FnPtr| {
            partition_map(&call, entries, &test).map(|[_, passed]| passed)
        })
        .register_fn("drain", |call: Call, entries: &mut Map, test: FnPtr| {
            partition_map(&call, entries, &test).map(|[failed, passed]| keep(entries, failed, passed))
        })
        .register_fn("retain", |call: Call, entries: &mut Map, test: FnPtr| {
            partition_map(&call, entries, &test).map(|[failed, passed]| keep(entries, passed, failed))
        });
}

/// Gathers values for as long as they stay within the limits together.
fn measured(call: &Call, values: impl Iterator<Item = Thrown<Dynamic>>) -> Thrown<Array> {
    let mut size = Size::default();
    let admit = |value: Thrown<Dynamic>| {
        value.iter().for_each(|value| size.add(value));
        size.check(1, call.engine()).and(value)
    };
    values.map(admit).collect()
}

fn replace(call: &Call, text: &mut ImmutableString, old: &str, new: &str) -> Thrown<()> {
    if !text.is_empty() {
        check_bytes(text.matches(old).count().saturating_mul(new.len()), call.engine())?;
        *text = text.replace(old, new).into();
    }
    Ok(())
}

fn pad(call: Call, text: &mut ImmutableString, length: i64, padding: &str) -> Thrown<()> {
    let missing = usize::try_from(length).unwrap_or(0).saturating_sub(text.chars().count());
    if missing > 0 && padding.is_empty() {
        return Err("a text cannot be padded with nothing".into());
    }
    check_bytes(missing, call.engine()).map(|()| text.make_mut().extend(padding.chars().cycle().take(missing)))
}

fn register_growth(engine: &mut Engine) {
    with_function(engine, "map", |call, items, function| {
        measured(call, items.iter_mut().enumerate().map(|(place, item)| apply(call, function, item, place)))
    });
    engine
        .register_fn("map", |call: Call, entries: &mut Map, function: FnPtr| {
            let values = entries.iter_mut().map(|(key, item)| apply_to_entry(&call, &function, key, item));
            measured(&call, values).map(|values| entries.keys().cloned().zip(values).collect::<Map>())
        })
        .register_fn("zip", |call: Call, first: &mut Array, second: Array, function: FnPtr| {
            let pair = |(place, (first, second)): (i64, (&Dynamic, Dynamic))| {
                function.call_raw_with_extra_args("zip", &call, None, [first.clone(), second], [place.into()], None)
            };
            measured(&call, (0..).zip(first.iter().zip(second)).map(pair))
        })
        .register_fn("pad", |call: Call, items: &mut Array, length: i64, item: Dynamic| {
            let (missing, mut size) =
                (usize::try_from(length).unwrap_or(0).saturating_sub(items.len()), Size::default());
            size.add(&item);
            size.check(missing, call.engine()).map(|()| items.extend(std::iter::repeat_n(item, missing)))
        })
        .register_fn("pad", pad)
        .register_fn("replace", |call: Call, text: &mut ImmutableString, old: &str, new: &str| {
            replace(&call, text, old, new)
        })
        .register_fn("replace", |call: Call, text: &mut ImmutableString, old: char, new: &str| {
            replace(&call, text, &old.to_string(), new)
        });
}

/// Newton's method, as the library has it, which can end by swinging between two neighbours.
fn square_root(number: Decimal) -> Option<Decimal> {
    const MOST_STEPS: usize = 999;
    let mut root = match number.cmp(&Decimal::ZERO) {
        Ordering::Less => return None,
        Ordering::Equal => return Some(Decimal::ZERO),
        Ordering::Greater => Some(number / Decimal::TWO).filter(|half| !half.is_zero()).unwrap_or(number),
    };
    for _ in 0..MOST_STEPS {
        let next = root.checked_add(number.checked_div(root)?)? / Decimal::TWO;
        if std::mem::replace(&mut root, next) == next {
            break;
        }
    }
    Some(root)
}

fn register_mathematics(engine: &mut Engine) {
    let mut checked = |name: &'static str, function: fn(Decimal) -> Option<Decimal>| {
        engine.register_fn(name, move |number: Decimal| -> Thrown<Decimal> {
            function(number).ok_or_else(|| format!("`{name}` has no value at {number}").into())
        });
    };
    checked("sin", |angle| angle.checked_sin());
    checked("cos", |angle| angle.checked_cos());
    checked("tan", |angle| angle.checked_tan());
    checked("sqrt", square_root);
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Calls each of Rhai's functions on awkward values. A panic or a hang fails the test.
    #[test]
    fn no_function_panics() {
        let mut engine = Engine::new();
        engine
            .set_max_array_size(1_000)
            .set_max_map_size(1_000)
            .set_max_string_size(1_000)
            .on_print(|_| {})
            .on_debug(|_, _, _| {});
        let signature =
            |function: rhai::FuncInfo| Some((function.metadata.name.to_string(), function.metadata.num_params));
        let functions = BTreeSet::from_iter(engine.collect_fn_metadata(None, signature, true));
        register(&mut engine);
        let values = r#"[0, 1, -1, 64, 9223372036854775807, -9223372036854775807 - 1, 0.0, PI() / 2, -0.5, 0.0000000000000000000000000001,
            79228162514264337593543950335.0, "", "é b", 'é', [], [1, [2]], #{ a: 1 }, blob(9), 2..1, 0..=9223372036854775807]"#;
        let (values, mut calls) = (engine.eval::<Array>(values).unwrap(), 0);
        let mut random = fastrand::Rng::with_seed(0);
        for (name, count) in functions.iter().filter(|(name, _)| !name.contains('$') && name != "exit") {
            let names = &["a", "b", "c", "d"][..*count];
            let is_operator = !name.starts_with(char::is_alphabetic) && *count == 2;
            let text = if is_operator { format!("a {name} b") } else { format!("{name}({})", names.join(", ")) };
            let Ok(call) = engine.compile(&text) else { continue };
            for _ in 0..(3 * values.len().pow(*count as u32)).min(6_000) {
                let mut scope = rhai::Scope::new();
                names
                    .iter()
                    .for_each(|&name| _ = scope.push_dynamic(name, values[random.usize(..values.len())].clone()));
                calls += usize::from(engine.eval_ast_with_scope::<Dynamic>(&mut scope, &call).is_ok());
            }
        }
        assert!(functions.len() > 150 && calls > 10_000, "{} functions gave {calls} values", functions.len());
    }
}
