//! The command line: output in each format, exit codes, and the examples.

use std::io::Read;
use std::process::Stdio;

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{EXAMPLES, Folder, chosen, hard_scenario, values};

const PORTFOLIO: &str = "scripts/portfolio/scenario.allot";

#[test]
fn the_core_examples_reach_their_known_answers() {
    let plan =
        |name: &str| Folder::with_examples().json(&[&format!("scripts/{name}/scenario.allot")])["plans"][0].clone();
    assert_eq!(plan("divisions")["totals"], json!({ "programmers": 6, "budget": 80000, "lines": 210000 }));
    assert_eq!(
        plan("tasks")["objectives"],
        json!([{ "goal": "minimize mean(finish)", "value": 7.75, "exact": "31/4" }])
    );
    assert_eq!(values(&plan("rent-or-buy")), ["50"]);
    assert_eq!(values(&plan("features"))[0], "4567/1000");
    assert_eq!(chosen(&plan("features"))[..5], ["feature[1]", "feature[4]", "feature[5]", "feature[6]", "customer[1]"]);
}

#[test]
fn new_writes_examples_that_solve() {
    let folder = Folder::new();
    for name in EXAMPLES {
        assert_eq!(folder.run(&["new", name]).exit, 0);
        assert_snapshot!(name, folder.run(&[&format!("{name}/scenario.allot")]).transcript());
    }
    folder.write("team/players.csv", "mine");
    folder.run(&["new", "team"]).assert_fails(1, &["exists already"]);
    assert_eq!(folder.read("team/players.csv"), "mine");
}

#[test]
fn the_commands_that_examples_suggest_work() {
    let (folder, mut tried) = (Folder::with_examples(), 0);
    for name in EXAMPLES {
        let text = folder.read(&format!("scripts/{name}/scenario.allot"));
        for (_, command) in
            text.lines().filter(|line| line.starts_with('#')).filter_map(|line| line.split_once(" allot "))
        {
            let words =
                shlex::split(&command.replace("scenario.allot", &format!("scripts/{name}/scenario.allot"))).unwrap();
            assert_eq!(folder.run(&words.iter().map(String::as_str).collect::<Vec<_>>()).exit, 0, "{command}");
            tried += 1;
        }
    }
    assert!(tried >= EXAMPLES.len());
}

#[test]
fn json_has_the_promised_fields() {
    let folder = Folder::with_examples();
    let mut outcome = folder.json(&["scripts/rent-or-buy/scenario.allot"]);
    assert!(outcome["seconds"]["compile"].is_f64() && outcome["seconds"]["solve"].is_f64());
    outcome["seconds"].take();
    assert_snapshot!(serde_json::to_string_pretty(&outcome).unwrap());
    let schedule = &folder.json(&["scripts/tasks/scenario.allot"])["plans"][0]["schedule"];
    assert_eq!(
        schedule[1],
        json!({ "option": "work[\"survey\", \"Ann\"]", "queue": "desk[\"Ann\"]", "start": 4, "finish": 14 })
    );
    let error = folder.pipe(&["-", "--json"], "option a\nmaximize b").json();
    assert_eq!(
        (&error["status"], &error["diagnostics"][0]["line"], &error["diagnostics"][0]["column"]),
        (&json!("error"), &json!(2), &json!(10))
    );
}

#[test]
fn reports() {
    let folder = Folder::with_examples()
        .with("plan.txt", "project[Data lake]\nproject[Warehouse]\nproject[New depot]\ncontractor × 5\n");
    folder.write("modest.txt", "project[Training]\n");
    for (name, arguments) in [
        ("all", &["scripts/rent-or-buy/scenario.allot", "--all"][..]),
        ("top", &["scripts/team/scenario.allot", "--top", "3"]),
        ("csv", &["scripts/tasks/scenario.allot", "--csv"]),
        ("conflict", &["scripts/team/scenario.allot", "--set", "cap=30"]),
        ("why", &["why", PORTFOLIO, "project[New depot]"]),
        ("why-tie", &["why", "scripts/rent-or-buy/scenario.allot", "accept[desk]"]),
        ("why-impossible", &["why", "scripts/divisions/scenario.allot", "plan[4]", "--set", "budget=60000"]),
        ("sweep", &["sweep", "scripts/team/scenario.allot", "cap=30..60:5"]),
        ("sweep-csv", &["sweep", "scripts/divisions/scenario.allot", "budget=-1,0,50_000", "--csv"]),
        ("frontier", &["frontier", PORTFOLIO, "--set", "cap=300_000"]),
        ("check", &["check", "scripts/features/scenario.allot"]),
        ("check-broken", &["check", PORTFOLIO, "--plan", "plan.txt"]),
        ("check-worse", &["check", PORTFOLIO, "--plan", "modest.txt"]),
        ("export-lp", &["export", "scripts/rent-or-buy/scenario.allot", "--to", "lp"]),
        ("export-mps", &["export", "scripts/rent-or-buy/scenario.allot", "--to", "mps"]),
        ("export-refused", &["export", PORTFOLIO, "--to", "lp"]),
    ] {
        assert_snapshot!(name, folder.run(arguments).transcript());
    }
}

const AWKWARD: &str = r#"
option x["=1+1", "a, \"b\""] { note: "=cmd()", cost: -2, count: 3, plan: "@x", option: "+1" } up to 2
option x["<&>\u{1b}[31m", "\u{202e}é\u{9b}"] { note: "-\n\u{7}", cost: 1/3, gain: 1 }
option idle
resource cost <= 9
maximize gain - cost
then minimize cost"#;

#[test]
fn stored_plans_read_back_as_valid_and_best() {
    let folder = Folder::with_examples()
        .with("awkward.allot", AWKWARD)
        .with("empty.allot", "option a { v: 1 }\noption b\nminimize v");
    let examples = EXAMPLES.map(|name| format!("scripts/{name}/scenario.allot"));
    for scenario in examples.iter().map(String::as_str).chain(["awkward.allot", "empty.allot"]) {
        for flags in [&["--json"][..], &["--csv"], &["--csv", "--top", "3"]] {
            folder.write("stored", folder.run(&[&[scenario], flags].concat()).stdout);
            let audit = folder.json(&["check", scenario, "--plan", "stored"]);
            assert_eq!(
                (&audit["valid"], &audit["optimal"]),
                (&json!(true), &json!(true)),
                "{scenario} {flags:?}: {audit}"
            );
        }
    }
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::with_scenario(AWKWARD);
    let table = folder.run(&["s.allot", "--csv"]).stdout;
    let cells: Vec<String> = csv::Reader::from_reader(table.as_bytes())
        .records()
        .flat_map(|row| row.unwrap().iter().map(String::from).collect::<Vec<_>>())
        .collect();
    assert!(cells.contains(&"'=cmd()".into()) && cells.contains(&"-2".into()), "{cells:?}");
    assert!(
        cells.iter().all(|cell| !cell.starts_with(['=', '+', '-', '@']) || cell.parse::<f64>().is_ok()),
        "{cells:?}"
    );
    folder.write("one.allot", AWKWARD.replace("then minimize cost", ""));
    for arguments in [
        &["s.allot"][..],
        &["s.allot", "--all"],
        &["s.allot", "--json"],
        &["s.allot", "--csv"],
        &["why", "s.allot", "x[\u{1b}]"],
        &["frontier", "s.allot"],
        &["export", "one.allot", "--to", "lp"],
    ] {
        let shown = folder.run(arguments).transcript();
        assert!(
            !shown.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
            "{arguments:?}: {shown:?}"
        );
    }
}

#[test]
fn names_stay_text_in_charts() {
    let folder = Folder::with_scenario(
        "let s = \"a\"\nfor n in 1..3 { option x[n] { v: n, t: \"<b>&\" } }\nmaximize sum(v of x where t == s or t < \"'\")",
    );
    assert_eq!(folder.run(&["sweep", "s.allot", "s=<b>&,</text>", "--svg", "chart.svg"]).exit, 0);
    folder.run(&["sweep", "s.allot", "s=a,b", "--svg", "s.allot"]).assert_fails(1, &["not replaced"]);
    let image = folder.read("chart.svg");
    let document = roxmltree::Document::parse(&image).unwrap();
    let labels: Vec<&str> =
        document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).map(str::trim).collect();
    for label in ["<b>&", "</text>", "s", "sum(v of x where t == s or t < \"'\") (higher is better)"] {
        assert!(labels.contains(&label), "{label} is not in {labels:?}");
    }
}

#[test]
fn a_time_limit_gives_the_best_so_far_with_its_bound() {
    let folder = Folder::with_scenario(&format!("{}then minimize w0", hard_scenario()));
    for solver in ["search", "mip", "knapsack"] {
        let run = folder.run(&["s.allot", "--json", "--time-limit", "1", "--solver", solver]);
        let outcome = run.json();
        assert_eq!((run.exit, &outcome["status"]), (4, &json!("feasible")), "{solver}");
        assert!(outcome["bound"].as_i64() >= outcome["plans"][0]["objectives"][0]["value"].as_i64());
    }
    for arguments in [
        &["sweep", "s.allot", "w0=14000..14009"][..],
        &["frontier", "s.allot"],
        &["why", "s.allot", "x[1]"],
        &["s.allot", "--csv"],
    ] {
        let run = folder.run(&[arguments, &["--time-limit", "0.2"]].concat());
        assert!(run.exit == 4 && run.transcript().contains("Stopped early"), "{run:?}");
    }
}

#[test]
fn mistakes_on_the_command_line_exit_with_2() {
    let folder = Folder::with_scenario("option a");
    for arguments in [
        &["solve"][..],
        &["s.allot", "--top", "0"],
        &["s.allot", "--json", "--csv"],
        &["s.allot", "--time-limit", "-1"],
        &["s.allot", "--set", "a"],
        &["sweep", "s.allot", "a=1..5:0"],
        &["sweep", "s.allot", "a=50-150"],
    ] {
        folder.run(arguments).assert_fails(2, &["error"]);
    }
    folder.run(&["slove", "s.allot"]).assert_fails(2, &["solve"]);
    assert_eq!(folder.run(&["--time-limit", "5", "--json", "check", "s.allot"]).json()["options"], 1);
}

#[test]
fn every_command_has_an_example_and_completions() {
    let (folder, commands) = (
        Folder::new(),
        ["solve", "repl", "check", "why", "sweep", "frontier", "export", "classic", "new", "completions"],
    );
    let completions = folder.run(&["completions", "bash"]).stdout;
    for command in commands {
        assert!(folder.run(&[command, "--help"]).stdout.contains(&format!("  allot {command} ")), "{command}");
        assert!(completions.contains(command));
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with_scenario("for n in 1..50000 { option x[n] { v: n } }\nmaximize v");
    let mut child = folder.command(&["s.allot"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 7]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_closed_pipe_never_changes_a_verdict() {
    let folder = Folder::with_scenario("for i in 1..9000 { option x[i]\n require x[i] }").with("none.txt", "");
    folder.write("impossible.allot", "option a\nrequire a > 1");
    for (arguments, exit) in
        [(&["check", "s.allot", "--plan", "none.txt"][..], 3), (&["impossible.allot"], 3), (&["none.allot"], 1)]
    {
        for format in ["--json", "--csv", "--threads=1"] {
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            let status =
                folder.command(arguments).arg(format).stdout(writer.try_clone().unwrap()).stderr(writer).status();
            assert_eq!(status.unwrap().code(), Some(exit), "{arguments:?} {format}");
        }
    }
}
