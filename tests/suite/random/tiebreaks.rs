//! Rules on options, alone and mixed with `score`, and who is affected by a tie.

use std::cmp::Reverse;

use allot::Settings;
use fastrand::Rng;

use super::case::{Case, Counts, Exact, OfPlan};
use super::generate::{self, Shape};
use super::seeds;
use super::solvers::solved;
use crate::support::Folder;

const SHAPES: [Shape; 7] =
    [Shape::General, Shape::Knapsack, Shape::Cut, Shape::Assignment, Shape::Queues, Shape::Flow, Shape::Language];

struct Rule {
    script: String,
    is_exact: bool,
    /// The greater is the better.
    key: Box<OfPlan<Vec<Exact>>>,
}

/// A case with many ties: its objectives are dropped, or most are.
fn tied_case(seed: u64) -> (Case, Vec<Counts>) {
    let shape = SHAPES[seed as usize % SHAPES.len()];
    let mut case = generate::case(seed, shape, if shape == Shape::Language { 6 } else { 8 });
    case.goals.truncate([0, 1, 1, 9][seed as usize % 4]);
    let ranked = case.ranked(case.valid_plans());
    (case, ranked)
}

fn rule(random: &mut Rng, case: &Case) -> Rule {
    let (kind, steps) = (random.usize(..7) / 2, case.steps.clone());
    // Weights as long as a draw's, which differ in their last digits too.
    let scale = if kind == 0 && random.bool() { 10_i128.pow(17) } else { 1 };
    let spread = [1, 3, 40][random.usize(..3)];
    let mut said =
        || (random.u8(..6) > 0).then(|| (random.usize(..3), random.i128(-1..=spread) * scale + random.i128(0..2)));
    let said: Vec<Option<(usize, i128)>> = steps.iter().map(|_| said()).collect();
    let spelled = |own: &Option<(usize, i128)>| match (own, kind) {
        (None, 3) => "0".to_owned(),
        (None, _) => "()".into(),
        (Some((group, amount)), 2) => format!("[{group}, {amount}]"),
        (Some((_, amount)), _) => amount.to_string(),
    };
    let table = format!("let said = [{}];", said.iter().map(spelled).collect::<Vec<_>>().join(", "));
    let script = match ["weight", "priority", "share"].get(kind) {
        Some(name) => format!("fn {name}(option) {{ {table} said[option.keys[0]] }}"),
        None => format!(
            "fn score(plan) {{ {table} let sum = 0; for o in plan.chosen {{ sum += said[o.keys[0]] }} sum % 3 }}"
        ),
    };
    let key = move |plan: &[i64]| {
        let parts = || (0..plan.len()).filter_map(|at| Some((said[at]?, steps[at] * i128::from(plan[at]))));
        let total = |is_in: &dyn Fn(usize) -> bool| -> Exact {
            parts().filter(|((group, _), _)| is_in(*group)).map(|((_, amount), quantity)| quantity * amount).sum()
        };
        match kind {
            0 => vec![total(&|_| true)],
            1 => (-1..=spread + 1)
                .rev()
                .map(|level| parts().filter(|part| part.0.1 == level).map(|part| part.1).sum())
                .collect(),
            2 => {
                let mut shares: Vec<Exact> = (0..3).map(|group| total(&|other| other == group)).collect();
                shares.sort();
                shares
            }
            _ => vec![(parts().filter(|part| part.1 > 0.into()).map(|part| part.0.1).sum::<i128>() % 3).into()],
        }
    };
    Rule { script, is_exact: kind < 3, key: Box::new(key) }
}

#[test]
fn rules_of_every_kind_agree_with_brute_force() {
    let (mut unlisted, mut solvers) = (0, std::collections::BTreeSet::new());
    for seed in seeds(1400) {
        let ((case, mut ranked), mut random) = (tied_case(seed), Rng::with_seed(seed));
        let rules: Vec<Rule> = (0..random.usize(1..=3)).map(|_| rule(&mut random, &case)).collect();
        let key = |plan: &Counts| (case.rank(plan), rules.iter().map(|rule| (rule.key)(plan)).collect::<Vec<_>>());
        ranked.sort_by_cached_key(|plan| (Reverse(key(plan)), plan.iter().sum::<i64>(), Reverse(plan.clone())));
        let Some(first) = ranked.first().filter(|_| ranked.len() < 3_000) else { continue };
        let scripts: Vec<&str> = rules.iter().map(|rule| rule.script.as_str()).collect();
        let text = format!("seed {seed}\n{}{}", case.text(), scripts.join("\n"));
        let mut settings =
            scripts.iter().fold(Settings::new(), |settings, script| settings.tiebreak_script("t", script));
        if rules.iter().all(|rule| rule.is_exact) {
            // With so low a cap, the solvers must settle the tie.
            settings = settings.max_ties([1, 1, 2, 30][random.usize(..4)]);
        }
        for settings in [settings.clone(), settings.clone().solver(allot::Solver::Search)] {
            let (outcome, winner) = solved(&case, settings);
            let ties = outcome.ties.unwrap();
            assert!(ties.exact && winner[0] == *first, "{winner:?} is not {first:?} for {text}");
            unlisted += usize::from(!ties.complete);
            solvers.extend((!ties.complete).then(|| outcome.solver.to_string()));
        }
        let keys = |plans: &[Counts]| plans.iter().take(4).map(key).collect::<Vec<_>>();
        assert_eq!(keys(&solved(&case, settings.top(4)).1), keys(&ranked), "{text}");
    }
    assert!(unlisted > 400 && solvers.len() == 5, "{unlisted} ties were settled unlisted, by {solvers:?}");
}

#[test]
fn the_nearest_tied_plan_agrees_with_brute_force() {
    let mut unlisted = 0;
    for seed in seeds(1000) {
        let ((case, ranked), mut random) = (tied_case(seed), Rng::with_seed(seed));
        let ties: Vec<&Counts> = ranked.iter().take_while(|plan| case.rank(plan) == case.rank(&ranked[0])).collect();
        let earlier: Counts = case.most.iter().map(|&most| random.i64(0..=most + 1)).collect();
        let distance = |plan: &Counts| plan.iter().zip(&earlier).map(|(now, then)| (now - then).abs()).sum::<i64>();
        let Some(least) = ties.iter().map(|plan| distance(plan)).min() else { continue };
        let lines = (0..earlier.len()).map(|at| format!("x[{at}] × {}\n", case.quantity(&earlier, at)));
        let settings = Settings::new().max_ties(1).near(allot::Input::new("plan", lines.collect::<String>()));
        let (outcome, plans) = solved(&case, settings);
        assert!(ties.contains(&&plans[0]) && distance(&plans[0]) == least, "seed {seed}: {earlier:?}\n{}", case.text());
        unlisted += usize::from(!outcome.ties.unwrap().complete);
        let (other, counts) = solved(&case, Settings::new().top(random.usize(1..9)));
        let what_if = solved(&case, Settings::new().what_if(other.plans.last().unwrap())).1.remove(0);
        let moves =
            |plan: &Counts| plan.iter().zip(counts.last().unwrap()).map(|(now, then)| (now - then).abs()).sum::<i64>();
        assert!(ties.contains(&&what_if) && ties.iter().all(|tie| moves(tie) >= moves(&what_if)), "seed {seed}");
    }
    assert!(unlisted > 150, "{unlisted}");
}

#[test]
fn contested_options_agree_with_brute_force() {
    for seed in seeds(350) {
        let (case, ranked) = tied_case(seed);
        let ties: Vec<&Counts> = ranked.iter().take_while(|plan| case.rank(plan) == case.rank(&ranked[0])).collect();
        let found = Folder::with_scenario(&case.text()).json(&["ties", "s.allot", "--max-ties", "1"]);
        assert_eq!(found["complete"], !ties.is_empty(), "{}", case.text());
        for option in (0..case.most.len()).filter(|_| !ties.is_empty()) {
            let class = match ties.iter().filter(|plan| plan[option] > 0).count() {
                0 => "never",
                all if all == ties.len() => "always",
                _ => "sometimes",
            };
            assert!(
                found[class].as_array().unwrap().contains(&format!("x[{option}]").into()),
                "{found}\n{}",
                case.text()
            );
        }
    }
}
