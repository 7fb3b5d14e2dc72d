//! What statements and expressions mean.

use crate::support::{Folder, best, chosen, values};

fn value_of(expression: &str) -> String {
    let run = Folder::new().pipe(&[], expression);
    assert_eq!(run.exit, 0, "{run:?}");
    run.stdout.trim_end().to_owned()
}

#[test]
fn expressions_are_exact() {
    for (expression, value) in [
        ("0.1 + 0.2 == 0.3", "true"),
        ("90_000 * 15% + 1e3", "14500"),
        ("1 / 3 + 1 / 4", "7/12"),
        ("[round(2.5), round(-2.5), round(1.005, 2), floor(-0.5), ceil(0.1), abs(-3)]", "[3, -3, 1.01, -1, 1, 3]"),
        ("-7 mod 3", "2"),
        ("2 - 3 - 4 * -2 / 4", "1"),
        ("if 2 in 1..3 and not \"a\" in [\"b\"] then \"yes\" else \"no\"", "\"yes\""),
        ("[a * b for a in 1..3, b in 1..3 where a < b]", "[2, 3, 6]"),
        ("[mean([1, 2]), min(4, 2), max([1, 9]), first(3..5), last(3..5), count(5..4)]", "[1.5, 2, 9, 3, 5, 0]"),
        ("[any(n > 2 for n in 1..3), all(n > 2 for n in 1..3)]", "[true, false]"),
        ("distinct([2, 1, 2.0, \"1\"])", "[2, 1]"),
    ] {
        assert_eq!(value_of(expression), value, "{expression}");
    }
}

#[test]
fn keywords_are_ordinary_names_elsewhere() {
    let folder = Folder::with_scenario(
        "table routes { from, to, count, order, forecast\n a, b, 2, 1, 5\n b, c, 3, 2, 7 }
         for r in routes where r.from != r.to { option größe[r.order] { income: r.count * r.forecast } }
         maximize income",
    );
    assert_eq!(best(&folder), "31");
}

#[test]
fn statements_go_on_after_a_bracket_or_a_sign() {
    let folder = Folder::with_scenario(
        "option a {\n  cost: 2, # dear\n  value: 5\n} up to 9\nrequire cost +\n  1 <= (3 +\n 4)\nmaximise value",
    );
    assert_eq!(best(&folder), "15");
}

#[test]
fn rules_see_options_declared_below_them() {
    assert_eq!(
        best(&Folder::with_scenario("a needs b\nmaximize gain\noption a { gain: 5 }\noption b { gain: -2 }")),
        "3"
    );
}

#[test]
fn choosing_one_of_an_empty_slice_is_infeasible() {
    let outcome =
        Folder::with_scenario("option work[1, 1]\nfor t in 1..2 { choose one of work[t, *] }").json(&["s.allot"]);
    assert_eq!(outcome["status"], "infeasible");
    assert_eq!(outcome["conflict"][0]["values"]["t"], "2");
}

#[test]
fn set_replaces_constants_and_limits() {
    let folder = Folder::with_scenario(
        "let n = 2\nlet side = \"x\"\nresource w <= 5\noption a { w: 1, v: n, s: \"y\" } up to 9\nmaximize v + count(a where s == side)",
    );
    let with = |setting| values(&folder.json(&["s.allot", "--set", setting])["plans"][0])[0].to_owned();
    assert_eq!([with("n=0.5"), with("w=7"), with("side=y")], ["5/2", "14", "15"]);
    folder.run(&["s.allot", "--set", "sid=y"]).assert_fails(1, &["cannot set `sid`", "did you mean `side`?"]);
}

#[test]
fn every_spelling_of_a_problem_keeps_its_solver() {
    let options = "option a { income: 10.5 }\noption b { income: 9 }\noption buy { cost: 12 }\noption r1 { cost: 7 }\noption r2 { cost: 7.25 }\n";
    for rest in [
        "a needs buy or r1\nb needs buy or r2\nmaximize income - cost",
        "minimize cost - income\nb needs r2 or buy\na needs r1 or buy",
        "require a <= buy + r1\nrequire buy + r2 - b >= 0\nmaximize income - cost\nthen minimize count(buy)",
        "a needs buy or r1\nb needs buy or r2\nrequire a\nmaximize income - cost",
    ] {
        let outcome = Folder::with_scenario(&format!("{options}{rest}")).json(&["s.allot"]);
        assert_eq!(
            (&outcome["solver"], chosen(&outcome["plans"][0])),
            (&"cut".into(), vec!["a", "b", "buy"]),
            "{rest}"
        );
    }
}

#[test]
fn a_near_miss_is_named() {
    let folder = Folder::with_scenario(
        "for n in 1..6 { option x[n] { w: n, v: 2 } }\nresource w <= 9\nx[1] needs x[2]\nmaximize v",
    );
    assert!(
        folder
            .run(&["check", "s.allot"])
            .stdout
            .contains("The knapsack solver would fit without line 3: x[1] needs x[2]")
    );
    folder.run(&["s.allot", "--solver", "knapsack"]).assert_fails(1, &["`x[1] needs x[2]` on line 3 is in the way"]);
}

#[test]
fn badly_scaled_models_never_get_a_numeric_proof() {
    let options =
        "for n in 1..9 { option x[n] { w: 1e9 + n, v: 1e9 + n * n mod 7 } }\nresource w <= 3e9 + 12\nmaximize v";
    let outcome = Folder::with_scenario(options).json(&["s.allot", "--solver", "mip"]);
    assert_eq!((&outcome["proof"], values(&outcome["plans"][0])), (&"exact".into(), vec!["3000000010"]));
}

#[test]
fn helper_variables_never_make_one_plan_two() {
    let text = "queue q\noption a { q: 1, v: 3 }\noption b { q: 4, v: 1 }\nminimize round(sum(finish), -1)\nthen maximize v / count(a, b)";
    assert_eq!(Folder::with_scenario(text).json(&["s.allot", "--all"])["ties"]["found"], 1);
}

/// Dense networks take another path through the `cut` solver than small ones.
#[test]
fn dense_needs_agree_with_search() {
    for (seed, most_rent, most_income) in [(1, 3, 300), (2, 400, 300), (3, 2, 150), (4, 6, 900)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut amounts = |most: i64| (0..75).map(|_| random.i64(1..=most)).collect::<Vec<_>>();
        let (income, price) = (amounts(most_income), amounts(300));
        let rent: Vec<Vec<i64>> = (0..75).map(|_| amounts(most_rent)).collect();
        let rows = rent.iter().enumerate().flat_map(|(order, row)| {
            row.iter().enumerate().map(move |(machine, rent)| format!("{order},{machine},{rent}\n"))
        });
        let folder = Folder::with_scenario(&format!(
            "table incomes {{ id, income\n{} }}\ntable prices {{ id, cost\n{} }}\ntable rentals = \"r.csv\"
             options accept[id] from incomes\noptions buy[id] from prices\noptions rent[order, machine] from rentals
             for r in rentals {{ accept[r.order] needs buy[r.machine] or rent[r.order, r.machine] }}\nmaximize income - cost",
            income.iter().enumerate().map(|(id, income)| format!("{id},{income}\n")).collect::<String>(),
            price.iter().enumerate().map(|(id, price)| format!("{id},{price}\n")).collect::<String>(),
        ));
        folder.write("r.csv", format!("order,machine,cost\n{}", rows.collect::<String>()));
        let [cut, search] =
            ["cut", "search"].map(|solver| folder.json(&["s.allot", "--solver", solver, "--all", "--max-ties", "50"]));
        assert_eq!((values(&cut["plans"][0]), &cut["ties"]), (values(&search["plans"][0]), &search["ties"]));
        assert_eq!(
            allot::classic::get_profit(&rent, &income, &price).unwrap().to_string(),
            values(&cut["plans"][0])[0]
        );
    }
}

/// None of these would end, or end with a proof, if its solver met it head on.
#[test]
fn models_that_invite_endless_enumeration_are_proven() {
    for (text, value) in [
        (
            "for n in 1..200 { option x[n] { w: 100_000 + n * n * n * 7919 mod 99_991 } }\nresource w <= 1e7\nmaximize w",
            "10000000",
        ),
        (
            "for n in 1..5000 { option x[n] { w: 2 + 2 * (n * 7919 mod 499) } }\nresource w <= 1_000_001\nmaximize w",
            "1000000",
        ),
        (
            "option a { w: 19 } up to 1e9\noption b { w: 2 } up to 1e9\noption c { w: 20 } up to 1e9\nresource w == 988_492_473\na excludes b\nminimize a",
            "7",
        ),
        (
            "for q in 1..4 { queue m[q] }\nfor j in 1..21, q in 1..4 { option x[j, q] { job: j, m[q]: 30 } }\nchoose one of x per job\nminimize max(finish)",
            "180",
        ),
        (
            "for q in 1..2 { queue m[q] }\nfor j in 1..1000, q in 1..2 { option x[j, q] { job: j, m[q]: j } }\nchoose one of x per job\nminimize sum(finish)",
            "83708750",
        ),
    ] {
        let outcome = Folder::with_scenario(text).json(&["s.allot", "--time-limit", "60"]);
        assert_eq!((&outcome["status"], values(&outcome["plans"][0])), (&"optimal".into(), vec![value]), "{text}");
    }
}

#[test]
fn a_plain_conflict_is_found_among_hard_rules() {
    let text = crate::support::hard_scenario().replace("<=", "==") + "require x[0]\nrequire not x[0]";
    let outcome = Folder::with_scenario(&text).json(&["s.allot"]);
    assert_eq!((outcome["conflict"].as_array().unwrap().len(), &outcome["minimal"]), (2, &true.into()));
}

#[test]
fn a_run_that_is_stopped_at_once_still_has_a_plan() {
    let jobs = "for j in 1..30, q in 1..3 { option x[j, q] { job: j, place: q, cost: j * q mod 7 } }\nchoose one of x per job\n";
    let items = "for n in 1..50 { option x[n] { w: 1000 + n * n, v: 1100 + n * n } }\nresource w <= 30_000\n";
    for text in [
        format!("{jobs}choose at most 10 of x per place\nminimize cost"),
        format!("{items}maximize v"),
        format!("{items}x[1] needs x[2]\nmaximize v"),
    ] {
        assert_eq!(
            Folder::with_scenario(&text).json(&["s.allot", "--time-limit", "0"])["status"],
            "feasible",
            "{text}"
        );
    }
}
