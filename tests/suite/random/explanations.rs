//! Conflicts, `why`, `sweep`, `frontier` and `check --plan`, through the real binary.

use std::collections::BTreeSet;

use serde_json::Value;

use super::case::{Case, Counts, Exact};
use super::generate::{self, Shape};
use super::seeds;
use crate::support::{Folder, values};

fn cases(count: u64) -> impl Iterator<Item = (Case, Folder)> {
    let shapes = [
        Shape::General,
        Shape::Knapsack,
        Shape::General,
        Shape::Cut,
        Shape::Assignment,
        Shape::Queues,
        Shape::Flow,
        Shape::Language,
        Shape::Language,
        Shape::Language,
    ];
    seeds(count).map(move |seed| generate::case(seed, shapes[seed as usize % shapes.len()], 7)).map(|case| {
        let folder = Folder::with_scenario(&case.text());
        (case, folder)
    })
}

fn exact(plan: &Value) -> Option<Vec<Exact>> {
    plan.is_object().then(|| values(plan).iter().map(|value| value.parse().unwrap()).collect())
}

fn best_values(case: &Case, plans: Vec<Counts>) -> Option<Vec<Exact>> {
    case.ranked(plans).first().map(|plan| case.values(plan))
}

/// A line with `per` makes several rules, so only the lines can be tested for being needed where each makes one.
fn assert_minimal(case: &Case, conflict: &Value, among: &[Counts]) {
    let rules = conflict.as_array().unwrap();
    let lines: BTreeSet<usize> = rules.iter().map(|rule| rule["line"].as_u64().unwrap() as usize).collect();
    let can_hold = |skipped: usize| {
        among.iter().any(|plan| lines.iter().all(|&line| line == skipped || case.line_allows(line, plan)))
    };
    assert!(!can_hold(0), "{conflict} can hold in\n{}", case.text());
    if rules.iter().all(|rule| rule["values"].is_null()) {
        assert!(lines.iter().all(|&line| can_hold(line)), "{conflict} is not minimal in\n{}", case.text());
    }
}

#[test]
fn conflicts_are_infeasible_and_minimal() {
    let mut seen = 0;
    for (case, folder) in cases(600).filter(|(case, _)| case.valid_plans().is_empty()) {
        let outcome = folder.json(&["s.allot"]);
        assert_eq!(outcome["minimal"], true);
        assert_minimal(&case, &outcome["conflict"], &case.all_plans());
        let is_plain =
            |remedy: &&Value| remedy["limit"].is_i64() && !remedy["resource"].as_str().unwrap().contains("(for");
        for remedy in outcome["remedies"].as_array().unwrap().iter().filter(is_plain) {
            let (name, limit) = (remedy["resource"].as_str().unwrap(), &remedy["limit"]);
            let is_it = |line: &str| line.starts_with(&format!("resource {name} "));
            let moved = case
                .text()
                .lines()
                .map(|line| if is_it(line) { format!("resource {name} == {limit}\n") } else { format!("{line}\n") })
                .collect::<String>();
            assert_eq!(Folder::with_scenario(&moved).json(&["s.allot"])["status"], "optimal", "{moved}");
        }
        seen += 1;
    }
    assert!(seen > 30);
}

#[test]
fn why_agrees_with_brute_force() {
    for (case, folder) in cases(150).filter(|(case, _)| !case.valid_plans().is_empty()) {
        let why = folder.json(&["why", "s.allot", "x[1]"]);
        let is_reversed = |plan: &Counts| (plan[1] > 0) != why["chosen"].as_bool().unwrap();
        let reversed = best_values(&case, case.valid_plans().into_iter().filter(is_reversed).collect());
        assert_eq!(exact(&why["best"]), best_values(&case, case.valid_plans()), "{}", case.text());
        assert_eq!(exact(&why["reversed"]), reversed, "{}", case.text());
        assert_eq!(why["possible"], reversed.is_some());
        if reversed.is_none() {
            assert_minimal(
                &case,
                &why["conflict"],
                &case.all_plans().into_iter().filter(is_reversed).collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
fn sweep_agrees_with_brute_force() {
    for (case, folder) in cases(100) {
        folder.write("s.allot", format!("{}let k = 0\nrequire count(x) in k..k + 1\n", case.text()));
        let sweep = folder.json(&["sweep", "s.allot", "k=0..6"]);
        for count in 0..=6 {
            let fits = |plan: &Counts| {
                (Exact::from(count)..=(count + 1).into())
                    .contains(&(0..plan.len()).map(|option| case.quantity(plan, option)).sum::<Exact>())
            };
            let (point, expected) = (
                &sweep["points"][count as usize],
                best_values(&case, case.valid_plans().into_iter().filter(fits).collect()),
            );
            assert_eq!(
                (&point["value"], &point["status"]),
                (&(count as i64).into(), &if expected.is_some() { "optimal" } else { "infeasible" }.into())
            );
            assert_eq!(exact(&point["plan"]), expected, "k={count} in\n{}", case.text());
        }
    }
}

#[test]
fn frontier_agrees_with_brute_force() {
    for (case, folder) in cases(400).filter(|(case, _)| case.goals.len() > 1) {
        let plans = case.valid_plans();
        let scores: BTreeSet<Vec<Vec<Exact>>> = plans.iter().map(|plan| case.scores(plan)[..2].to_vec()).collect();
        let is_undominated =
            |own: &[Vec<Exact>]| !scores.iter().any(|other| other != own && other[0] >= own[0] && other[1] >= own[1]);
        let pairs: BTreeSet<_> =
            plans.iter().map(|plan| (case.values(plan)[..2].to_vec(), case.scores(plan)[..2].to_vec())).collect();
        let expected = pairs.into_iter().filter(|(_, scores)| is_undominated(scores)).map(|(values, _)| values);
        let frontier = folder.json(&["frontier", "s.allot"]);
        let mut found: Vec<Vec<Exact>> =
            frontier["plans"].as_array().unwrap().iter().map(|plan| exact(plan).unwrap()[..2].to_vec()).collect();
        found.sort();
        assert_eq!(found, Vec::from_iter(expected), "{}", case.text());
        assert_eq!(frontier["complete"], true);
    }
}

#[test]
fn check_judges_any_plan_as_brute_force_does() {
    for (number, (case, folder)) in cases(150).enumerate() {
        let pool = Some(case.valid_plans())
            .filter(|valid| number % 3 > 0 && !valid.is_empty())
            .unwrap_or_else(|| case.all_plans());
        let plan = &pool[number * 7 % pool.len()];
        folder.write(
            "plan.txt",
            (0..plan.len())
                .map(|option| format!("x[{option}] × {}\n", case.quantity(plan, option)))
                .collect::<String>(),
        );
        let audit = folder.json(&["check", "s.allot", "--plan", "plan.txt"]);
        let broken: BTreeSet<u64> =
            audit["broken"].as_array().unwrap().iter().map(|rule| rule["line"].as_u64().unwrap()).collect();
        assert_eq!(
            broken,
            case.lines().filter(|&line| !case.line_allows(line, plan)).map(|line| line as u64).collect(),
            "{plan:?} in\n{}",
            case.text()
        );
        assert_eq!(
            audit["optimal"],
            case.is_valid(plan) && case.scores(plan) == case.scores(&case.ranked(case.valid_plans())[0])
        );
    }
}
