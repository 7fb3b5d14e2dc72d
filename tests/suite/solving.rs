//! Which solver takes a model, and small models that are hard for a general search.

use crate::support::{Folder, best};

#[test]
fn networks_go_to_the_flow_solver_however_they_are_spelled() {
    let ship = "for d in 1..3, s in 1..4 { option x[depot: d, shop: s] { cost: d * s mod 5 + 1, half: floor(s / 3), kg: 8 } up to 9 }";
    let stock = "for t in 1..4 { option make[t] { cost: t } up to 6\noption keep[t] { cost: 0.5 } up to infinity }";
    for (text, value) in [
        (format!("{ship}\nchoose 3..6 of x per depot\nchoose exactly 4 of x per shop"), "38"),
        (
            format!(
                "{ship}\nresource kg <= 50 per depot\nrequire count(x) >= 4 per shop\nchoose at most 9 of x per half"
            ),
            "38",
        ),
        (
            format!(
                "{ship}\nresource kg <= 36 per depot else {{ cost: 1 }}\nchoose exactly 4 of x per shop else {{ cost: 5 }}"
            ),
            "44",
        ),
        (
            format!(
                "{}\nchoose at most 5.5 of x per depot\nchoose exactly 4 of x per shop",
                ship.replace("9", "9 step 0.5")
            ),
            "77/2",
        ),
        (
            format!("{stock}\nfor t in 1..4 {{ require (if t > 1 then keep[t - 1] else 0) + make[t] - keep[t] == 4 }}"),
            "35",
        ),
        (format!("{stock}\nfor t in 1..4 {{ require sum(make[k] for k in 1..t) >= 4 * t }}"), "30"),
    ] {
        let folder = Folder::with_scenario(&format!("{text}\nminimize cost"));
        let search = folder.json(&["s.allot", "--solver", "search"]);
        assert_eq!(folder.json(&["s.allot"])["solver"], "flow", "{text}");
        assert_eq!([best(&folder).as_str(), crate::support::values(&search["plans"][0])[0]], [value; 2], "{text}");
    }
}

#[test]
fn an_impossible_flow_names_the_group_that_asks_for_too_much() {
    let folder = Folder::with_scenario(
        "for p in 1..12, r in 1..7 { option x[paper: p, reviewer: r] }
         for p in 13..20, r in 8..20 { option x[paper: p, reviewer: r] }
         choose exactly 3 of x per paper\nchoose at most 5 of x per reviewer",
    );
    let run = folder.run(&["s.allot"]);
    assert!(
        run.exit == 3
            && run.stdout.contains("These 19 rules")
            && run.stdout.contains("ask for 36, and allow at most 35"),
        "{run:?}"
    );
    assert_eq!(folder.json(&["s.allot"])["shortage"], serde_json::json!({ "asked": 36, "allowed": 35 }));
}

#[test]
fn check_names_the_statement_that_keeps_a_flow_from_fitting() {
    let folder = Folder::with_scenario(
        "for p in 1..9, r in 1..7 { option x[paper: p, reviewer: r] { fee: p + r } }
         choose exactly 3 of x per paper\nchoose at most 5 of x per reviewer\nresource fee <= 240",
    );
    assert!(folder.run(&["check", "s.allot"]).stdout.contains("The flow solver would fit without line 4"));
}

#[test]
fn a_range_keeps_the_solver_of_an_equality() {
    let folder = Folder::with_scenario(
        "for j in 1..3, p in 1..3 { option x[j, p] { v: (j * p * 7) mod 5 } }
         for j in 1..3 { require count(x[j, *]) in 1..1 }\nfor p in 1..3 { require count(x[*, p]) <= 1 }\nmaximize v",
    );
    assert_eq!(folder.json(&["s.allot"])["solver"], "assignment");
}

#[test]
fn models_with_no_plan_are_refused_at_once() {
    for text in [
        // Propagation gives up on this one before it is tight.
        "option a { v: 1 }\noption b { v: 1 }\noption x up to 508\noption y up to 508\nrequire a\nrequire not b
         require a <= b\nrequire 509 * x <= 508 * y\nrequire y <= x\nmaximize v",
        "option x up to 1e12\noption y up to 1e12\noption z up to 1e12\nrequire x < y\nrequire y < z\nrequire z < x\nmaximize x",
        "resource load[1] <= 5740\nresource load[2] <= 4000\nresource load[3] <= 4000\nresource load[4] <= 1500
         for c in 1..24, v in 1..4 { option put[c, v] { crate: c, load[v]: 550 + (c * 37) mod 151 } }
         choose one of put per crate",
    ] {
        let outcome = Folder::with_scenario(text).json(&["s.allot", "--time-limit", "60"]);
        assert_eq!((&outcome["status"], &outcome["minimal"]), (&"infeasible".into(), &true.into()), "{text}");
    }
}

#[test]
fn teams_that_cannot_be_even_are_proven_so() {
    let folder = Folder::with_scenario(
        "for p in 1..20, t in 1..4 { option on[p, t] { who: p, team: t, skill[t]: 1 + p mod 10 } }
         choose one of on per who\nchoose exactly 5 of on per team
         minimize max(skill[t] for t in 1..4) - min(skill[t] for t in 1..4)",
    );
    assert_eq!(best(&folder), "1");
}

#[test]
fn a_queue_that_is_long_to_lower_still_gets_a_plan() {
    let folder = Folder::with_scenario(
        "queue q\nfor i in 1..2800 { option a[i] { q: i, c: (i * 7919) mod 101 + 1 } }\nresource c >= 5000\nminimize sum(finish)",
    );
    assert_eq!(folder.json(&["s.allot", "--time-limit", "2"])["status"], "feasible");
}

/// Long enough to solve that the improver finds many of its plans.
const ROSTER: &str = "for p in 1..9, d in 1..14, s in 1..2 { option work[nurse: p, day: d, shift: s] { wish: (p * d * s + p) mod 7, hours: 5 + 3 * s } }
    choose at most one of work per nurse, day\nchoose exactly 3 of work per day, shift else { wish: -9 }
    resource hours in 80..90 per nurse
    for p in 1..9, d in 1..11 { choose at most 3 of work[p, *, *] where day >= d and day <= d + 3 }
    for p in 1..9, d in 1..13 { work[p, d, 2] excludes work[p, d + 1, 1] }
    maximize wish";

#[test]
fn the_plan_is_the_same_for_any_number_of_threads() {
    let folder = Folder::with_scenario(ROSTER);
    let [one, two, many] = ["1", "2", "5"].map(|threads| folder.run(&["s.allot", "--threads", threads]).stdout);
    assert!(
        one.starts_with("Optimal") && one.contains("Solver: search") && one == two && one == many,
        "{one}\n{two}\n{many}"
    );
}

#[test]
fn a_program_hears_of_each_better_plan() {
    let heard = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let own = heard.clone();
    let settings = allot::Settings::new().on_plan(move |plan| own.lock().unwrap().push(plan.objectives()[0]));
    let best = allot::Scenario::from_text(ROSTER).unwrap().solve(&settings).unwrap().plans[0].objectives()[0];
    let heard = heard.lock().unwrap();
    assert!(heard.len() > 1 && heard.is_sorted_by(|a, b| a < b) && heard.last() == Some(&best), "{heard:?}");
}

#[test]
fn a_search_is_never_worse_than_the_plan_that_it_starts_from() {
    let folder = Folder::with_scenario(ROSTER);
    let best_plan = folder.run(&["s.allot", "--csv"]).stdout;
    let cells = ",".repeat(best_plan.lines().next().unwrap().matches(',').count() - 1);
    folder.write("best.csv", format!("{best_plan}gone[1],1{cells}\n"));
    let run = folder.run(&["s.allot", "--start", "best.csv", "--time-limit", "0", "--json"]);
    run.assert_fails(4, &["1 option that this scenario does not: gone[1]"]);
    assert_eq!(crate::support::values(&run.json()["plans"][0]), [best(&folder)]);
}
