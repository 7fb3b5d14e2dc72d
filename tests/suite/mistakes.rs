//! A beginner's mistakes, and input that passes a limit.

use crate::support::Folder;

const OPENING: &str = "options item[name] from \"items.csv\"\n";
const ITEMS: &str = "name,region,cost,value\nroof,north,60,90\nlift,south,50,60\n";

const MISTAKES: [(&str, &str); 40] = [
    ("misspelled-keyword", "maxmize value"),
    ("capital-keyword", "Maximize value"),
    ("max-for-maximize", "max value"),
    ("no-let", "cap = 100"),
    ("no-resource", "cost <= 100"),
    ("single-equals", "require cost = 100"),
    ("reversed-sign", "resource cost =< 100"),
    ("thousands-comma", "resource cost <= 1,200"),
    ("currency", "resource cost <= $100"),
    ("suffix-k", "resource cost <= 50k"),
    ("curly-quotes", "require item[“roof”]"),
    ("single-quotes", "require item['roof']"),
    ("unquoted-key", "require item[roof]"),
    ("unquoted-file", "table more = items.csv"),
    ("missing-file", "table more = \"item.csv\""),
    ("unknown-attribute", "maximize valeu"),
    ("unknown-column", "table t = \"items.csv\"\nlet n = sum(r.cots for r in t)"),
    ("unknown-option", "require item[\"rof\"]"),
    ("unknown-function", "let n = average([1, 2])"),
    ("round-brackets", "require item(\"roof\") >= 1"),
    ("family-for-option", "item[\"lift\"] needs item"),
    ("requires", "item[\"roof\"] requires item[\"lift\"]"),
    ("choose-number", "choose 2 of item"),
    ("choose-from", "choose one from item"),
    ("equals-in-option", "option van { cost = 5 }"),
    ("space-in-name", "let total cost = 5"),
    ("unclosed-brace", "for n in 1..3 {\n  option x[n]"),
    ("python-colon", "for n in 1..3:\n  option x[n]"),
    ("semicolon", "maximize value;"),
    ("slash-comment", "// the budget"),
    ("two-objectives", "maximize value\nminimize cost"),
    ("product", "maximize value * cost"),
    ("ratio-in-rule", "require value / cost >= 2"),
    ("text-as-number", "maximize region"),
    ("duplicate-option", "option item[\"roof\"]"),
    ("constant-and-attribute", "let cost = 5\nminimize cost"),
    ("used-before-let", "resource cost <= cap\nlet cap = 100"),
    ("amount-as-condition", "require cost or item[\"lift\"]"),
    ("division-by-zero", "let n = 1 / (2 - 2)"),
    ("stray-attribute", "resource hours <= 5\noption van { huors: 2 }"),
];

#[test]
fn each_mistake_says_where_and_what_to_type() {
    let report = |(name, text): &(&str, &str)| {
        let run = Folder::with_scenario(&format!("{OPENING}{text}\n")).with("items.csv", ITEMS).run(&["s.allot"]);
        run.assert_fails(i32::from(*name != "stray-attribute"), &["s.allot:", "hint: "]);
        format!("=== {name}\n{}", run.stderr)
    };
    insta::assert_snapshot!(MISTAKES.iter().map(report).collect::<Vec<_>>().join("\n"));
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    for (text, limit) in [
        (format!("let n = {}1{}", "(".repeat(9999), ")".repeat(9999)), "64 levels of nesting"),
        (format!("let n = {}1", "if true then ".repeat(9999)), "64 levels of nesting"),
        ("if true {\n".repeat(9999), "64 levels of nesting"),
        (format!("let n = 1{}", " + 1".repeat(200_000)), "words and signs in one statement"),
        (format!("let n = {}", "9".repeat(50)), "37 digits"),
        ("let n = 1e30 * 1e30".into(), "exact arithmetic"),
        ("option a { v: 1e30 } up to 1e15\nmaximize v".into(), "exact arithmetic"),
        ("for n in 1..1e12 { option x[n] }".into(), "steps in loops"),
        ("let n = sum(a * b for a in 1..9000, b in 1..8000)".into(), "steps in loops"),
        ("let n = [a for a in 1..6e6]".into(), "items in one list"),
    ] {
        Folder::with_scenario(&text).run(&["s.allot"]).assert_fails(1, &["limit of", limit]);
    }
}

#[test]
fn a_flag_raises_the_limits() {
    let folder = Folder::with_scenario(&format!("option a {{ v: 1{} }}\nmaximize v", " + 1".repeat(110_000)));
    folder.run(&["s.allot"]).assert_fails(1, &["--raise-limits"]);
    assert_eq!(folder.json(&["s.allot", "--raise-limits", "2"])["plans"][0]["totals"]["v"], 110_001);
}

#[test]
fn a_file_past_the_size_limit_is_not_read() {
    let folder = Folder::with_scenario("table t = \"large.csv\"");
    std::fs::File::create(folder.path("large.csv")).unwrap().set_len(200 << 20).unwrap();
    folder.run(&["s.allot"]).assert_fails(1, &["bytes in one file"]);
}

#[test]
fn a_rule_that_quietly_misses_gets_a_warning() {
    let data = "name,region,cost,value,2027\nroof,North,60,90,1\nlift,South,50,60,2\nramp,north,5,6,3\n";
    let run =
        |text: &str| Folder::with_scenario(&format!("{OPENING}{text}\n")).with("items.csv", data).run(&["s.allot"]);
    for (text, phrase) in [
        ("choose at most 1 of item where region == \"Soutj\"", "did you mean `South`?"),
        ("choose at most 1 of item where region in [\"south\"]", "only in case or spaces"),
        ("choose at most 1 of item where region == \"North\"", "also spelled \"north\""),
        ("choose at most 1 of item where \"Region\" == \"South\"", "two fixed texts"),
        ("choose at most 1 of item per region", "two groups"),
        ("option do[\"a\", \"Ann\"]\nchoose at most 1 of do[\"Ann\", *]", "no `do` has \"Ann\""),
        ("resource cost <= min(1,200, 2,500)", "two numbers"),
        ("let due = 2027-01-15", "not a date"),
        ("let slack = 3%\nmaximize value within slack", "`within slack%`"),
        ("table t { n, room\n 1, Room #2\n}", "starts a comment"),
        ("option van { valeu: 1 }\nmaximize value", "did you mean `value`?"),
    ] {
        run(text).assert_fails(0, &["warning", phrase]);
    }
    run("maximize sum(2027 of item)").assert_fails(1, &["`_2027`"]);
    assert_eq!(run("let steps = [100,200]\nmaximize _2027 - count(item where region != \"closed\")").stderr, "");
}
