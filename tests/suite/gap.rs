//! `--gap`, on a scenario that no solver proves in minutes.

use allot::{Scenario, Settings, Status};

use crate::support::{Folder, hard_scenario};

#[test]
fn each_kind_of_objective_stops_at_the_gap_and_says_how_close_it_is() {
    for goal in [
        "value",
        "value\nthen minimize w0",
        "min(value, 2 * value - 5)",
        "value / (count(x) + 100_000)",
        "leximin([value, 9 * w1])",
    ] {
        let folder = Folder::with_scenario(&hard_scenario().replace("maximize value", &format!("maximize {goal}")));
        let run = folder.run(&["s.allot", "--gap", "2%", "--json"]);
        let outcome = run.json();
        let [value, bound] =
            [&outcome["plans"][0]["objectives"][0]["value"], &outcome["bound"]].map(|it| it.as_f64().unwrap());
        assert_eq!((run.exit, &outcome["status"]), (0, &"feasible".into()), "{goal}");
        assert!(value < bound && bound <= 1.02 * value && outcome["gap"].as_f64() <= Some(0.02), "{goal}: {outcome}");
    }
}

#[test]
fn no_command_calls_such_a_plan_optimal() {
    let folder = Folder::with_scenario(&hard_scenario());
    for command in [&["solve", "s.allot"][..], &["why", "s.allot", "x[1]"], &["sweep", "s.allot", "w0=14000,15000"]] {
        let run = folder.run(&[command, &["--gap", "2%"]].concat());
        assert!(run.exit == 0 && run.stdout.contains("within 2%") && !run.stdout.contains("ptimal"), "{run:?}");
    }
    assert!(folder.pipe(&["repl", "s.allot"], ":gap 2%\n:solve\n").stdout.contains("within 2% of the best"));
    folder.run(&["s.allot", "--gap", "2%", "--top", "2"]).assert_fails(0, &["no other plans were listed"]);
    folder.run(&["s.allot", "--gap", "2"]).assert_fails(2, &["such as 1%"]);
}

#[test]
fn the_library_takes_a_gap() {
    let outcome = Scenario::from_text(&hard_scenario()).unwrap().solve(&Settings::new().gap(0.02)).unwrap();
    assert_eq!(
        (outcome.status, outcome.stopped, outcome.gap.unwrap().to_string()),
        (Status::Feasible, false, "0.02".into())
    );
}

#[test]
fn the_plan_that_met_the_gap_is_the_one_that_is_shown() {
    let folder = Folder::with_scenario(
        "option a { veg: 1, profit: 40, hard: 2.8 } up to 250 step 0.01
         option b { veg: 1, profit: 30, hard: 0.1 } up to 250 step 0.01
         option c { oil: 1, profit: 40, hard: -1.8 } up to 250 step 0.01
         option d { oil: 1, profit: 35, hard: -1 } up to 250 step 0.01
         resource veg <= 200\nresource oil <= 250\nresource hard <= 0\nmaximize profit",
    );
    let value = folder.json(&["s.allot", "--gap", "1%"])["plans"][0]["objectives"][0]["value"].as_f64().unwrap();
    assert!(1.01 * value >= 17_592.5, "{value}");
}
