//! Tie-break scripts: their API, their sandbox, their mistakes, and the ready-made rules.

use crate::support::{Folder, Run, chosen};

const ONE_OF_THREE: &str = "let cap = 7
table people { name, age\n Ann, 31 }
resource cost <= cap
queue desk
for n in 1..3 { option x[n, \"k\"] { cost: n, desk: 2, tag: \"t\", value: 1 } }
choose one of x
maximize value
";

fn scripted(script: &str) -> Run {
    Folder::with_scenario(ONE_OF_THREE).with("t.rhai", script).run(&["s.allot", "--json", "--tiebreak", "t.rhai"])
}

#[test]
fn the_rent_or_buy_sample_has_two_plans_and_a_script_picks_either() {
    let (folder, scenario) = (Folder::with_examples(), "scripts/rent-or-buy/scenario.allot");
    let all = folder.json(&[scenario, "--all"]);
    assert_eq!(all["plans"].as_array().unwrap().len(), 2);
    assert_eq!(
        chosen(&all["plans"][1]),
        ["accept[\"chair\"]", "rent[\"chair\", \"lathe\"]", "rent[\"chair\", \"press\"]"]
    );
    folder.write("t.rhai", "fn prefer(a, b) { !a.has(\"buy[lathe]\") && b.has(\"buy[lathe]\") }");
    assert_eq!(folder.json(&[scenario, "--tiebreak", "t.rhai"])["plans"][0], all["plans"][1]);
}

#[test]
fn scripts_see_the_plan_and_the_scenario() {
    let run = scripted(
        r#"fn score(plan) {
            let o = plan.chosen[0];
            let turn = plan.schedule[0];
            if plan.has("x[3, k]") {
                print(`${o.name} ${o.family} ${o.keys} ${o.count} ${o["cost"] / 2} ${o["tag"]}`);
                print(`${plan.count("x[*, k]")} ${plan.total("cost")} ${plan.slack("cost")} ${plan.objectives}`);
                debug(`${turn.queue} ${turn.start} ${turn.finish} ${param("cap")} ${table("people")[0].age}`);
            }
            [0, plan.total("cost")]
        }"#,
    );
    assert_eq!(run.stderr, "x[3, \"k\"] x [3, \"k\"] 1 1.50 t\n1 3 4 [1]\n\"desk 0 2 7 31\"\n");
    assert_eq!(
        run.json()["ties"],
        serde_json::json!({ "found": 3, "complete": true, "exact": true, "decided_by": "t.rhai", "scores": ["[0, 3]", "[0, 2]"] })
    );
}

#[test]
fn several_rules_apply_in_order() {
    let folder = Folder::with_scenario(&format!(
        "{ONE_OF_THREE}tiebreak {{ plan.total(\"cost\") >= 2 }}\ntiebreak {{ plan.slack(\"cost\") }}"
    ));
    let outcome = folder.json(&["s.allot"]);
    assert_eq!(
        (chosen(&outcome["plans"][0]), &outcome["ties"]["decided_by"]),
        (vec!["x[2, \"k\"]"], &"the tiebreak on line 10".into())
    );
}

#[test]
fn a_capped_list_is_admitted_everywhere() {
    let folder = Folder::with_scenario(&format!("{ONE_OF_THREE}tiebreak {{ 1 }}"));
    let run = folder.run(&["s.allot", "--max-ties", "2"]);
    run.assert_fails(0, &["chose among only some", "`then maximize"]);
    assert!(run.stdout.contains("the tie-break is not") && !run.stdout.contains("Optimal"));
    assert_eq!(folder.json(&["s.allot", "--max-ties", "2"])["ties"]["complete"], false);
}

#[test]
fn the_sandbox_refuses_what_is_not_computing() {
    for (body, phrase) in [
        ("import \"t\" as t; 1", "import"),
        ("eval(\"1\")", "eval"),
        ("sleep(9); 1", "cannot sleep"),
        ("sleep(0.5); 1", "sleep"),
        ("timestamp()", "timestamp"),
        ("loop {}", "operations"),
        ("try { loop {} } catch { 1 }", "operations"),
        ("let all = [1, 2]; all.sort(|a, b| { loop {} }); 1", "operations"),
        ("score(plan)", "nested calls"),
        ("let text = \"a\"; loop { text += text }", "bytes in a string"),
        ("let all = [1]; loop { all += all }", "items in an array"),
        ("let all = []; all.pad(9999999999999, 0); 1", "items in an array"),
        ("let text = \"\"; text.pad(9999999999999, 'a'); 1", "bytes in a string"),
        ("let text = \"a\"; text.pad(10, \"\"); 1", "padded with nothing"),
        ("let text = \"a\"; text.pad(900000, \"a\"); text.replace(\"a\", text); 1", "bytes in a string"),
        ("let text = \"a\"; text.pad(900000, \"a\"); text.replace('a', text); 1", "bytes in a string"),
        (
            "let all = []; all.pad(90000, 0); all.map(|n| { let own = []; own.pad(90000, 0); own }); 1",
            "items in an array",
        ),
        ("let all = [1, 2]; all.pad(9223372036854775807, [1]); 1", "items in an array"),
        ("tan(PI() / 2)", "`tan` has no value"),
        ("let f = || 1; for i in 0..200000 { let g = f; f = || g.call(); } 1", "levels"),
        ("let f = Fn(\"abs\"); loop { f = f.curry(f) }", "items in an array"),
        ("let all = #{}; loop { all = #{ next: take(all) } }", "levels"),
        ("let all = plan.chosen + plan.chosen; all.sort(|a, b| a.cots - b.cots); 1", "no attribute `cots`"),
        ("let all = [1, 2]; all.sort(|a, b| \"a\"); 1", "the comparer gives"),
        ("let all = [1, 1]; all.dedup(|a, b| a.nothing); 1", "nothing"),
        ("[1, 2].filter(|n| n % 2).len()", "true or false"),
        ("#{ a: 1 }.filter(|key, n| n).len()", "true or false"),
        ("[1, 2].all(|n| n)", "true or false"),
        ("blob(9999999999999).len()", "limit"),
        ("let all = []; loop { all = [all] }", "limit"),
        ("let all = #{}; let n = 0; loop { n += 1; all[`${n}`] = n }", "limit"),
    ] {
        scripted(&format!("fn score(plan) {{ {body} }}")).assert_fails(1, &[phrase, "t.rhai:1:"]);
    }
}

#[test]
fn natural_spellings_work_on_amounts() {
    for (expression, value) in [
        ("{ let all = [0.3, 0.1, 0.2]; all.sort(|a, b| a - b); all }", "[0.1, 0.2, 0.3]"),
        ("{ let all = plan.chosen + plan.chosen; all.sort(|a, b| a.cost - b.cost); all.len() }", "2"),
        ("[0.3, 0.1, 0.2].order(|a, b| a > b)", "[0.3, 0.2, 0.1]"),
        ("switch plan.total(\"value\") { 1 => \"one\", _ => \"other\" }", "one"),
        ("switch plan.total(\"value\") + 1 { 1 | 2.0 => switch -0.5 * 4 { -2.00 => \"two\" }, 2.5 => 0 }", "two"),
        ("`${switch 2.50 { 2.5 => \"half\", _ => 0 }}`", "half"),
        ("{ let all = plan.chosen + plan.chosen; all.dedup(); all.len() }", "1"),
        ("[5, 6, 7].filter(|n, at| at > 0).map(|| this + 1)", "[7, 8]"),
        ("[5, 6, 7].find(|n| if n > 5 { true }, -1)", "7"),
        ("{ const ALL = [1, 2]; ALL.filter(|n| n > 1).len() + ALL.map(|n| n).len() }", "3"),
        ("{ let f; f = |n| if n < 2 { 1 } else { n * f.call(n - 1) }; sqrt(4.0) }", "2.0000000000000000000000000000"),
    ] {
        let run = scripted(&format!("fn score(plan) {{ print({expression}); 1 }}"));
        assert_eq!(
            run.stderr.lines().next().map(|line| line.trim_end_matches(['0', '.'])),
            Some(value.trim_end_matches(['0', '.'])),
            "{run:?}"
        );
    }
    scripted("fn score(plan) { switch 1 { 1 => nothing } }").assert_fails(1, &["t.rhai:1:34"]);
}

#[test]
fn a_comparer_that_is_no_order_cannot_crash_the_program() {
    let script = "fn score(plan) { let all = []; for n in 0..300 { all.push(n * 7919 % 101) } all.sort(|a, b| (a * b + a) % 3 - 1); 1 }";
    assert!(scripted(script).exit <= 1);
    assert_eq!(scripted("fn prefer(a, b) { true }").exit, 0);
}

#[test]
fn a_time_limit_ends_a_script() {
    let folder = Folder::with_scenario(
        "for n in 1..9 { option x[n] }\ntiebreak { let sum = 0; for n in 0..100000 { sum += n } sum }",
    );
    folder.run(&["s.allot", "--time-limit", "0.3"]).assert_fails(4, &["stopped before"]);
}

#[test]
fn mistakes_have_their_place_and_a_suggestion() {
    for (script, phrases) in [
        (
            "fn score(plan) {\n  plan.has(\"x[9, k]\")\n}",
            &["t.rhai:2:", "there is no option `x[9, k]`", "did you mean"][..],
        ),
        ("fn score(plan) { plan.total(\"cots\") }", &["did you mean `cost`?"]),
        ("fn score(plan) { plan.chosen[0][\"tga\"] }", &["did you mean `tag`?"]),
        ("fn score(plan) { try { plan.count(\"y\") } catch { 0 } }", &["no family of options `y`"]),
        ("fn score(plan) { if plan.has(\"x[1, k]\") { \"a\" } else { 1 } }", &["cannot be compared"]),
        ("fn score(plan) { let a = 1; }", &["the score is nothing"]),
        ("fn prefer(a, b) { 1 }", &["true or false"]),
    ] {
        scripted(script).assert_fails(1, phrases);
    }
}

#[test]
fn mistakes_show_even_when_there_is_no_plan_to_judge() {
    let infeasible = "option a\nrequire a\nrequire not a\n";
    Folder::with_scenario(&format!("{infeasible}tiebreak {{\n  1 +* 2\n}}"))
        .run(&["s.allot"])
        .assert_fails(1, &["s.allot:5:"]);
    let folder =
        Folder::with_scenario(&format!("{infeasible}tiebreak \"t.rhai\"")).with("t.rhai", "fn scor(plan) { 1 }");
    folder.run(&["s.allot"]).assert_fails(1, &["neither `fn score(plan)`"]);
}

#[test]
fn each_ready_made_rule_picks_what_it_promises() {
    let folder =
        Folder::with_examples().with("last-year.csv", "option,count\n\"p[\"\"a\"\"]\",1\n\"p[\"\"d\"\"]\",1\n");
    folder.write(
        "s.allot",
        "table rows { name, region, cost, value\n a, n, 1, 9\n b, n, 5, 2\n c, s, 5, 1\n d, s, 2, 8 }
         options p[name] from rows\nchoose exactly 2 of p
         table last_year = \"last-year.csv\"\nlet priority = [\"p[d]\", \"p[b]\"]",
    );
    let winner = |rule: &str| {
        let outcome = folder.json(&["s.allot", "--tiebreak", &format!("scripts/tiebreaks/{rule}.rhai")]);
        chosen(&outcome["plans"][0]).concat().replace(['p', '[', ']', '"'], "")
    };
    assert_eq!(["even-spread", "leximin", "closest", "priority"].map(winner), ["bc", "ad", "ad", "bd"]);
    // The draw must never change between releases.
    insta::assert_snapshot!("lottery", folder.run(&["s.allot", "--tiebreak", "scripts/tiebreaks/lottery.rhai"]).stdout);
}
