//! Options with their attributes, as tables.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use crate::model::{Atom, Model, Number, Shown, fold_name};
use crate::outcome::{Cell, Plan, Stretch, View};

/// Where more attributes than this would be mostly empty columns, they share one.
const MOST_SPARSE_COLUMNS: usize = 8;
/// A table with more attributes than this shows only those that matter.
const MOST_PLAIN_COLUMNS: usize = 6;
const TIMING: [&str; 3] = ["queue", "start", "finish"];

/// The attributes that any of these options has, apart from queues, in declared order.
fn attributes_of(model: &Model, options: impl Iterator<Item = u32>, skips_keys: bool) -> Vec<u32> {
    let (mut is_shown, mut is_totalled) = (vec![false; model.attributes.len()], vec![false; model.attributes.len()]);
    model.totalled.iter().for_each(|&attribute| is_totalled[attribute as usize] = true);
    for option in options {
        let named = if skips_keys { model.named_keys(option) } else { &[] };
        for (attribute, value) in model.values.of(option) {
            let is_key =
                if named.is_empty() { model.options.keys(option).contains(&value) } else { named.contains(&attribute) };
            is_shown[attribute as usize] |= !(skips_keys && is_key && !is_totalled[attribute as usize]);
        }
    }
    model.queues.attributes.iter().for_each(|&queue| is_shown[queue as usize] = false);
    model.attributes.ids().filter(|&attribute| is_shown[attribute as usize]).collect()
}

/// Of many attributes, those that the scenario uses, and one that says what each row is.
fn narrowed(model: &Model, options: &[(u32, i64)], mut attributes: Vec<u32>) -> Vec<u32> {
    const NAMES: [&str; 4] = ["name", "title", "label", "description"];
    if attributes.len() > MOST_PLAIN_COLUMNS {
        let is_called_name = |attribute: &&u32| {
            fold_name(&model.attribute_name(**attribute)).rsplit('_').next().is_some_and(|word| NAMES.contains(&word))
        };
        let tells_rows_apart = |attribute: &&u32| {
            let mut seen = HashSet::new();
            let value = |&(option, _): &(u32, i64)| model.value(option, **attribute);
            options.iter().map(value).all(|value| value.is_some_and(|value| !value.is_number() && seen.insert(value)))
        };
        let has_words =
            options.iter().all(|&(option, _)| model.options.keys(option).iter().any(|key| !key.is_number()));
        let other = || attributes.iter().filter(|_| !has_words).find(tells_rows_apart);
        let name = attributes.iter().find(is_called_name).or_else(other).copied();
        attributes.retain(|&attribute| model.is_named[attribute as usize] || Some(attribute) == name);
    }
    attributes
}

fn timing(model: &Model, stretch: Option<&Stretch>) -> [Cell; 3] {
    stretch.map_or([Cell::Empty, Cell::Empty, Cell::Empty], |stretch| {
        [Cell::Text(model.attribute_name(stretch.queue)), Cell::Number(stretch.start), Cell::Number(stretch.finish)]
    })
}

fn stretches(plan: &Plan) -> HashMap<u32, Stretch> {
    plan.stretches().into_iter().map(|stretch| (stretch.option, stretch)).collect()
}

/// Options and their counts, with rows for the first `most`. A count of 0 shows the option as it is declared.
fn table(model: &Model, all: &[(u32, i64)], key_attributes: &[u32], most: usize, has_total: bool) -> View {
    let (shown, mut view) = (&all[..all.len().min(most)], View::default());
    let mut attributes = attributes_of(model, shown.iter().map(|&(option, _)| option), true);
    let is_keyed = |attribute: &u32| !model.attributes.keys(*attribute).is_empty();
    let folds_keyed = attributes.iter().filter(|attribute| is_keyed(attribute)).count() > MOST_SPARSE_COLUMNS;
    attributes.retain(|attribute| !(folds_keyed && is_keyed(attribute)));
    let attributes = if has_total { narrowed(model, shown, attributes) } else { attributes };
    let columns: Vec<(u32, bool)> = attributes.into_iter().map(|it| (it, model.totalled.contains(&it))).collect();
    let quantity = |&(option, count): &(u32, i64)| if count == 0 { Number::ONE } else { model.quantity(option, count) };
    let has_counts = all.iter().any(|row| quantity(row) != Number::ONE);
    view.add_names(key_attributes.is_empty().then_some("option"));
    view.add_names(key_attributes.iter().map(|&attribute| model.attribute_name(attribute)));
    let lead = view.columns.len();
    view.add_amounts(has_counts.then_some("count"));
    for &(attribute, is_amount) in &columns {
        view.columns.push(model.attribute_name(attribute));
        view.are_amounts.push(is_amount);
    }
    view.add_names(folds_keyed.then_some("also"));
    let line_total =
        |row: &(u32, i64), attribute| model.pool.amount(model.value(row.0, attribute)?)?.times(quantity(row));
    for row @ &(option, _) in shown {
        let mut cells: Vec<Cell> = match key_attributes {
            [] => vec![Cell::Text(model.option_name(option))],
            _ => model.options.keys(option).iter().map(|&key| Cell::of(model, key)).collect(),
        };
        cells.extend(has_counts.then(|| Cell::Number(quantity(row))));
        cells.extend(columns.iter().map(
            |&(attribute, is_amount)| match is_amount.then(|| line_total(row, attribute)) {
                Some(Some(amount)) => Cell::Number(amount),
                _ => Cell::of(model, model.value(option, attribute).unwrap_or(Atom::BLANK)),
            },
        ));
        if folds_keyed {
            let keyed = model.values.of(option).filter(|(attribute, _)| is_keyed(attribute));
            let pair = |(attribute, value)| format!("{}: {}", model.attribute_name(attribute), model.pool.plain(value));
            cells.push(Cell::Text(keyed.map(pair).collect::<Vec<_>>().join(", ")));
        }
        view.rows.push(cells);
    }
    view.has_total = has_total && columns.iter().any(|&(_, is_amount)| is_amount) && (all.len() > 1 || has_counts);
    if view.has_total {
        let total = |&(attribute, is_amount): &(u32, bool)| {
            let mut holders = all.iter().filter(|row| model.value(row.0, attribute).is_some());
            is_amount.then(|| holders.try_fold(Number::ZERO, |sum, row| sum.plus(line_total(row, attribute)?)))?
        };
        let mut cells = vec![Cell::text(if shown.len() < all.len() { "total of all" } else { "total" })];
        cells.resize(lead, Cell::Empty);
        cells.extend(
            has_counts.then(|| Cell::amount(all.iter().try_fold(Number::ZERO, |sum, row| sum.plus(quantity(row))))),
        );
        cells.extend(columns.iter().map(total).map(Cell::amount).chain(folds_keyed.then_some(Cell::Empty)));
        view.rows.push(cells);
    }
    view
}

/// A table of options, and how many it would have if none were left out.
pub(super) struct Listing {
    pub view: View,
    pub options: usize,
    /// How many columns come before those on queues.
    pub untimed_columns: usize,
}

/// A family's name, and the attributes that hold its keys.
type NamedFamily<'a> = (Atom, &'a [u32]);

/// These options of a plan. A family with several named keys has a table of its own, and the rest share one.
pub(super) fn taken(plan: &Plan, options: impl Iterator<Item = (u32, i64)>, most: usize) -> Vec<Listing> {
    let (model, stretches, mut families) = (plan.model(), stretches(plan), IndexMap::<_, Vec<_>>::new());
    for row @ (option, _) in options {
        let named = Some(model.named_keys(option)).filter(|named| named.len() > 1);
        families.entry(named.map(|named| (model.options.head(option), named))).or_default().push(row);
    }
    let listing = |(family, all): (Option<NamedFamily>, Vec<(u32, i64)>)| {
        let mut view = table(model, &all, family.map_or(&[], |(_, named)| named), most, true);
        view.title = family.map(|(name, _)| model.pool.plain(name)).unwrap_or_default();
        let untimed_columns = view.columns.len();
        if all.iter().any(|(option, _)| stretches.contains_key(option)) {
            view.add_amounts(TIMING);
            let timings = all.iter().take(most).map(|(option, _)| stretches.get(option)).chain([None]);
            view.rows.iter_mut().zip(timings).for_each(|(cells, own)| cells.extend(timing(model, own)));
        }
        Listing { view, options: all.len(), untimed_columns }
    };
    families.into_iter().map(listing).collect()
}

/// The options that a plan takes and none of its views shows.
pub(super) fn outside_views(plan: &Plan) -> impl Iterator<Item = (u32, i64)> + '_ {
    let is_in = |shown: &Shown, option: &u32| matches!(shown, Shown::Options { options, .. } if options.binary_search(option).is_ok());
    plan.choice().iter().filter(move |(option, _)| !plan.model().shows.iter().any(|show| is_in(&show.content, option)))
}

/// The first `most` of these options as they are declared.
pub(super) fn declared(model: &Model, members: &[u32], most: usize) -> View {
    let mut view = table(model, &members.iter().map(|&option| (option, 0)).collect::<Vec<_>>(), &[], most, false);
    let queued =
        |option: u32| model.values.of(option).find(|(attribute, _)| model.queues.attributes.contains(attribute));
    let is_limited = members.iter().any(|&option| model.spell_most(option) != "1");
    let has_queue = members.iter().any(|&option| queued(option).is_some());
    view.add_names(is_limited.then_some("up to").into_iter().chain(has_queue.then_some("queue")));
    for (cells, &option) in view.rows.iter_mut().zip(members) {
        let turn =
            |(queue, duration)| Cell::Text(format!("{}: {}", model.attribute_name(queue), model.pool.plain(duration)));
        cells.extend(is_limited.then(|| Cell::Text(model.spell_most(option))));
        cells.extend(has_queue.then(|| queued(option).map_or(Cell::Empty, turn)));
    }
    view
}

/// Plans in the form that can be read back: the headings, and a row with all attributes for each chosen option. With
/// several plans, a first column numbers them. Unless `has_all_keys`, keys with names appear only under those.
pub(super) fn stored<'a>(
    model: &'a Model,
    plans: &'a [Plan],
    has_all_keys: bool,
) -> (View, impl Iterator<Item = Vec<Cell>> + 'a) {
    let options = || plans.iter().flat_map(|plan| plan.choice().iter()).map(|(option, _)| option);
    let (attributes, is_numbered, mut view) =
        (attributes_of(model, options(), false), plans.len() > 1, View::default());
    let needs_keys = |option: &u32| has_all_keys || model.named_keys(*option).is_empty();
    let key_count = options().filter(needs_keys).map(|option| model.options.keys(option).len()).max().unwrap_or(0);
    view.add_names(is_numbered.then_some("plan").into_iter().chain(["option"]));
    view.add_amounts(["count"]);
    view.add_names(
        has_all_keys.then(|| "family".to_owned()).into_iter().chain((1..=key_count).map(|key| format!("key_{key}"))),
    );
    let timing_names = TIMING.into_iter().filter(|_| !model.queues.attributes.is_empty());
    let mut taken: HashSet<String> = timing_names.clone().chain(["plan"]).map(String::from).collect();
    taken.extend(view.columns.iter().cloned());
    for &attribute in &attributes {
        let mut name = model.attribute_name(attribute);
        while !taken.insert(fold_name(&name)) {
            name.push_str("_attribute");
        }
        view.columns.push(name);
        view.are_amounts.push(model.totalled.contains(&attribute));
    }
    view.add_amounts(timing_names);
    let width = view.columns.len();
    let rows = (1..).zip(plans).flat_map(move |(position, plan): (i64, _)| {
        let (stretches, attributes) = (stretches(plan), attributes.clone());
        let row = move |(option, count): (u32, i64)| {
            let mut cells = Vec::with_capacity(width + TIMING.len());
            cells.extend(is_numbered.then(|| Cell::Number(position.into())));
            cells.extend([Cell::Text(model.option_name(option)), Cell::Number(model.quantity(option, count))]);
            let keys = (0..key_count).map(|key| model.options.keys(option).get(key).copied());
            let named = has_all_keys.then(|| Some(model.options.head(option))).into_iter().chain(keys);
            let values = named.chain(attributes.iter().map(|&attribute| model.value(option, attribute)));
            cells.extend(values.map(|value| Cell::of(model, value.unwrap_or(Atom::BLANK))));
            cells.extend(timing(model, stretches.get(&option)));
            cells
        };
        // A plan that takes nothing has one row, so that its number is not lost among others.
        let nothing = vec![Cell::Number(position.into()), Cell::Empty, Cell::Number(Number::ZERO)];
        plan.choice().iter().map(row).chain((is_numbered && plan.choice().len() == 0).then_some(nothing))
    });
    (
        view,
        rows.map(move |mut cells| {
            cells.resize(width, Cell::Empty);
            cells
        }),
    )
}
