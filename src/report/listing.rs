//! Options with their attributes, as tables.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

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

/// A cell of a listing. An option's name is spelled only where it is to stand.
pub(super) enum Entry {
    Option(u32),
    Cell(Cell),
}

/// A table of options and their counts. Its rows are made as they are needed, since there may be a million.
pub(super) struct Listing<'a> {
    /// The title and the headings, with no rows.
    pub head: View,
    pub model: &'a Model,
    /// A count of 0 shows the option as it is declared.
    all: Vec<(u32, i64)>,
    shown: usize,
    key_columns: usize,
    has_counts: bool,
    /// Each attribute, and whether it is added up.
    columns: Vec<(u32, bool)>,
    folds_keyed: bool,
    stretches: Option<Rc<HashMap<u32, Stretch>>>,
}

impl<'a> Listing<'a> {
    /// With rows for the first `most`.
    fn new(model: &'a Model, all: Vec<(u32, i64)>, keys: &[u32], most: usize, is_narrowed: bool) -> Listing<'a> {
        let (shown, mut head) = (&all[..all.len().min(most)], View::default());
        let mut attributes = attributes_of(model, shown.iter().map(|&(option, _)| option), true);
        let folds_keyed = attributes.iter().filter(|&&it| is_keyed(model, it)).count() > MOST_SPARSE_COLUMNS;
        attributes.retain(|&attribute| !(folds_keyed && is_keyed(model, attribute)));
        let attributes = if is_narrowed { narrowed(model, shown, attributes) } else { attributes };
        let columns: Vec<(u32, bool)> = attributes.into_iter().map(|it| (it, model.totalled.contains(&it))).collect();
        let has_counts = all.iter().any(|&row| quantity(model, row) != Number::ONE);
        head.add_names(keys.is_empty().then_some("option"));
        head.add_names(keys.iter().map(|&attribute| model.attribute_name(attribute)));
        head.add_amounts(has_counts.then_some("count"));
        for &(attribute, is_amount) in &columns {
            head.columns.push(model.attribute_name(attribute));
            head.are_amounts.push(is_amount);
        }
        head.add_names(folds_keyed.then_some("also"));
        let (shown, key_columns) = (shown.len(), keys.len());
        Listing { head, model, all, shown, key_columns, has_counts, columns, folds_keyed, stretches: None }
    }

    /// How many options it has, and how many of those get a row.
    pub fn sizes(&self) -> (usize, usize) {
        (self.all.len(), self.shown)
    }

    #[inline]
    fn row(&self, row @ (option, _): (u32, i64), mut put: impl FnMut(Entry)) {
        let model = self.model;
        match self.key_columns {
            0 => put(Entry::Option(option)),
            _ => model.options.keys(option).iter().for_each(|&key| put(Entry::Cell(Cell::of(model, key)))),
        }
        if self.has_counts {
            put(Entry::Cell(Cell::Number(quantity(model, row))));
        }
        for &(attribute, is_amount) in &self.columns {
            let value = model.value(option, attribute).unwrap_or(Atom::BLANK);
            let total = is_amount.then(|| line_total(model, row, value)).flatten();
            put(Entry::Cell(total.map_or_else(|| Cell::of(model, value), Cell::Number)));
        }
        if self.folds_keyed {
            let keyed = model.values.of(option).filter(|&(attribute, _)| is_keyed(model, attribute));
            let pair = |(attribute, value)| format!("{}: {}", model.attribute_name(attribute), model.pool.plain(value));
            put(Entry::Cell(Cell::Text(keyed.map(pair).collect::<Vec<_>>().join(", "))));
        }
        if let Some(stretches) = &self.stretches {
            timing(model, stretches.get(&option)).into_iter().map(Entry::Cell).for_each(put);
        }
    }

    fn total(&self) -> Vec<Cell> {
        let total = |&(attribute, is_amount): &(u32, bool)| {
            let mut value = self.model.values.reader(attribute);
            let mut holders = self.all.iter().filter_map(|&row| Some((row, value(row.0)?)));
            is_amount.then(|| {
                holders.try_fold(Number::ZERO, |sum, (row, value)| sum.plus(line_total(self.model, row, value)?))
            })?
        };
        let count = || self.all.iter().try_fold(Number::ZERO, |sum, &row| sum.plus(quantity(self.model, row)));
        let mut cells = vec![Cell::text(if self.shown < self.all.len() { "total of all" } else { "total" })];
        cells.resize(self.key_columns.max(1), Cell::Empty);
        cells.extend(self.has_counts.then(|| Cell::amount(count())));
        cells.extend(self.columns.iter().map(total).map(Cell::amount));
        cells.resize(self.head.columns.len(), Cell::Empty);
        cells
    }

    /// Gives all cells, row by row.
    pub fn each_entry(&self, mut put: impl FnMut(Entry)) {
        self.all[..self.shown].iter().for_each(|&row| self.row(row, &mut put));
        self.head.has_total.then(|| self.total()).into_iter().flatten().map(Entry::Cell).for_each(put);
    }

    pub fn view(&self) -> View {
        let (mut view, width) = (self.head.clone(), self.head.columns.len());
        let mut row = Vec::with_capacity(width);
        self.each_entry(|entry| {
            row.push(match entry {
                Entry::Option(option) => Cell::Text(self.model.option_name(option)),
                Entry::Cell(cell) => cell,
            });
            if row.len() == width {
                view.rows.push(std::mem::replace(&mut row, Vec::with_capacity(width)));
            }
        });
        view
    }
}

#[inline]
fn line_total(model: &Model, row: (u32, i64), value: Atom) -> Option<Number> {
    let (amount, quantity) = (model.pool.amount(value)?, quantity(model, row));
    if quantity == Number::ONE { Some(amount) } else { amount.times(quantity) }
}

fn is_keyed(model: &Model, attribute: u32) -> bool {
    !model.attributes.keys(attribute).is_empty()
}

fn quantity(model: &Model, (option, count): (u32, i64)) -> Number {
    if count == 0 { Number::ONE } else { model.quantity(option, count) }
}

/// A family's name, and the attributes that hold its keys.
type NamedFamily<'a> = (Atom, &'a [u32]);

/// A family with several named keys has a table of its own, and the rest share one.
pub(super) fn by_family(model: &Model, options: impl Iterator<Item = (u32, i64)>, most: usize) -> Vec<Listing<'_>> {
    let mut families = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    let mut latest = None;
    for row @ (option, _) in options {
        let form = (model.options.head(option), model.options.keys(option).len());
        let index = latest.filter(|&(known, _)| known == form).map(|(_, index)| index).unwrap_or_else(|| {
            let named = Some(model.named_keys(option)).filter(|named| named.len() > 1);
            let entry = families.entry(named.map(|named| (form.0, named)));
            let index = entry.index();
            entry.or_default();
            index
        });
        latest = Some((form, index));
        families[index].push(row);
    }
    let listing = |(family, all): (Option<NamedFamily>, Vec<(u32, i64)>)| {
        let mut listing = Listing::new(model, all, family.map_or(&[], |(_, named)| named), most, true);
        listing.head.title = family.map(|(name, _)| model.pool.plain(name)).unwrap_or_default();
        listing
    };
    families.into_iter().map(listing).collect()
}

/// These options of a plan, with their totals and their times in queues.
pub(super) fn taken(plan: &Plan, options: impl Iterator<Item = (u32, i64)>, most: usize) -> Vec<Listing<'_>> {
    let (mut listings, stretches) = (by_family(plan.model(), options, most), Rc::new(stretches(plan)));
    for own in &mut listings {
        own.head.has_total = own.columns.iter().any(|column| column.1) && (own.all.len() > 1 || own.has_counts);
        if !stretches.is_empty() && own.all.iter().any(|(option, _)| stretches.contains_key(option)) {
            own.head.add_amounts(TIMING);
            own.stretches = Some(stretches.clone());
        }
    }
    listings
}

/// The options that a plan takes and none of its views shows.
pub(super) fn outside_views(plan: &Plan) -> impl Iterator<Item = (u32, i64)> + '_ {
    let is_in = |shown: &Shown, option: &u32| matches!(shown, Shown::Options { options, .. } if options.binary_search(option).is_ok());
    plan.choice().iter().filter(move |(option, _)| !plan.model().shows.iter().any(|show| is_in(&show.content, option)))
}

/// The first `most` of these options as they are declared.
pub(super) fn declared(model: &Model, members: &[u32], most: usize) -> View {
    let mut view = Listing::new(model, members.iter().map(|&option| (option, 0)).collect(), &[], most, false).view();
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
