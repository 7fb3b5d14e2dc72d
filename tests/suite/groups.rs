//! `per`, named amounts and labels.

use crate::support::{Folder, best};

const WORK: &str = r#"for n in ["Ann", "Bo"], d in 1..3 { option work[n, d] { nurse: n, day: d, hours: 4 + d, pay: 10 } }
    "#;

fn with_work(text: &str) -> Folder {
    Folder::with_scenario(&format!("{WORK}{text}"))
}

#[test]
fn per_narrows_totals_and_selections_to_each_group() {
    for (text, value) in [
        ("resource hours <= 12 per nurse\nmaximize hours", "24"),
        ("resource hours <= 12 per nurse\nresource hours <= 20\nmaximize hours", "19"),
        ("choose 1..2 of work per nurse\nminimize hours", "10"),
        ("choose at most day - 1 of work per day\nmaximize hours", "20"),
        ("require count(work[*, 3]) + count(work where day == 1) <= 1 per nurse\nmaximize hours", "26"),
        ("require hours <= 6 * work[\"Ann\", 1] per day\nmaximize hours", "11"),
        ("option on[1] { pay: 50 }\nresource hours <= 9 * on[1] per day in [2, 3]\nmaximize hours - pay / 10", "14"),
        ("choose one of work per day\nminimize max(hours per nurse) - min(hours per nurse)", "4"),
        ("require max(hours per day) <= 6 per nurse\nmaximize hours", "22"),
        ("choose at most one of work per nurse, day in 1..2\nmaximize count(work)", "6"),
        ("for day in [1] { choose exactly day of work per day }\nmaximize hours", "18"),
    ] {
        assert_eq!(best(&with_work(text)), value, "{text}");
    }
}

#[test]
fn a_listed_group_with_no_options_is_a_group() {
    let outcome = with_work("choose one of work per day in 1..4 as \"day \" + day").json(&["s.allot"]);
    assert_eq!(outcome["conflict"][0]["values"]["day"], "4");
    assert_eq!(outcome["conflict"][0]["label"], "day 4");
    let run = with_work("choose at most one of work per nurse in [\"ann\"]").run(&["s.allot"]);
    run.assert_fails(0, &["no option here has \"ann\"", "there is \"Ann\""]);
}

#[test]
fn a_limit_on_each_group_can_be_set_and_is_reported() {
    let folder = with_work("resource hours <= 12 per nurse\nmaximize hours");
    let report = folder.run(&["s.allot", "--set", "hours=7"]).stdout;
    assert!(
        report.contains("maximize hours  14") && report.contains("hours (for nurse = \"Bo\")   7  of 7"),
        "{report}"
    );
    let twice = with_work("resource hours <= 12 per nurse\nresource hours <= 7 per day");
    twice.run(&["s.allot", "--set", "hours=7"]).assert_fails(1, &["has several limits"]);
}

#[test]
fn a_named_amount_is_narrowed_and_sees_the_names_above_it() {
    let folder = with_work(
        "let rate = 2
         let profit = rate * hours - pay
         let spare = 7 - day - hours
         let loads = hours per nurse
         for rate in [100] { require profit <= 4 per nurse }
         require spare >= -9 per day
         for load in loads { require load >= 5 }
         maximize profit as \"margin\"
         tiebreak { plan.total(\"profit\") }",
    );
    let plan = &folder.json(&["s.allot"])["plans"][0];
    assert_eq!((&plan["amounts"]["profit"], &plan["objectives"][0]["label"]), (&6.into(), &"margin".into()));
    assert!(folder.run(&["s.allot"]).stdout.contains("maximize margin  6"));
    assert_eq!(folder.pipe(&["repl", "s.allot"], "sum(loads) - hours + profit\n").stdout.lines().last(), Some("6"));
}

#[test]
fn a_mistake_in_a_named_amount_is_found_without_a_use() {
    with_work("let profit = huors - pay").run(&["s.allot"]).assert_fails(1, &["did you mean `hours`?"]);
    with_work("let load = hours\noption more up to load").run(&["s.allot"]).assert_fails(1, &["depends on the plan"]);
}

#[test]
fn a_long_chain_of_names_neither_doubles_nor_overflows() {
    let chain = |length: usize, last: &str| {
        let links: String = (1..=length).map(|at| format!("let a{at} = max(a{0}, a{0} - 1)\n", at - 1)).collect();
        with_work(&format!("let a0 = hours\n{links}require a{length} <= 12 {last}\nmaximize hours"))
    };
    assert_eq!(best(&chain(500, "")), "12");
    assert_eq!(best(&chain(25, "per nurse")), "24");
    chain(500, "per nurse").run(&["s.allot"]).assert_fails(1, &["named amounts inside each other"]);
}

#[test]
fn a_limit_that_the_whole_group_shares_is_not_summed_in_silence() {
    for rule in ["require hours <= pay per nurse", "resource hours <= pay per nurse"] {
        with_work(rule).run(&["s.allot"]).assert_fails(0, &["`pay` is added up here", "rows[nurse].pay"]);
    }
    assert_eq!(with_work("require hours <= sum(pay of work) per nurse").run(&["s.allot"]).stderr, "");
}

#[test]
fn a_key_that_only_looks_an_amount_up_has_no_total() {
    let folder = with_work("table rates[day] { day, rate\n1, 5\n2, 6\n3, 7 }\nmaximize sum(rates[day].rate of work)");
    assert_eq!(folder.json(&["s.allot"])["plans"][0]["totals"], serde_json::json!({}));
}
