//! A plan as `show` lays it out.

use super::Plan;
use crate::model::{Atom, Axis, Content, Linear, Model, Number, Show, Shown};

/// A table for people to read.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The statement's label, or else what follows `show`.
    pub title: String,
    /// The headings.
    pub columns: Vec<String>,
    /// A cell for each heading. A view of options ends with a row of totals.
    pub rows: Vec<Vec<Cell>>,
    /// For each column, whether its numbers are amounts. Others name something, and are shown as they were typed.
    pub(crate) are_amounts: Vec<bool>,
    pub(crate) has_total: bool,
    pub(crate) is_grid: bool,
}

/// One cell of a [`View`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing is taken here.
    Empty,
    /// An amount, a count or a key.
    Number(Number),
    /// Keys or words.
    Text(String),
}

impl Cell {
    pub(crate) fn of(model: &Model, atom: Atom) -> Cell {
        match model.pool.content(atom) {
            Content::Number(number) => Cell::Number(number),
            Content::Text("") => Cell::Empty,
            _ => Cell::Text(model.pool.plain(atom)),
        }
    }

    pub(crate) fn text(text: impl Into<String>) -> Cell {
        Cell::Text(text.into())
    }

    pub(crate) fn amount(number: Option<Number>) -> Cell {
        number.map_or(Cell::Empty, Cell::Number)
    }
}

impl View {
    pub(crate) fn new(title: &str) -> View {
        View { title: title.into(), ..View::default() }
    }

    pub(crate) fn add_names(&mut self, headings: impl IntoIterator<Item: Into<String>>) {
        self.columns.extend(headings.into_iter().map(Into::into));
        self.are_amounts.resize(self.columns.len(), false);
    }

    pub(crate) fn add_amounts(&mut self, headings: impl IntoIterator<Item: Into<String>>) {
        self.columns.extend(headings.into_iter().map(Into::into));
        self.are_amounts.resize(self.columns.len(), true);
    }
}

/// What falls in one cell.
#[derive(Clone)]
struct Heap {
    sum: Option<Number>,
    members: Vec<String>,
}

const NOTHING: Heap = Heap { sum: Some(Number::ZERO), members: Vec::new() };

fn total<'a>(heaps: impl Iterator<Item = &'a Option<Heap>>) -> Cell {
    Cell::amount(heaps.flatten().try_fold(Number::ZERO, |total, heap| total.plus(heap.sum?)))
}

impl Plan {
    /// What the scenario's `show` statements ask for, in their order.
    pub fn views(&self) -> Vec<View> {
        self.model().shows.iter().map(|show| self.view(show)).collect()
    }

    fn view(&self, Show { title, subject, content }: &Show) -> View {
        let (model, mut view) = (self.model(), View::new(title));
        let (options, axes, amount) = match content {
            Shown::Options { options, axes, amount } => (options, axes, amount.as_ref()),
            Shown::Amounts { names, groups } => {
                view.add_names(names);
                view.add_amounts([subject]);
                for (key, amount) in groups {
                    let key = key.iter().map(|&atom| Cell::of(model, atom));
                    view.rows.push(key.chain([Cell::amount(self.amount(amount))]).collect());
                }
                return view;
            }
        };
        let (heaps, columns) = (self.heaps(options, axes, amount), axes.get(1));
        let width = columns.map_or(1, |columns| columns.values.len());
        let cell = |heap: &Option<Heap>| match heap {
            Some(heap) if heap.members.is_empty() => Cell::amount(heap.sum),
            Some(heap) => Cell::Text(heap.members.join(", ")),
            None => Cell::Empty,
        };
        view.add_names([&axes[0].name]);
        view.add_amounts(columns.iter().flat_map(|columns| &columns.values).map(|&value| model.pool.plain(value)));
        view.add_amounts([if columns.is_some() {
            "total"
        } else if amount.is_some() {
            subject
        } else {
            "count"
        }]);
        let lists_members = columns.is_none() && amount.is_none();
        view.add_names(lists_members.then_some(subject));
        for (row, &name) in axes[0].values.iter().enumerate() {
            let own = &heaps[row * width..][..width];
            let (grid, members) = (own.iter().filter(|_| columns.is_some()), own.iter().filter(|_| lists_members));
            let cells = grid.map(cell).chain([total(own.iter())]).chain(members.map(cell));
            view.rows.push([Cell::of(model, name)].into_iter().chain(cells).collect());
        }
        let by_column = (0..width).filter(|_| columns.is_some()).map(|at| total(heaps.iter().skip(at).step_by(width)));
        let totals = by_column.chain([total(heaps.iter())]).chain(lists_members.then_some(Cell::Empty));
        view.rows.push([Cell::text("total")].into_iter().chain(totals).collect());
        View { has_total: true, is_grid: columns.is_some(), ..view }
    }

    /// Row by row.
    fn heaps(&self, options: &[u32], axes: &[Axis], amount: Option<&Linear>) -> Vec<Option<Heap>> {
        let (model, mut heaps) = (self.model(), vec![None; axes.iter().map(|axis| axis.values.len()).product()]);
        let has_families = options.windows(2).any(|pair| model.options.head(pair[0]) != model.options.head(pair[1]));
        for (option, steps) in self.choice().iter().filter(|(option, _)| options.binary_search(option).is_ok()) {
            let value = |axis: &Axis| model.value(option, axis.attribute).unwrap_or(Atom::BLANK);
            let place = |at, axis: &Axis| at * axis.values.len() + axis.values.get_index_of(&value(axis)).unwrap_or(0);
            let (heap, quantity) =
                (heaps[axes.iter().fold(0, place)].get_or_insert(NOTHING), model.quantity(option, steps));
            let part = |sum: &Linear| Number::fraction(sum.coefficient(option) * i128::from(steps), sum.denominator);
            heap.sum = amount.map_or(Some(quantity), part).and_then(|own| heap.sum?.plus(own));
            let mut keys = other_keys(model, option, axes);
            if has_families || (keys.is_empty() && axes.len() == 1) {
                keys.insert(0, model.options.head(option));
            }
            if amount.is_none() && !keys.is_empty() {
                let name = keys.iter().map(|&key| model.pool.plain(key)).collect::<Vec<_>>().join(" ");
                heap.members.push(if quantity == Number::ONE { name } else { format!("{name} × {quantity}") });
            }
        }
        heaps
    }
}

/// The keys that the row and the column do not already say.
fn other_keys(model: &Model, option: u32, axes: &[Axis]) -> Vec<Atom> {
    let (mut keys, named) = (model.options.keys(option).to_vec(), model.named_keys(option));
    if !named.is_empty() {
        let is_other = |(_, attribute): &(Atom, &u32)| axes.iter().all(|axis| axis.attribute != **attribute);
        return keys.into_iter().zip(named).filter(is_other).map(|(key, _)| key).collect();
    }
    for axis in axes {
        keys.iter().position(|&key| Some(key) == model.value(option, axis.attribute)).map(|at| keys.remove(at));
    }
    keys
}
