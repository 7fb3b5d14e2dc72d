//! Rules that may bend.

use crate::support::{Folder, best};

const WORK: &str = "for n in 1..2, d in 1..2 { option work[n, d] { nurse: n, day: d, hours: 7.5, cost: 100 * n } }\n";

fn with_work(text: &str) -> Folder {
    Folder::with_scenario(&format!("{WORK}{text}"))
}

#[test]
fn each_unit_of_a_miss_adds_its_attributes() {
    for (text, value) in [
        ("choose at least 3 of work per day else { cost: 150 }", "800"),
        ("choose one of work per day\nresource hours <= 10 per nurse else { cost: 7 }", "235"),
        ("require hours == 20 else {\n  cost: 20\n}", "300"),
        ("require count(work) > 4\n  else { cost: 120 }", "560"),
        ("require work[2, 1] else { cost: 150 }", "150"),
        ("require work[1, 1]\nwork[1, *] needs all of work[2, *] else { cost: 30 }", "130"),
        ("choose at least 2 of work\nwork[1, 1] excludes work[1, 2] else { cost: 30 }", "230"),
        ("require hours >= 20 or work[2, 2] else { cost: 190 }", "190"),
        ("choose at most 0 of work else { cost: -150 }", "-100"),
    ] {
        assert_eq!(best(&with_work(&format!("minimize cost\n{text}"))), value, "{text}");
    }
}

#[test]
fn the_bent_rules_are_listed_with_their_amounts() {
    let folder = with_work("choose at least 3 of work per day else { cost: 150 } as \"three on duty\"\nminimize cost");
    let outcome = folder.json(&["s.allot", "--all"]);
    let bent = &outcome["plans"][0]["bent"][1];
    assert_eq!((&bent["label"], &bent["amount"], &bent["line"]), (&"three on duty".into(), &2.into(), &2.into()));
    assert_eq!((&bent["values"]["day"], &outcome["plans"][0]["totals"]["cost"]), (&"2".into(), &800.into()));
    assert_eq!(outcome["ties"]["found"], 1);
    assert!(folder.run(&["s.allot"]).stdout.contains("three on duty (for day = 1)  by 2  cost +300"));
    folder.run(&["s.allot", "--csv"]).assert_fails(0, &["The plan bends 2 rules"]);
}

#[test]
fn a_miss_may_depend_on_another_in_either_order() {
    let rules = ["resource cost <= 500 else { worry: 1 }\n", "choose at least 3 of work per day else { cost: 150 }\n"];
    for text in [[rules[0], rules[1]].concat(), [rules[1], rules[0]].concat()] {
        assert_eq!(best(&with_work(&format!("{text}minimize worry"))), "300");
    }
    let circle = with_work("resource cost <= 500 else { cost: 1 }\nminimize cost");
    circle.run(&["s.allot"]).assert_fails(1, &["s.allot:2:10", "depends on `cost`, and `cost` on the miss"]);
}

#[test]
fn a_miss_counts_in_the_group_of_its_rule() {
    let text = "resource hours <= 10 per nurse else { cost: 50 }\nresource cost <= 450 per nurse\nmaximize hours";
    assert_eq!(best(&with_work(text)), "45/2");
}

#[test]
fn a_rule_that_bends_for_free_gets_a_warning() {
    let run = with_work("choose one of work else { cots: 5 }\nminimize cost").run(&["s.allot"]);
    run.assert_fails(0, &["bends for free", "did you mean `cost`?"]);
}
