//! A scenario held twice: as source text, and as plain functions that brute force can run.

use num_rational::Ratio;

pub type Exact = Ratio<i128>;
pub type Counts = Vec<i64>;
pub type OfPlan<T> = dyn Fn(&[i64]) -> T;
pub type Amount = std::rc::Rc<OfPlan<Exact>>;

pub struct Rule {
    pub text: String,
    pub holds: Box<OfPlan<bool>>,
}

pub struct Goal {
    pub text: String,
    pub is_minimized: bool,
    /// `None` where the denominator is not above 0.
    pub value: Box<OfPlan<Option<Exact>>>,
    /// For a leximin or a leximax, the amounts that it compares.
    pub amounts: Option<Box<OfPlan<Vec<Exact>>>>,
    /// An amount, or a percentage.
    pub within: Option<(i128, bool)>,
}

/// Options are `x[0]`, `x[1]` and so on.
#[derive(Default)]
pub struct Case {
    /// Named amounts, which must come before the rules.
    pub names: Vec<String>,
    pub declarations: Vec<String>,
    /// Plans count in steps.
    pub most: Counts,
    pub steps: Vec<Exact>,
    /// The statements that may bend, each with the sum of its misses.
    pub bends: Vec<(String, Amount)>,
    pub rules: Vec<Rule>,
    pub goals: Vec<Goal>,
}

impl Case {
    /// Each rule is one line.
    pub fn text(&self) -> String {
        let goal = |(rank, goal): (usize, &Goal)| {
            let within =
                goal.within.map(|(size, is_share)| format!(" within {size}{}", if is_share { "%" } else { "" }));
            let direction = if goal.is_minimized { "minimize" } else { "maximize" };
            format!("{}{direction} {}{}", if rank > 0 { "then " } else { "" }, goal.text, within.unwrap_or_default())
        };
        let rules = self.rules.iter().map(|rule| rule.text.clone());
        (self.names.iter().cloned().chain(rules))
            .chain(self.goals.iter().enumerate().map(goal))
            .chain(self.bends.iter().map(|(text, _)| text.clone()))
            .chain(self.declarations.clone())
            .map(|line| line + "\n")
            .collect()
    }

    pub fn all_plans(&self) -> Vec<Counts> {
        self.most.iter().fold(vec![Vec::new()], |plans, &most| {
            plans.iter().flat_map(|plan| (0..=most).map(move |count| [plan.as_slice(), &[count]].concat())).collect()
        })
    }

    /// The lines, from 1, of the rules and the objectives.
    pub fn lines(&self) -> std::ops::RangeInclusive<usize> {
        self.names.len() + 1..=self.names.len() + self.rules.len() + self.goals.len()
    }

    pub fn quantity(&self, plan: &[i64], option: usize) -> Exact {
        self.steps[option] * i128::from(plan[option])
    }

    /// Whether the rule or the objective's denominator on this line allows the plan.
    pub fn line_allows(&self, line: usize, plan: &[i64]) -> bool {
        let line = line - self.names.len();
        match self.rules.get(line - 1) {
            Some(rule) => (rule.holds)(plan),
            None => (self.goals[line - 1 - self.rules.len()].value)(plan).is_some(),
        }
    }

    pub fn is_valid(&self, plan: &[i64]) -> bool {
        self.lines().all(|line| self.line_allows(line, plan))
    }

    pub fn valid_plans(&self) -> Vec<Counts> {
        self.all_plans().into_iter().filter(|plan| self.is_valid(plan)).collect()
    }

    pub fn values(&self, plan: &[i64]) -> Vec<Exact> {
        self.goals.iter().map(|goal| (goal.value)(plan).unwrap()).collect()
    }

    /// What each objective compares, turned so that more is better: its value, or its amounts from the worst up.
    pub fn scores(&self, plan: &[i64]) -> Vec<Vec<Exact>> {
        let score = |goal: &Goal| {
            let mut amounts =
                goal.amounts.as_ref().map_or_else(|| vec![(goal.value)(plan).unwrap()], |amounts| amounts(plan));
            amounts.iter_mut().filter(|_| goal.is_minimized).for_each(|amount| *amount = -*amount);
            amounts.sort();
            amounts
        };
        self.goals.iter().map(score).collect()
    }

    /// What plans compare by. An objective with `within` ranks after those that follow it.
    pub fn rank(&self, plan: &[i64]) -> Vec<Exact> {
        let (scores, all) = (self.scores(plan), 0..self.goals.len());
        let is_deferred = |goal: &usize| self.goals[*goal].within.is_some();
        all.clone()
            .filter(|goal| !is_deferred(goal))
            .chain(all.rev().filter(is_deferred))
            .flat_map(|goal| scores[goal].clone())
            .collect()
    }

    /// Of these plans, those that no `within` rules out, best first.
    pub fn ranked(&self, mut plans: Vec<Counts>) -> Vec<Counts> {
        let mut leaders = plans.clone();
        for (at, goal) in self.goals.iter().enumerate() {
            let Some(best) = leaders.iter().map(|plan| self.scores(plan).remove(at)).max() else { break };
            let least = match goal.within {
                Some((size, true)) => vec![best[0] - best[0].max(-best[0]) * size / 100],
                Some((size, false)) => vec![best[0] - size],
                None => best,
            };
            leaders.retain(|plan| self.scores(plan)[at] >= least);
            plans.retain(|plan| goal.within.is_none() || self.scores(plan)[at] >= least);
        }
        plans.sort_by_cached_key(|plan| std::cmp::Reverse(self.rank(plan)));
        plans
    }
}
