//! The tie-break rules of one solve, checked and ready to put plans in order.

use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use rhai::Dynamic;

use super::api::Taken;
use super::draws;
use super::per_option::{PerOption, Verdict, first_difference};
use super::rule::{Comparer, Host, OfOption, Tiebreak};
use super::sandbox::Sandbox;
use super::score::Score;
use super::script::{Function, Script};
use super::sorting::sorted;
use crate::base::{Diagnostic, Result, plural};
use crate::decide::{Preference, Settling, Target};
use crate::model::{Aspect, Choice, Model, Number};
use crate::outcome::{Candidate, Plan, Settlement};
use crate::solvers::Budget;

const PROGRAMS_RULE: &str = "the program's own rule";

/// Plans that a rule cannot tell apart.
type Class = Vec<Plan>;
/// The scores of the first two plans, as text.
type Leaders = Option<(String, String)>;

enum Judge {
    Score(Rc<Sandbox>, Script),
    Prefer(Rc<Sandbox>, Script),
    Comparer(Comparer),
    PerOption(PerOption),
    Near(Target),
}

pub(crate) struct Judges {
    sandbox: Option<Rc<Sandbox>>,
    /// Each with its name.
    judges: Vec<(String, Judge)>,
    pub warnings: Vec<Diagnostic>,
}

/// A plan's scores under rules that all speak of options. The greater is the better.
#[derive(Clone)]
pub(crate) struct Standing(Score);

impl Judge {
    fn of_script(sandbox: Rc<Sandbox>, script: Script, model: &Arc<Model>) -> Judge {
        let aspect = match script.function {
            Function::Score => return Judge::Score(sandbox, script),
            Function::Prefer => return Judge::Prefer(sandbox, script),
            Function::PerOption(aspect) => aspect,
        };
        let (script, names) = (Rc::new(script), model.clone());
        let blamed = script.clone();
        let ask = move |option: u32| {
            let value = sandbox.call(&script, vec![Dynamic::from(Taken { option, count: None })])?;
            Verdict::read(aspect, value).map_err(|(problem, hint)| {
                script.mistake(format!("for `{}`, {problem}", names.option_name(option)), hint).into()
            })
        };
        Judge::PerOption(PerOption::new(
            aspect,
            model,
            Box::new(ask),
            Box::new(move |message, hint| blamed.mistake(message, hint)),
        ))
    }

    fn of_closure<T: 'static>(
        aspect: Aspect,
        rule: &OfOption<T>,
        verdict: fn(T) -> Verdict,
        model: &Arc<Model>,
    ) -> Judge {
        let (rule, own) = (rule.clone(), model.clone());
        let ask = move |option: u32| Ok(rule(&Candidate { model: &own, option }).map(verdict));
        Judge::PerOption(PerOption::new(
            aspect,
            model,
            Box::new(ask),
            Box::new(|message, _| Diagnostic::error(message)),
        ))
    }

    /// None for a rule that compares two plans.
    fn scores(&self, plans: &[Plan]) -> Settling<Vec<Score>> {
        let (sandbox, script) = match self {
            Judge::Score(sandbox, script) => (sandbox, script),
            Judge::PerOption(rule) => return rule.scores(&plans.iter().map(Plan::choice).collect::<Vec<_>>()),
            Judge::Near(target) => return Ok(plans.iter().map(|plan| nearness(target, plan.choice())).collect()),
            Judge::Prefer(..) | Judge::Comparer(_) => return Ok(Vec::new()),
        };
        let score = |plan: &Plan| {
            Score::new(sandbox.call(script, vec![Dynamic::from(plan.clone())])?, 0).map_err(|kind| {
                let message = format!("the score is {kind}, so it cannot be compared");
                script.mistake(message, "end with a number, or an array of numbers").into()
            })
        };
        plans.iter().map(score).collect()
    }

    fn compare(&self, plans: &[Plan], scores: &[Score], [a, b]: [usize; 2]) -> Settling<Ordering> {
        match self {
            Judge::Comparer(comparer) => Ok(comparer(&plans[a], &plans[b])),
            Judge::Prefer(sandbox, script) => {
                let prefers = |pair: [usize; 2]| -> Settling<bool> {
                    let value = sandbox.call(script, pair.map(|at| Dynamic::from(plans[at].clone())).into())?;
                    let hint = "end with a comparison, such as `a.total(\"cost\") < b.total(\"cost\")`";
                    Ok(value.as_bool().map_err(|_| script.mistake("`prefer` must give true or false".into(), hint))?)
                };
                Ok(prefers([a, b])?.cmp(&prefers([b, a])?))
            }
            _ => scores[a].compare(&scores[b]).ok_or_else(|| {
                let message = format!("the scores {} and {} cannot be compared", scores[a], scores[b]);
                match self {
                    Judge::Score(_, script) => script.mistake(message, "give every plan the same kind of score").into(),
                    _ => Diagnostic::error(message).hint("give every option the same kind of priority").into(),
                }
            }),
        }
    }

    /// Splits plans into classes that this rule cannot tell apart, best first, and shows the first two scores.
    fn split(&self, plans: &[Plan]) -> Settling<(Vec<Class>, Leaders)> {
        let scores = self.scores(plans)?;
        let compare = |a: usize, b: usize| self.compare(plans, &scores, [a, b]);
        if plans.len() == 1 {
            compare(0, 0)?;
        }
        let order =
            sorted((0..plans.len()).collect(), &mut |&later, &earlier| compare(earlier, later).map(Ordering::is_lt))?;
        let mut classes: Vec<Class> = Vec::new();
        for (position, &plan) in order.iter().enumerate() {
            match classes.last_mut() {
                Some(class) if compare(order[position - 1], plan)?.is_eq() => class.push(plans[plan].clone()),
                _ => classes.push(vec![plans[plan].clone()]),
            }
        }
        let leaders = order.get(1).and_then(|&second| Some([scores.get(order[0])?, scores.get(second)?]));
        let shown = leaders.and_then(|leaders| match self {
            Judge::PerOption(rule) if rule.aspect == Aspect::Priority => first_difference(leaders),
            Judge::Near(target) => {
                Some([0, 1].map(|at| plural(target.distance(plans[order[at]].choice()) as usize, "change")))
            }
            _ => Some(leaders.map(Score::to_string)),
        });
        Ok((classes, shown.map(Into::into)))
    }
}

fn nearness(target: &Target, plan: &Choice) -> Score {
    Score::Exact(Number::whole(-target.distance(plan)).expect("counts have 64 bits"))
}

impl Judges {
    pub fn new(rules: &[Tiebreak], model: &Arc<Model>, host: &Host, budget: Budget) -> Result<Judges> {
        let (mut sandbox, mut judges, mut warnings) = (None, Vec::new(), Vec::new());
        for rule in rules {
            let mut name = PROGRAMS_RULE.to_owned();
            let judge = match rule {
                Tiebreak::Script(source, block) => {
                    let sandbox = sandbox.get_or_insert_with(|| Rc::new(Sandbox::new(model, host, budget)));
                    let script = sandbox.compile(source, *block)?;
                    name = script.name();
                    Judge::of_script(sandbox.clone(), script, model)
                }
                Tiebreak::Comparer(comparer) => Judge::Comparer(comparer.clone()),
                Tiebreak::Near(plan) => {
                    let (counts, warning) = plan.counts(model)?;
                    name = format!("nearness to {}", plan.name());
                    warnings.extend(warning);
                    Judge::Near(Target { plan: Choice::from_counts(&counts), is_hasty: false })
                }
                Tiebreak::Weight(rule) => Judge::of_closure(Aspect::Weight, rule, Verdict::Weight, model),
                Tiebreak::Priority(rule) => {
                    let verdict =
                        |parts: Vec<_>| Verdict::Priority(Score::List(parts.into_iter().map(Score::Exact).collect()));
                    Judge::of_closure(Aspect::Priority, rule, verdict, model)
                }
                Tiebreak::Share(rule) => {
                    Judge::of_closure(Aspect::Share, rule, |(group, amount)| Verdict::Share(group, amount), model)
                }
            };
            judges.push((name, judge));
        }
        Ok(Judges { sandbox, judges, warnings })
    }

    /// Adds a last rule that the user has not asked for.
    pub fn stay_near(&mut self, target: Target) {
        self.judges.push(("nearness to the earlier plan".into(), Judge::Near(target)));
    }

    pub fn is_empty(&self) -> bool {
        self.judges.is_empty()
    }

    pub fn name(&self, rule: usize) -> String {
        self.judges[rule].0.clone()
    }

    /// The rules before the first that needs whole plans. These can be settled without listing any.
    fn exact(&self) -> impl Iterator<Item = &Judge> {
        self.judges
            .iter()
            .map(|(_, judge)| judge)
            .take_while(|judge| matches!(judge, Judge::PerOption(_) | Judge::Near(_)))
    }

    pub fn exact_count(&self) -> usize {
        self.exact().count()
    }

    pub fn are_all_exact(&self) -> bool {
        self.exact_count() == self.judges.len()
    }

    /// One of the exact rules, among plans that differ only on the open options.
    pub fn preference(&self, rule: usize, open: &[u32]) -> Settling<Preference> {
        match &self.judges[rule].1 {
            Judge::PerOption(rule) => rule.preference(open),
            Judge::Near(target) => Ok(Preference::Near(target.clone())),
            _ => unreachable!("the rule is an exact one"),
        }
    }

    /// Those of these options that some exact rule speaks of.
    pub fn concerned(&self, options: &[u32]) -> Settling<Vec<u32>> {
        let mut concerned = Vec::new();
        for judge in self.exact() {
            match judge {
                Judge::PerOption(rule) => {
                    concerned.extend(rule.verdicts(options.iter().copied())?.iter().map(|it| it.0))
                }
                Judge::Near(target) => {
                    concerned.extend(options.iter().filter(|&&option| target.plan.count(option) > 0))
                }
                _ => {}
            }
        }
        Ok(concerned)
    }

    pub fn standing(&self, plan: &Choice) -> Settling<Standing> {
        let score = |judge: &Judge| match judge {
            Judge::PerOption(rule) => rule.scores(&[plan]),
            Judge::Near(target) => Ok(vec![nearness(target, plan)]),
            _ => Ok(Vec::new()),
        };
        let scores = self.exact().map(score).collect::<Settling<Vec<_>>>()?;
        Ok(Standing(Score::List(scores.concat())))
    }

    /// A number made from the seed of the `lottery`, if a script has held one.
    pub fn lottery_seed(&self) -> Option<u64> {
        self.sandbox.as_ref()?.watch.lottery_seed.borrow().as_ref().map(|seed| draws::digest(seed, ""))
    }

    /// Puts the first `wanted` of these tied plans in order. Plans that no rule tells apart keep their order.
    pub fn order(&self, plans: &[Plan], wanted: usize) -> Settling<(Vec<Plan>, Settlement)> {
        let (mut classes, mut settlement) = (vec![plans.to_vec()], Settlement::default());
        for (name, judge) in &self.judges {
            let (mut refined, mut placed) = (Vec::new(), 0);
            for class in classes {
                // A lone winner is judged too, so that a script's mistakes show before the day that a tie comes up.
                let is_wanted = placed < wanted && (class.len() > 1 || placed == 0);
                let (is_first_contest, size) = (placed == 0 && class.len() > 1, class.len());
                let (split, scores) = match judge {
                    Judge::PerOption(rule) if size == 1 => {
                        rule.verdicts(std::iter::empty()).map(|_| (vec![class], None))?
                    }
                    _ if is_wanted => judge.split(&class)?,
                    _ => (vec![class], None),
                };
                if is_first_contest && split[0].len() == 1 {
                    settlement = Settlement { rule: Some(name.clone()), scores };
                }
                placed += size;
                refined.extend(split);
            }
            classes = refined;
        }
        Ok((classes.concat(), settlement))
    }
}

impl Ord for Standing {
    fn cmp(&self, other: &Standing) -> Ordering {
        self.0.compare(&other.0).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Standing {
    fn partial_cmp(&self, other: &Standing) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Standing {
    fn eq(&self, other: &Standing) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Standing {}
