//! Ties that are too many to list: rules on options, fair draws, and scripts past the cap.

use allot::{Candidate, Key, Number, Scenario, Settings};

use crate::support::{Folder, chosen};

const SEATS: &str = "for i in 1..60 { option seat[i] { school: i mod 4, age: i mod 5 } }\nchoose exactly 25 of seat\n";

fn winners(scenario: &Scenario, settings: &Settings) -> Vec<usize> {
    let number = |key: &Key| if let Key::Number(number) = key { number.numerator() as usize } else { 0 };
    scenario.solve(settings).unwrap().plans[0].chosen().map(|chosen| number(&chosen.keys[0])).collect()
}

#[test]
fn draws_and_lotteries_give_everyone_the_same_chance() {
    let scenario = Scenario::from_text(SEATS).unwrap();
    for script in [
        "fn weight(o) { draw(SEED, o.name) }",
        "fn priority(o) { draw(SEED, o.name) }",
        "fn score(plan) { lottery(plan, SEED) }",
    ] {
        let mut wins = [0; 60];
        for seed in 0..240 {
            let settings =
                Settings::new().max_ties(50).tiebreak_script("t", &script.replace("SEED", &seed.to_string()));
            winners(&scenario, &settings).into_iter().for_each(|seat| wins[seat - 1] += 1);
        }
        // Each expects 100 wins, with a standard deviation of 7.6.
        assert!(wins.iter().all(|wins| (70..=130).contains(wins)), "{script}: {wins:?}");
    }
}

#[test]
fn the_highest_draws_win_and_anyone_can_repeat_them() {
    // printf '2027\nseat[1]' | sha256sum
    assert_eq!(allot::draw(2027, "seat[1]").to_string(), "0.605650678799960534");
    let mut expected: Vec<usize> = (1..=60).collect();
    expected.sort_by_key(|seat| std::cmp::Reverse(allot::draw(2027, format!("seat[{seat}]"))));
    expected.truncate(25);
    expected.sort_unstable();
    let scenario = Scenario::from_text(&format!("{SEATS}tiebreak by weight {{ draw(2027, option.name) }}")).unwrap();
    let drawn = |option: &Candidate| allot::draw(2027, option.name());
    for settings in [
        Settings::new(),
        Settings::new().tiebreak_by_weight(move |option| Some(drawn(option))),
        Settings::new().tiebreak_by_priority(move |option| Some(vec![drawn(option)])),
    ] {
        assert_eq!(winners(&scenario, &settings), expected);
    }
}

#[test]
fn a_program_can_share_between_groups() {
    let settings = Settings::new().tiebreak_by_share(|option| Some((option.text("school")?, Number::from(1))));
    let seats = winners(&Scenario::from_text(SEATS).unwrap(), &settings);
    let mut shares = [0, 1, 2, 3].map(|school| seats.iter().filter(|&seat| seat % 4 == school).count());
    shares.sort_unstable();
    assert_eq!(shares, [6, 6, 6, 7]);
}

#[test]
fn twenty_thousand_priorities_work_with_or_without_a_network() {
    for rule in ["choose exactly 9000 of x", "resource cost <= 13_500"] {
        let text = format!(
            "for i in 1..20_000 {{ option x[i] {{ cost: 1 + i mod 2 }} }}\n{rule}\ntiebreak by priority {{ option.keys[0] }}"
        );
        assert_eq!(winners(&Scenario::from_text(&text).unwrap(), &Settings::new()), Vec::from_iter(11_001..=20_000));
    }
}

#[test]
fn the_output_names_the_rule_that_decided() {
    let folder = Folder::with_scenario(&format!(
        "{SEATS}tiebreak by priority {{ option[\"age\"] }}\ntiebreak by weight {{ option.keys[0] }}"
    ));
    let ties = &folder.json(&["s.allot"])["ties"];
    assert_eq!((&ties["exact"], &ties["decided_by"]), (&true.into(), &"the tiebreak on line 4".into()));
    let why = |option| folder.run(&["why", "s.allot", option]).stdout;
    assert!(
        why("seat[1]").contains("Decided by the tiebreak on line 3, with a score of 2 against 1."),
        "{}",
        why("seat[1]")
    );
    assert!(
        why("seat[2]").contains("Decided by the tiebreak on line 4, with a score of 801 against 746."),
        "{}",
        why("seat[2]")
    );
    assert!(folder.pipe(&["repl", "s.allot"], ":contested\n").stdout.contains("In some best plans: 60 options"));
    let all = folder.json(&["s.allot", "--all", "--max-ties", "20"]);
    assert_eq!((&all["plans"][0], &all["ties"]["complete"]), (&folder.json(&["s.allot"])["plans"][0], &false.into()));
}

#[test]
fn a_script_past_the_cap_is_admitted_and_still_finds_the_best_product() {
    let folder = Folder::with_scenario(
        "for item in 1..12, person in 1..4 { option give[item, person] { item: item, joy: 1 + (item * item * person + 5 * person) mod 13 } }
         choose one of give per item
         tiebreak {
             let joys = [0, 0, 0, 0];
             for o in plan.chosen { joys[o.keys[1] - 1] += o[\"joy\"] }
             joys.reduce(|product, joy| product * joy, 1)
         }",
    );
    let mut reachable = std::collections::BTreeSet::from([[0_u64; 4]]);
    let give = |mut joys: [u64; 4], item: u64, person: u64| {
        joys[person as usize - 1] += 1 + (item * item * person + 5 * person) % 13;
        joys
    };
    for item in 1..=12 {
        reachable = reachable.iter().flat_map(|&joys| (1..=4).map(move |person| give(joys, item, person))).collect();
    }
    let best = reachable.iter().map(|joys| joys.iter().product::<u64>()).max().unwrap();
    let run = folder.run(&["s.allot"]);
    run.assert_fails(0, &["chose among only some", "`tiebreak by weight`"]);
    assert!(run.stdout.starts_with("The objectives are proven best, but the tie-break is not"), "{run:?}");
    let mut joys = [0; 4];
    for chosen in folder.json(&["s.allot"])["plans"][0]["chosen"].as_array().unwrap() {
        joys = give(joys, chosen["keys"][0].as_u64().unwrap(), chosen["keys"][1].as_u64().unwrap());
    }
    assert_eq!(joys.iter().product::<u64>(), best);
    assert_eq!(folder.run(&["s.allot"]).stdout, run.stdout);
}

#[test]
fn runners_up_are_in_the_order_of_the_script() {
    let folder = Folder::with_scenario(
        "option best { v: 9 }\nfor n in 1..5 { option x[n] { v: 1, k: n } }\nchoose one of best, x\nmaximize v\ntiebreak { plan.total(\"k\") }",
    );
    assert_eq!(chosen(&folder.json(&["s.allot", "--top", "2"])["plans"][1]), ["x[5]"]);
}

#[test]
fn mistakes_in_rules_on_options_name_the_option_and_the_cause() {
    for (rule, phrase) in [
        ("by weight { \"a\" }", "for `seat[1]`, \"a\" is no weight"),
        ("by weight { option.count }", "no count here"),
        ("by weight { plan.total(\"age\") }", "see `option`"),
        ("by share { 1 }", "`[group, amount]`"),
        ("by priority { if option.keys[0] > 9 { 1 } else { \"a\" } }", "cannot be compared"),
        ("by wieght { 1 }", "`by weight`"),
    ] {
        Folder::with_scenario(&format!("{SEATS}tiebreak {rule}"))
            .run(&["s.allot"])
            .assert_fails(1, &[phrase, "s.allot:3:"]);
    }
}

#[test]
fn each_ready_made_exact_rule_picks_what_it_promises() {
    let folder = Folder::with_examples().with(
        "s.allot",
        "for n in 1..30, p in 1..3 { option x[person: n, place: p] { group: n mod 3, years: n, rank: p, tickets: if n <= 3 then 1e9 else 1 } }
         choose at most one of x per person\nchoose exactly 1 of x per place",
    );
    let winners = |rule: &str| {
        let outcome = folder.json(&["s.allot", "--tiebreak", &format!("scripts/tiebreaks/{rule}.rhai")]);
        assert_eq!(outcome["ties"]["exact"], true, "{outcome}");
        let keys = |chosen: &serde_json::Value| [0, 1].map(|key| chosen["keys"][key].as_u64().unwrap());
        outcome["plans"][0]["chosen"].as_array().unwrap().iter().map(keys).collect::<Vec<_>>()
    };
    let people = |rule: &str| winners(rule).into_iter().map(|[person, _]| person).collect::<Vec<_>>();
    assert_eq!([people("seniority"), people("weighted-draw")], [[28, 29, 30], [1, 2, 3]]);
    assert_eq!(people("fair-shares").iter().map(|person| 1 << (person % 3)).sum::<u32>(), 7);
    let mut order = Vec::from_iter(1..=30_u64);
    order.sort_by_key(|person| std::cmp::Reverse(allot::draw(2027, person)));
    assert!((1..=3).all(|place| winners("random-order").contains(&[order[place - 1], place as u64])));
    assert_eq!(people("draw").len(), 3);
}
