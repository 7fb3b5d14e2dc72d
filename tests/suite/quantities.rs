//! Named keys, worked-out attributes, `step` and `up to infinity`.

use crate::support::{Folder, best, chosen};

#[test]
fn named_keys_and_worked_out_values_are_attributes() {
    let folder = Folder::with_scenario(
        "table jobs { name, who, hours, rate\n a, Ann, 2, 1000\n b, Ann, 3, 2000\n c, Bo, 4, 3000 }
         options job[name] from jobs where hours > 0 {
           rate: rate / 100, pay: hours * rate / 100, tax: pay / 10, load[who]: hours
         }
         option spare[who: \"Bo\", 2] { tax: 13 }
         choose one of job, spare per who
         resource load[\"Ann\"] <= 2
         maximize tax + rate / 100",
    );
    assert_eq!(best(&folder), "151/10");
    assert_eq!(chosen(&folder.json(&["s.allot"])["plans"][0]), ["job[\"a\"]", "spare[\"Bo\", 2]"]);
}

#[test]
fn a_step_is_exact_in_every_output_and_reads_back() {
    let folder = Folder::with_scenario(
        "option oil { cost: 3 } up to 5 step 0.25\noption box { cost: 1 } up to 11 step 4\noption pie step 1 / 3
         require pie == 2 / 3\nchoose at most 9.8 of oil, box\nmaximize cost\ntiebreak { plan.count(\"oil\") }",
    );
    let plan = &folder.json(&["s.allot"])["plans"][0];
    assert_eq!((&plan["chosen"][0]["count"], &plan["chosen"][1]["count"]), (&5.into(), &4.into()));
    folder.write("s.allot", folder.read("s.allot").replace("9.8", "8.8"));
    assert_eq!(folder.json(&["s.allot"])["plans"][0]["chosen"][0]["count"], 4.75);
    for format in ["--json", "--csv"] {
        folder.write("plan", folder.run(&["s.allot", format]).stdout);
        assert_eq!(folder.json(&["check", "s.allot", "--plan", "plan"])["optimal"], true, "{format}");
    }
    folder.write("plan", "oil × 0.3");
    folder.run(&["check", "s.allot", "--plan", "plan"]).assert_fails(1, &["not a multiple of its step, 0.25"]);
}

const ENDLESS: &str = "option a { cost: 3, food: 2 } up to infinity\noption b { cost: 5, food: 7 } up to infinity\n";

#[test]
fn the_rules_or_the_objective_bound_what_is_up_to_infinity() {
    for (text, value) in [
        ("resource cost <= 101\nmaximize food", "140"),
        ("resource food >= 1_000_003\nminimize cost", "714290"),
        ("resource food >= 70_000_000_001\nminimize cost", "50000000003"),
        ("require a <= 2 * b and 3 * b <= a + 40\nmaximize food", "440"),
        ("require a == b\nrequire a >= 5\nminimize a - b", "0"),
        ("require b == 0 or b >= 100\nresource food >= 300\nminimize cost", "450"),
        ("maximize 4 * min(food, 100) - cost", "327"),
        ("resource food >= 20 else { cost: 1 }\nminimize cost + abs(a - b)", "18"),
        ("maximize food / cost\nthen minimize cost", "7/5"),
        ("b needs a\nresource food >= 70\nminimize cost", "53"),
    ] {
        assert_eq!(best(&Folder::with_scenario(&format!("{ENDLESS}{text}"))), value, "{text}");
    }
    let folder = Folder::with_scenario(&format!("{ENDLESS}resource food >= 14\nminimize cost"));
    let top = folder.json(&["s.allot", "--top", "3"]);
    assert_eq!([0, 1, 2].map(|rank| &top["plans"][rank]["totals"]["cost"]), [10, 13, 15]);
    assert_eq!(top["solver"], "knapsack");
}

#[test]
fn rules_that_chase_each_other_to_infinity_conflict() {
    let text = "option c up to infinity\nrequire a > b\nrequire b >= c\nrequire c >= a\nminimize cost";
    let outcome = Folder::with_scenario(&format!("{ENDLESS}{text}")).json(&["s.allot"]);
    assert_eq!(outcome["conflict"].as_array().map(Vec::len), Some(3));
}

#[test]
fn an_objective_without_end_names_its_option() {
    for text in [
        "require a <= 9\nmaximize food",
        "require b == 3 * a + 1\nmaximize food - cost",
        "require a <= 9\nrequire b == 0 or b >= 100\nmaximize max(food - cost, 50)",
        "require a == 1\nmaximize food / cost",
        "minimize a\nthen maximize b",
    ] {
        let run = Folder::with_scenario(&format!("{ENDLESS}{text}")).run(&["s.allot"]);
        run.assert_fails(1, &["without end", "more and more of `b`", "s.allot:2"]);
    }
}

#[test]
fn a_plan_that_takes_everything_once_mentions_up_to() {
    let report = |limit: u32| {
        Folder::with_scenario(&format!("option a {{ cost: 3 }}\nresource cost <= {limit}\nmaximize cost"))
            .run(&["s.allot"])
    };
    assert!(report(10).stdout.contains("add `up to N`"));
    assert!(!report(3).stdout.contains("up to"));
}
