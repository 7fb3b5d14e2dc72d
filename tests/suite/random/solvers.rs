//! Every solver's best plan, ties and K best.

use std::collections::BTreeSet;

use allot::{Key, Number, Outcome, Plan, Proof, Scenario, Settings, Solver, Status};

use super::case::{Case, Counts, Exact};
use super::generate::{self, Shape};
use super::seeds;

fn exact(number: Number) -> Exact {
    Exact::new(number.numerator(), number.denominator())
}

fn counts(case: &Case, plan: &Plan) -> Counts {
    let mut counts = vec![0; case.most.len()];
    for chosen in plan.chosen() {
        let Key::Number(option) = chosen.keys[0] else { panic!("keys are numbers") };
        let steps = exact(chosen.quantity) / case.steps[option.numerator() as usize];
        assert!(steps.is_integer());
        counts[option.numerator() as usize] = steps.to_integer() as i64;
    }
    let shown: Vec<Exact> = plan.objectives().into_iter().map(exact).collect();
    assert!(case.is_valid(&counts), "{counts:?} is not valid in\n{}", case.text());
    assert_eq!(shown, case.values(&counts), "{}", case.text());
    for (number, (_, misses)) in case.bends.iter().enumerate() {
        let own = plan.bent().into_iter().filter(|bent| bent.rule.label == Some(format!("bend{number}")));
        assert_eq!(
            own.map(|bent| exact(bent.amount)).sum::<Exact>(),
            misses(&counts),
            "{counts:?} in\n{}",
            case.text()
        );
    }
    counts
}

pub fn solved(case: &Case, settings: Settings) -> (Outcome, Vec<Counts>) {
    let outcome = Scenario::from_text(&case.text()).and_then(|scenario| scenario.solve(&settings));
    let outcome = outcome.unwrap_or_else(|error| panic!("{error}\n{}", case.text()));
    assert!(!outcome.stopped, "{}", case.text());
    let plans = outcome.plans.iter().map(|plan| counts(case, plan)).collect();
    (outcome, plans)
}

fn assert_nothing_idle(case: &Case, plan: &Counts) {
    for option in (0..plan.len()).filter(|&option| plan[option] > 0) {
        let mut fewer = plan.clone();
        fewer[option] -= 1;
        let is_as_good = || case.scores(&fewer).iter().zip(case.scores(plan)).all(|(less, score)| *less >= score);
        assert!(!(case.is_valid(&fewer) && is_as_good()), "x[{option}] is idle in {plan:?}\n{}", case.text());
    }
}

/// Returns the solver that ran.
fn check_against_brute_force(case: &Case, ranked: &[Counts], settings: Settings) -> Solver {
    let ((outcome, best), text) = (solved(case, settings.clone()), case.text());
    assert_eq!(outcome.status, if ranked.is_empty() { Status::Infeasible } else { Status::Optimal }, "{text}");
    let Some(first) = ranked.first() else { return outcome.solver };
    assert_eq!(case.rank(&best[0]), case.rank(first), "{text}");
    assert_nothing_idle(case, &best[0]);

    let mut expected: Vec<Counts> =
        ranked.iter().take_while(|plan| case.rank(plan) == case.rank(first)).cloned().collect();
    expected.sort_by_key(|plan| (plan.iter().sum::<i64>(), std::cmp::Reverse(plan.clone())));
    let (listed, ties) = solved(case, settings.clone().all_ties().max_ties(expected.len()));
    assert_eq!(ties, expected, "{text}");
    assert!(listed.ties.unwrap().complete, "{text}");

    let (_, top) = solved(case, settings.top(7));
    let ranks = |plans: &[Counts]| plans.iter().take(7).map(|plan| case.rank(plan)).collect::<Vec<_>>();
    assert_eq!(ranks(&top), ranks(ranked), "{text}");
    assert_eq!(top.iter().filter(|plan| ranked.contains(plan)).collect::<BTreeSet<_>>().len(), top.len(), "{text}");
    outcome.solver
}

/// Small cases of one shape: on the solver that Allot picks, which is mostly `expected`, and on the general ones.
fn check_shape(shape: Shape, expected: Solver, count: u64) {
    let (mut picked, mut infeasible) = (0, 0);
    for seed in seeds(count) {
        let case = generate::case(
            seed,
            shape,
            match shape {
                Shape::Language => 6,
                Shape::General | Shape::Flow => 7,
                _ => 9,
            },
        );
        let ranked = case.ranked(case.valid_plans());
        picked += u64::from(check_against_brute_force(&case, &ranked, Settings::new()) == expected);
        infeasible += u64::from(ranked.is_empty());
        check_against_brute_force(
            &case,
            &ranked,
            Settings::new().solver([Solver::Search, Solver::Mip][seed as usize % 2]),
        );
    }
    assert!(picked * 4 > seeds(count).end, "{expected} ran only {picked} times");
    assert!(infeasible * 2 < seeds(count).end, "{infeasible} cases had no plan");
}

#[test]
fn general_scenarios_agree_with_brute_force() {
    check_shape(Shape::General, Solver::Search, 1500);
}

#[test]
fn nested_amounts_groups_and_bent_rules_agree_with_brute_force() {
    check_shape(Shape::Language, Solver::Search, 1500);
    let texts: Vec<String> = (0..1500).map(|seed| generate::case(seed, Shape::Language, 6).text()).collect();
    for form in [
        "abs(",
        "(if ",
        " or ",
        "(not ",
        " != ",
        " not in ",
        "leximin(",
        "leximax(",
        " of x)",
        " step ",
        "let n",
        "per row in",
        "per col)",
        "resource a",
        "choose 1..row",
        "else {",
        "resource penalty",
        "] needs",
        "] excludes",
        "require not x where",
        "options x",
    ] {
        assert!(texts.iter().filter(|text| text.contains(form)).count() >= 5, "too few cases have `{form}`");
    }
}

/// Each range becomes infinite, and a rule brings it back: one that propagation sees, or one that it cannot.
#[test]
fn options_up_to_infinity_agree_with_brute_force() {
    for seed in seeds(300) {
        let mut case = generate::case(seed, Shape::Language, 5);
        let option = seed as usize % case.most.len();
        let most = case.quantity(&case.most, option);
        case.declarations[option] = case.declarations[option].replace(&format!("up to {most}"), "up to infinity");
        case.declarations.push(match seed % 3 {
            0 => format!("require x[{option}] <= {most}"),
            _ => format!("require x[{option}] == 0 or x[{option}] <= {most}"),
        });
        check_against_brute_force(&case, &case.ranked(case.valid_plans()), Settings::new());
    }
}

#[test]
fn knapsacks_agree_with_brute_force() {
    check_shape(Shape::Knapsack, Solver::Knapsack, 400);
}

#[test]
fn cuts_agree_with_brute_force() {
    check_shape(Shape::Cut, Solver::Cut, 400);
}

#[test]
fn assignments_agree_with_brute_force() {
    check_shape(Shape::Assignment, Solver::Assignment, 400);
}

#[test]
fn flows_agree_with_brute_force() {
    check_shape(Shape::Flow, Solver::Flow, 800);
}

#[test]
fn queues_agree_with_brute_force() {
    check_shape(Shape::Queues, Solver::Assignment, 400);
}

/// These are large enough for cuts, restarts and smaller searches, which the small cases never reach.
#[test]
fn solvers_agree_with_each_other_beyond_brute_force() {
    let mut numeric = 0;
    for (shape, size) in [
        (Shape::General, 70),
        (Shape::Language, 30),
        (Shape::Knapsack, 36),
        (Shape::Cut, 80),
        (Shape::Assignment, 80),
        (Shape::Queues, 40),
        (Shape::Flow, 80),
    ] {
        for seed in seeds(40) {
            let mut case = generate::case(seed, shape, size);
            case.goals.truncate(1);
            case.goals.iter_mut().for_each(|goal| goal.within = None);
            let limited = Settings::new().time_limit(std::time::Duration::from_millis(500));
            let scenario = Scenario::from_text(&case.text()).unwrap();
            let outcomes = [limited.clone(), limited.clone().solver(Solver::Search), limited.solver(Solver::Mip)];
            let outcomes = outcomes.map(|settings| scenario.solve(&settings).unwrap());
            let rank = |outcome: &Outcome| outcome.plans.first().map(|plan| case.rank(&counts(&case, plan)));
            let highest = outcomes.iter().map(rank).max().unwrap();
            for outcome in &outcomes {
                numeric += u32::from(outcome.proof == Proof::Numeric);
                assert!(
                    outcome.stopped || rank(outcome) == highest,
                    "{} fell short in\n{}",
                    outcome.solver,
                    case.text()
                );
                if let (Some(bound), Some(highest)) = (outcome.bound, &highest) {
                    let bound = exact(bound);
                    assert!(highest[0] <= if case.goals[0].is_minimized { -bound } else { bound }, "{}", case.text());
                }
            }
        }
    }
    assert!(numeric > 20, "the floating-point engine gave only {numeric} proofs");
}
