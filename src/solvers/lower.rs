//! From the model's rules to a [`Problem`]: logic becomes linear rows, with helper variables where it is nested.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::helpers::HelperRows;
use super::hints::Hints;
use super::literal::Literal;
use super::problem::Block;
use super::{Problem, domain};
use crate::model::{Linear, Logic, Model, Node, Rows, Score, Shared, UNLIMITED};

/// The problem of finding any valid plan.
pub(crate) fn lower(model: &Arc<Model>) -> Problem {
    let hints = Hints { model: Some(model.clone()), ..Hints::default() };
    // It is kept as long as the scenario is, and each solve brings its own gain.
    Problem { hints, gain: Arc::default(), ..lower_with(model, model.rules.rows.clone(), |_| true, &Linear::default()) }
}

/// The same with only some of the rules. Past the model's own, rule numbers stand for each objective's demand that its
/// denominator be above 0.
pub(crate) fn lower_rules(model: &Model, keeps: impl Fn(u32) -> bool) -> Problem {
    lower_to_vary(model, keeps, &Linear::default())
}

/// The same, for a problem in which this term may be pushed either way.
pub(crate) fn lower_to_vary(model: &Model, keeps: impl Fn(u32) -> bool, varied: &Linear) -> Problem {
    let mut rows = Rows::default();
    model.rules.rows.iter().filter(|row| keeps(row.rule)).for_each(|row| rows.push_row(row));
    let mut problem = lower_with(model, Arc::new(rows), keeps, varied);
    problem.pad_gain();
    problem
}

fn denominator_rows(model: &Model, linear: &Rows, keeps: impl Fn(u32) -> bool) -> Rows {
    let mut rows = Rows::default();
    for (rule, objective) in (model.rules.all.len() as u32..).zip(&model.objectives) {
        if let Score::Ratio([_, below]) = &objective.score
            && keeps(rule)
            && super::constant_value(linear, below).is_none_or(|value| value <= 0)
        {
            rows.push(below.terms(), 1 - below.constant, UNLIMITED, crate::model::NO_RULE);
        }
    }
    rows
}

fn lower_with(model: &Model, linear: Arc<Rows>, keeps: impl Fn(u32) -> bool, varied: &Linear) -> Problem {
    let problem = lower_within(model, model.most_taken.clone(), linear.clone(), &keeps, varied);
    // An `or` or an `if` may be all that bounds an option. Then the rows are made again, for the narrower range.
    let mut probed = problem.clone();
    if problem.len() > problem.options
        && problem.is_endless()
        && domain::probe(&mut probed)
        && probed.upper != problem.upper
    {
        probed.upper.truncate(problem.options);
        return lower_within(model, probed.upper, linear, &keeps, varied);
    }
    problem
}

fn lower_within(
    model: &Model,
    upper: Shared<i64>,
    linear: Arc<Rows>,
    keeps: &impl Fn(u32) -> bool,
    varied: &Linear,
) -> Problem {
    let count = model.option_count();
    let denominators = Arc::new(denominator_rows(model, &linear, keeps));
    let mut problem = Problem {
        lower: vec![0; count].into(),
        upper,
        options: count,
        blocks: [linear, denominators].map(|rows| Block { rows, is_logic: false }).into(),
        gain: Arc::default(),
        finish_cost: 0,
        queues: Arc::new(model.queues.clone()),
        endless: model.quantities.endless.as_slice().into(),
        hints: Hints::default(),
    };
    if !model.helpers.ranges.is_empty() || !problem.endless.is_empty() {
        problem.pad_gain();
        add_helpers(model, &mut problem, varied);
    }
    let mut lowering = Lowering {
        problem,
        rows: Rows::default(),
        indicators: FxHashMap::default(),
        rule: 0,
        clause: Vec::new(),
        last_form: None,
    };
    let implications = &model.rules.implications;
    lowering.rows.reserve(implications.conditions.items().len());
    implications.iter().filter(|&(_, rule, _)| keeps(rule)).for_each(|(option, rule, mut condition)| {
        lowering.rule = rule;
        let premise = lowering.indicator(option);
        lowering.imply(premise, &mut condition);
    });
    lowering.problem.blocks.push(Block { rows: Arc::new(lowering.rows), is_logic: true });
    lowering.problem
}

fn add_helpers(model: &Model, problem: &mut Problem, varied: &Linear) {
    model.helpers.ranges.iter().for_each(|&(least, most)| _ = problem.add_variable(least, most));
    narrow_options(problem);
    let mut helpers = HelperRows::new(model);
    problem.rows().for_each(|row| helpers.note_row(row));
    helpers.note(varied.terms(), true, true);
    for score in model.objectives.iter().map(|objective| &objective.score) {
        for (position, part) in score.parts().iter().enumerate() {
            // A smaller denominator helps a ratio above 0, and a larger one helps a ratio below.
            helpers.note(part.terms(), true, position == 1 && matches!(score, Score::Ratio(_)));
        }
    }
    helpers.add_to(problem);
}

/// A row that a flag switches off is only as tight as the ranges that it was made for.
fn narrow_options(problem: &mut Problem) {
    let mut narrowed = problem.clone();
    if domain::tighten(&mut narrowed) {
        problem.upper[..problem.options].copy_from_slice(&narrowed.upper[..problem.options]);
    }
}

struct Lowering {
    problem: Problem,
    rows: Rows,
    indicators: FxHashMap<u32, u32>,
    rule: u32,
    /// The literals of the clauses being built, innermost last.
    clause: Vec<Literal>,
    /// How many rows there were after the last clause, and its senses as bits after a leading 1.
    last_form: Option<(usize, u64)>,
}

impl Lowering {
    /// A 0-1 variable that says whether the option is taken at all.
    #[inline]
    fn indicator(&mut self, option: u32) -> u32 {
        if self.problem.upper[option as usize] <= 1 { option } else { self.flag(option) }
    }

    #[cold]
    fn flag(&mut self, option: u32) -> u32 {
        let most = self.problem.upper[option as usize];
        *self.indicators.entry(option).or_insert_with(|| {
            let flag = self.problem.add_variable(0, 1);
            self.rows.push([(option, 1), (flag, -1)].into_iter(), 0, UNLIMITED, self.rule);
            self.rows.push([(option, 1), (flag, -i128::from(most))].into_iter(), -UNLIMITED, 0, self.rule);
            flag
        })
    }

    /// Adds rows for "if `premise` is 1, the condition that starts the slice holds".
    fn imply(&mut self, premise: u32, condition: &mut &[Node]) {
        if let Logic::All(parts) = condition[0].logic() {
            *condition = &condition[1..];
            return (0..parts).for_each(|_| self.imply(premise, condition));
        }
        let start = self.clause.len();
        self.clause.push(Literal::new(premise, false));
        self.gather(condition);
        if !self.clause[start..].is_sorted_by(|a, b| a.variable() < b.variable()) {
            let mut literals = self.clause.split_off(start);
            literals.sort_unstable();
            literals.dedup();
            let always_holds = literals.windows(2).any(|pair| pair[0] == pair[1].negated());
            if always_holds {
                return;
            }
            self.clause.append(&mut literals);
        }
        let literals = &self.clause[start..];
        let senses = literals.iter().fold(1, |senses: u64, literal| senses << 1 | u64::from(literal.is_one()));
        let form = (literals.len() < 64).then_some((self.rows.len() + 1, senses));
        if std::mem::replace(&mut self.last_form, form)
            .is_some_and(|last| form.is_some() && last == (self.rows.len(), senses))
        {
            self.rows.push_like_last(literals.iter().map(|literal| literal.variable()), self.rule);
            return self.clause.truncate(start);
        }
        let negated = literals.iter().filter(|literal| !literal.is_one()).count() as i128;
        let terms = literals.iter().map(|literal| (literal.variable(), literal.sign()));
        self.rows.push(terms, 1 - negated, UNLIMITED, self.rule);
        self.clause.truncate(start);
    }

    /// Adds the condition's alternatives to the clause.
    #[inline]
    fn gather(&mut self, condition: &mut &[Node]) {
        let mut left = 1;
        while left > 0 {
            left -= 1;
            let (variable, is_positive) = match condition[0].logic() {
                Logic::Any(parts) | Logic::All(parts @ 1) => {
                    (*condition, left) = (&condition[1..], left + parts);
                    continue;
                }
                Logic::All(_) => {
                    let gate = self.problem.add_variable(0, 1);
                    self.imply(gate, condition);
                    self.clause.push(Literal::new(gate, true));
                    continue;
                }
                Logic::Taken(option) => (self.indicator(option), true),
                Logic::NotTaken(option) => (self.indicator(option), false),
            };
            *condition = &condition[1..];
            self.clause.push(Literal::new(variable, is_positive));
        }
    }
}
