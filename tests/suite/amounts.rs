//! Amounts and conditions that depend on the plan.

use crate::support::{Folder, best};

const PAIR: &str = "option a { cost: 3 } up to 5\noption b { cost: 4 } up to 5\n";

#[test]
fn max_abs_if_and_or_work_anywhere() {
    for (text, value) in [
        ("require a + b <= 6\nmaximize max(a, 2 * b) + abs(a - b)", "15"),
        ("require max(a, b) >= 4\nminimize cost", "12"),
        ("require min(a, b) == 2\nmaximize cost", "26"),
        ("require a == 0 or a >= 4\nrequire cost >= 3\nminimize cost", "4"),
        ("require a != 5 and not (b > 3 or b in 2..3)\nmaximize cost", "16"),
        ("require a in [1, 4] and b not in 2..5\nmaximize cost", "16"),
        ("require cost >= 7\nminimize cost + 9 * if a then 1 else 0", "8"),
        ("maximize if a >= 3 then b - a else if b > 1 then 2 * a else 3", "4"),
        ("require if a > 0 then b <= 1 else b <= 4\nmaximize cost", "19"),
        ("require any(x >= 2 for x in [a, b])\nminimize cost", "6"),
    ] {
        assert_eq!(best(&Folder::with_scenario(&format!("{PAIR}{text}"))), value, "{text}");
    }
}

#[test]
fn an_if_may_follow_an_operator() {
    assert_eq!(best(&Folder::with_scenario("option a { v: 2 + if 2 > 1 then 1 else 0 }\nmaximize v")), "3");
}

#[test]
fn a_sum_of_max_terms_grows_in_step_with_them() {
    let rows = |days: usize| {
        let folder = Folder::with_scenario(&format!(
            "for d in 1..{days} {{ option staff[d] {{ cost: 10 }} up to 5 }}
             minimize cost + sum([50 * max(0, 3 - staff[d]) for d in 1..{days}])"
        ));
        assert_eq!(best(&folder), (30 * days).to_string());
        folder.run(&["export", "s.allot", "--to", "mps"]).stdout.lines().count()
    };
    assert!(rows(1000) < 1000 * rows(19) / 19);
}

#[test]
fn a_misused_finish_says_where_it_can_stand() {
    let folder = Folder::with_scenario("queue m\noption a { m: 2, w: 3 }\nminimize sum(w * finish of a)");
    folder.run(&["s.allot"]).assert_fails(1, &["s.allot:3:18", "`sum(finish)`, `mean(finish)`, `max(finish)`"]);
}

#[test]
fn selections_can_need_exclude_and_be_banned() {
    const WORK: &str = "for n in 1..2, d in 1..3 { option work[n, d] { day: d, value: n * d } }
        option open { value: -4 }\nmaximize value\n";
    for (text, value) in [
        ("work[1, *] needs open", "14"),
        ("work where day == 1 needs open", "15"),
        ("work[*, 1], work[*, 2] excludes work[2, *]", "9"),
        ("require not work[2, *]", "6"),
        ("require not work where day > 1", "3"),
        ("require not any of work[1, *] or not all of work[2, *]", "16"),
    ] {
        assert_eq!(best(&Folder::with_scenario(&format!("{WORK}{text}"))), value, "{text}");
    }
    let typed = ":ban work[2, *]\nvalue\n:free work[2,*]\n:ban work where day > 1\nvalue\n";
    assert_eq!(
        Folder::with_scenario(WORK).pipe(&["repl", "s.allot"], typed).stdout.lines().rev().take(2).collect::<Vec<_>>(),
        ["3", "6"]
    );
}

#[test]
fn an_or_between_options_keeps_the_cut_solver() {
    let folder = Folder::with_scenario(
        "option job { gain: 9 }\noption other { gain: 2 }\noption buy { gain: -5 }\noption rent { gain: -4 }
         require not job or buy or rent\nrequire buy or not other\nmaximize gain",
    );
    assert_eq!((best(&folder).as_str(), &folder.json(&["s.allot"])["solver"]), ("6", &"cut".into()));
}

const GIFTS: &str = "for who in 1..3, item in 1..4 {
      option give[who: who, item: item] { points: (who * 7 + item * item * who) mod 11, price: who * item }
    }
    choose one of give per item\n";

#[test]
fn a_leximin_gives_all_its_values() {
    let folder = Folder::with_scenario(&format!("{GIFTS}maximize leximin(points per who)\nthen minimize price"));
    let objective = &folder.json(&["s.allot"])["plans"][0]["objectives"][0];
    assert_eq!((&objective["value"], &objective["values"]), (&3.into(), &[3, 8, 10].into()));
    assert!(folder.run(&["s.allot"]).stdout.contains("3, then 8, 10"));
    let backwards = Folder::with_scenario(&format!("{GIFTS}minimize leximin(points per who)"));
    backwards.run(&["s.allot"]).assert_fails(1, &["`maximize leximin(LIST)` or `minimize leximax(LIST)`"]);
}

#[test]
fn the_worst_chosen_value_keeps_the_assignment_solver() {
    let text = "choose at most 2 of give per who\nminimize max(points of give)\nthen minimize price";
    let folder = Folder::with_scenario(&format!("{GIFTS}{text}"));
    assert_eq!((best(&folder).as_str(), &folder.json(&["s.allot"])["solver"]), ("4", &"assignment".into()));
    let none = format!("{PAIR}require a + b == 0\nmaximize 10 * max(cost of a, b) + min(cost of a, b)");
    assert_eq!(best(&Folder::with_scenario(&none)), "34");
}
