//! Limits on a script's values. Rhai measures one only after it is made, and never looks inside a function's.

use std::cell::Cell;
use std::rc::Rc;

use rhai::{Array, Blob, Dynamic, Engine, EvalAltResult, FnPtr, Map, Position};
use rustc_hash::FxHashSet;

use super::watch::{Halt, Thrown, Watch};

/// Rhai copies, prints and drops values by recursion.
const DEEPEST: usize = 100;
/// How many items may be walked through for each use of a variable.
const ITEMS_PER_USE: i64 = 16;

#[derive(Default)]
pub(super) struct Size {
    items: usize,
    bytes: usize,
    is_too_deep: bool,
    /// Closures share what they capture, and may capture themselves.
    shared: FxHashSet<*const Dynamic>,
}

impl Size {
    pub fn add(&mut self, value: &Dynamic) {
        self.add_at(value, 0);
    }

    fn add_at(&mut self, value: &Dynamic, depth: usize) {
        self.items += 1;
        self.is_too_deep |= depth > DEEPEST;
        if self.is_too_deep {
            return;
        }
        if value.is_shared() {
            if let Some(inner) = value.read_lock::<Dynamic>().filter(|inner| self.shared.insert(&**inner)) {
                self.add_at(&inner, depth);
            }
        } else if let Some(items) = value.read_lock::<Array>() {
            items.iter().for_each(|item| self.add_at(item, depth + 1));
        } else if let Some(items) = value.read_lock::<Map>() {
            items.values().for_each(|item| self.add_at(item, depth + 1));
        } else if let Some(function) = value.read_lock::<FnPtr>() {
            function.iter_curry().for_each(|item| self.add_at(item, depth + 1));
        } else if let Ok(text) = value.as_immutable_string_ref() {
            self.bytes += text.len();
        } else if let Some(bytes) = value.read_lock::<Blob>() {
            self.items += bytes.len();
        }
    }

    /// Fails if this many copies would pass the engine's limits, which count arrays and maps apart.
    pub fn check(&self, copies: usize, engine: &Engine) -> Thrown<()> {
        if self.items.saturating_mul(copies) > engine.max_array_size() + engine.max_map_size() {
            return Err(too_large("Size of array"));
        }
        check_bytes(self.bytes.saturating_mul(copies), engine)
    }
}

fn too_large(what: &str) -> Box<EvalAltResult> {
    EvalAltResult::ErrorDataTooLarge(what.into(), Position::NONE).into()
}

pub(super) fn check_bytes(bytes: usize, engine: &Engine) -> Thrown<()> {
    if bytes > engine.max_string_size() { Err(too_large("Length of string")) } else { Ok(()) }
}

/// A value can only grow deeper by being read, so variables are measured as they are used: large ones now and then,
/// or all of them every time once `is_strict` is set.
pub(super) fn watch_variables(engine: &mut Engine, watch: &Rc<Watch>, is_strict: &Rc<Cell<bool>>) {
    let (watch, is_strict, credit) = (watch.clone(), is_strict.clone(), Cell::new(0));
    #[expect(deprecated, reason = "Rhai marks this as volatile, not as outdated")]
    engine.on_var(move |name, _, context| {
        credit.set(0.min(credit.get() + ITEMS_PER_USE));
        if let Some(value) = (credit.get() == 0 || is_strict.get()).then(|| context.scope().get(name)).flatten() {
            let mut size = Size::default();
            size.add(value);
            credit.set(-(size.items as i64));
            if size.is_too_deep {
                watch.halt(Halt::Limit(format!("{DEEPEST} levels of arrays, maps or closures within each other")));
            } else if is_strict.get() {
                size.check(1, context.engine())?;
            }
        }
        Ok(None)
    });
}
