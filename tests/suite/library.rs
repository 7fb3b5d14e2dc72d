//! The library, as a host program uses it.

use allot::{Cancel, FileAccess, Loader, Plan, Scenario, Settings, Status};

use crate::support::{Folder, hard_scenario};

const TIED: &str = "for n in 1..3 { option x[n] { cost: n } }\nchoose one of x\n";

fn winner(scenario: &Scenario, settings: Settings) -> String {
    scenario.solve(&settings).unwrap().plans[0].chosen().next().unwrap().option
}

#[test]
fn a_host_decides_ties_with_a_closure_or_its_own_functions() {
    let by_cost = Settings::new().tiebreak_by(|a, b| a.total("cost").cmp(&b.total("cost")));
    assert_eq!(winner(&Scenario::from_text(TIED).unwrap(), by_cost), "x[3]");
    let scenario = Scenario::from_text(&format!("{TIED}tiebreak {{ liked(plan) }}")).unwrap();
    let with_function =
        Settings::new().rhai(|engine| _ = engine.register_fn("liked", |plan: Plan| plan.count("x[2]") == Some(1)));
    assert_eq!(winner(&scenario, with_function), "x[2]");
}

#[test]
fn file_access_can_be_forbidden_or_confined() {
    let folder = Folder::new()
        .with("inside/a.csv", "v\n1\n")
        .with("outside.csv", "v\n1\n")
        .with("outside.rhai", "fn score(p) { 1 }");
    let confined = Loader::new().file_access(FileAccess::Within(folder.path("inside")));
    let reads = |loader: &Loader, file: &str| loader.text(&format!("options x from {file:?}")).is_ok();
    assert!(reads(&confined, "a.csv"));
    let absolute = folder.path("outside.csv").display().to_string();
    assert!(reads(&Loader::new(), &absolute));
    assert!(!reads(&confined, "../outside.csv") && !reads(&confined, &absolute));
    assert!(!reads(&Loader::new().file_access(FileAccess::Forbidden), &absolute));
    assert!(
        confined.text("tiebreak \"../outside.rhai\"").and_then(|scenario| scenario.solve(&Settings::new())).is_err()
    );
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(absolute, folder.path("inside/link.csv")).unwrap();
        assert!(!reads(&confined, "link.csv"));
    }
}

#[test]
fn one_scenario_is_solved_from_several_threads_until_cancelled() {
    let (scenario, cancel) = (Scenario::from_text(&hard_scenario()).unwrap(), Cancel::new());
    let settings = Settings::new().cancel(&cancel);
    std::thread::scope(|scope| {
        let solves = [(); 2].map(|()| scope.spawn(|| scenario.solve(&settings).unwrap()));
        std::thread::sleep(std::time::Duration::from_millis(200));
        cancel.cancel();
        for outcome in solves.map(|solve| solve.join().unwrap()) {
            assert!(outcome.stopped && matches!(outcome.status, Status::Feasible | Status::Unknown));
        }
    });
}

#[test]
fn the_deepest_nesting_fits_an_ordinary_threads_stack() {
    for (open, close) in [("(", ")"), ("sum([", " for k in 1..1])"), ("first([", "])"), ("if true then ", " else 0")] {
        let depth = 60 / open.matches(['(', '[']).count().max(1);
        let text = format!("option a {{ v: {}7{} }}\nmaximize v", open.repeat(depth), close.repeat(depth));
        assert_eq!(
            Scenario::from_text(&text).unwrap().solve(&Settings::new()).unwrap().plans[0].objectives(),
            [7.into()]
        );
    }
    let loops = "for a in 1..1, b in 1..1, c in 1..1, d in 1..1, e in 1..1, f in 1..1, g in 1..1, h in 1..1 {\n";
    assert!(Scenario::from_text(&format!("{}option x\n{}", loops.repeat(63), "}\n".repeat(63))).is_ok());
    let recursion = Scenario::from_text("option a")
        .unwrap()
        .solve(&Settings::new().tiebreak_script("t", "fn score(p) { [[[[[[[[score(p)]]]]]]]] }"));
    assert!(recursion.unwrap_err().message().contains("nested calls"));
}

#[test]
fn errors_and_conflicts_are_typed() {
    let error = Scenario::from_text("option a { cost: 1 }\nminimize cots").unwrap_err();
    assert_eq!(
        (error.places()[0].line, error.places()[0].column, error.hints()),
        (2, 10, &["did you mean `cost`?".to_owned()][..])
    );
    let outcome =
        Scenario::from_text("option a\nrequire a as \"must\"\nrequire not a").unwrap().solve(&Settings::new()).unwrap();
    assert_eq!(outcome.conflict.unwrap().rules[0].label.as_deref(), Some("must"));
    assert!(allot::classic::get_profit([[1, 2]], [5], [3]).is_err());
}
