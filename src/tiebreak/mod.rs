//! Puts tied plans in order by the user's rules. This is the only module that knows Rhai.

mod api;
mod sandbox;
mod score;

use std::cmp::Ordering;
use std::sync::Arc;

use sandbox::{Compiled, Sandbox};
use score::Score;

use crate::base::{Result, Source, Span};
use crate::model::Model;
use crate::outcome::{Plan, Settlement};
use crate::solvers::Budget;

pub(crate) type Comparer = Arc<dyn Fn(&Plan, &Plan) -> Ordering + Send + Sync>;

type Setup = Arc<dyn Fn(&mut rhai::Engine) + Send + Sync>;
type Printer = Arc<dyn Fn(&str) + Send + Sync>;
/// Plans that a rule cannot tell apart.
type Class = Vec<Plan>;

/// The scores of the first two plans, as text.
type Leaders = Option<(String, String)>;

/// One way to decide ties.
#[derive(Clone)]
pub(crate) enum Tiebreak {
    Script(Arc<Source>),
    /// The body of `score`, inside a scenario.
    Block(Arc<Source>, Span),
    Closure(Comparer),
}

/// What a host program adds to the scripts' engine.
#[derive(Clone, Default)]
pub(crate) struct Host {
    pub setups: Vec<Setup>,
    pub printer: Option<Printer>,
}

enum Judge {
    Script(Compiled),
    Closure(Comparer),
}

/// The tie-break rules, checked and ready.
pub(crate) struct Judges {
    sandbox: Option<Sandbox>,
    judges: Vec<Judge>,
}

/// Why ordering ended early.
pub(crate) enum Interruption {
    Mistake(crate::base::Diagnostic),
    Stopped,
}

type Judged<T> = std::result::Result<T, Interruption>;

impl Judges {
    pub fn new(rules: &[Tiebreak], model: &Arc<Model>, host: &Host, budget: Budget) -> Result<Judges> {
        let mut sandbox = None;
        let mut judge = |rule: &Tiebreak| {
            let (source, block) = match rule {
                Tiebreak::Closure(comparer) => return Ok(Judge::Closure(comparer.clone())),
                Tiebreak::Script(source) => (source, None),
                Tiebreak::Block(source, span) => (source, Some(*span)),
            };
            sandbox.get_or_insert_with(|| Sandbox::new(model, host, budget)).compile(source, block).map(Judge::Script)
        };
        let judges = rules.iter().map(&mut judge).collect::<Result<_>>()?;
        Ok(Judges { sandbox, judges })
    }

    pub fn is_empty(&self) -> bool {
        self.judges.is_empty()
    }

    /// Puts the first `wanted` of these tied plans in order. Plans that no rule tells apart keep their order.
    pub fn order(&self, plans: &[Plan], wanted: usize) -> Judged<(Vec<Plan>, Settlement)> {
        let mut settlement = Settlement::default();
        let mut classes = vec![plans.to_vec()];
        for judge in &self.judges {
            let mut refined: Vec<Vec<Plan>> = Vec::new();
            let mut placed = 0;
            for class in classes {
                // A lone winner is judged too, so that a script's mistakes show before the day that a tie comes up.
                if placed >= wanted || (class.len() < 2 && placed > 0) {
                    placed += class.len();
                    refined.push(class);
                    continue;
                }
                let (split, scores) = self.split(judge, &class)?;
                if placed == 0 && class.len() > 1 && split[0].len() == 1 {
                    let name =
                        if let Judge::Script(script) = judge { script.name() } else { "the program's own rule".into() };
                    settlement = Settlement { rule: Some(name), scores };
                }
                placed += class.len();
                refined.extend(split);
            }
            classes = refined;
        }
        Ok((classes.concat(), settlement))
    }

    /// Splits plans into classes that one rule cannot tell apart, best first, and shows the first two scores.
    fn split(&self, judge: &Judge, plans: &[Plan]) -> Judged<(Vec<Class>, Leaders)> {
        let scores: Vec<Score> = match (judge, &self.sandbox) {
            (Judge::Script(script), Some(sandbox)) if script.has_score() => {
                plans.iter().map(|plan| sandbox.score(script, plan)).collect::<Judged<_>>()?
            }
            _ => Vec::new(),
        };
        let mut compare = |a: usize, b: usize| match (judge, &self.sandbox) {
            (Judge::Closure(comparer), _) => Ok(comparer(&plans[a], &plans[b])),
            (Judge::Script(script), Some(sandbox)) if !script.has_score() => {
                Ok(sandbox.prefers(script, &plans[a], &plans[b])?.cmp(&sandbox.prefers(script, &plans[b], &plans[a])?))
            }
            (Judge::Script(script), _) => {
                scores[a].compare(&scores[b]).ok_or_else(|| script.incomparable(&scores[a], &scores[b]))
            }
        };
        if plans.len() == 1 {
            compare(0, 0)?;
        }
        let order = best_first((0..plans.len()).collect(), &mut compare)?;
        let mut classes: Vec<Vec<Plan>> = Vec::new();
        for (position, &plan) in order.iter().enumerate() {
            match classes.last_mut() {
                Some(class) if compare(order[position - 1], plan)?.is_eq() => class.push(plans[plan].clone()),
                _ => classes.push(vec![plans[plan].clone()]),
            }
        }
        let shown = |position: usize| scores.get(*order.get(position)?).map(Score::to_string);
        Ok((classes, shown(0).zip(shown(1))))
    }
}

/// A stable merge sort. The library's sort can neither fail nor bear a user's rule that is not a true order.
fn best_first(mut items: Vec<usize>, compare: &mut impl FnMut(usize, usize) -> Judged<Ordering>) -> Judged<Vec<usize>> {
    if items.len() < 2 {
        return Ok(items);
    }
    let second = best_first(items.split_off(items.len() / 2), compare)?;
    let mut first = best_first(items, compare)?.into_iter().peekable();
    let mut merged = Vec::new();
    for item in second {
        while let Some(&earlier) = first.peek()
            && compare(earlier, item)?.is_ge()
        {
            merged.extend(first.next());
        }
        merged.push(item);
    }
    merged.extend(first);
    Ok(merged)
}
