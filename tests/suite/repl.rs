//! The REPL through a pipe.

use insta::assert_snapshot;

use crate::support::{Folder, Run, chosen};

const PORTFOLIO: &str = "scripts/portfolio/scenario.allot";

fn session(folder: &Folder, entries: &[&str]) -> Run {
    folder.pipe(&[], entries.join("\n"))
}

#[test]
fn a_scenario_typed_from_nothing() {
    let entries = [
        "roof needs scaffold  # declared below",
        "resource cost <= 100",
        "option roof {\n  cost: 60,\n  value: 90\n}",
        "option scaffold { cost: 10 }",
        "option lift { cost: 50, value: 60 }",
        "minimize cost",
        "maximize value",
        ":solve",
        "value / cost",
        "cost <= 70 and roof == 1",
        "resource cost <= 120",
        ":solve",
        ":undo",
        "count(roof, lift)",
        ":show",
        ":show cost",
    ];
    assert_snapshot!(session(&Folder::new(), &entries).transcript());
}

#[test]
fn what_ifs_on_a_loaded_scenario() {
    let load = format!(":load {PORTFOLIO}");
    let entries = [
        &load,
        ":set cap=300_000",
        ":solve",
        ":pin project[Recycling]",
        ":solve",
        ":free project[Recycling]",
        ":ban contractor",
        ":top 2",
        ":ties",
        ":why project[Training]",
        ":sweep cap=100_000,200_000",
        ":frontier",
        ":check",
        ":show project[Training]",
        ":json on",
        "cap / 7",
        ":quit",
        ":nonsense",
    ];
    assert_snapshot!(session(&Folder::with_examples(), &entries).transcript());
}

#[test]
fn the_first_mistake_ends_a_piped_run() {
    let folder = Folder::new();
    for (entries, phrase) in [
        (&[":slove"][..], "did you mean `:solve`?"),
        (&["solve"], "starts with a colon"),
        (&["option a {"], "never closed"),
        (&["a needs b", ":solve"], "no option called `a`"),
        (&["option a", ":pin b"], "no option `b`"),
        (&[":top"], "`:top K`"),
        (&["tiebreak { 1 + }"], "mistake in the script"),
    ] {
        let run = session(&folder, &[entries, &["6 * 7"]].concat());
        run.assert_fails(1, &[phrase]);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn declaring_again_replaces() {
    let entries = [
        "let a = 1",
        "let b = a + 1",
        "let a = 5",
        "b",
        "let c = 1",
        "let d = 7",
        "let c = d",
        "c",
        "for n in 1..2 { option x[n] { v: 1 } }",
        "for n in 3..3 { option x[n] { v: 1 } }",
        "maximize v",
        "v",
        "for n in 1..2 { option x[n] { v: 10 } }",
        "if a > 9 { require x[1] }",
        "else { require not x[1] }",
        "v",
    ];
    assert_eq!(session(&Folder::new(), &entries).transcript(), "6\n7\n3\n11\n--- exit 0\n");
}

#[test]
fn a_constant_can_be_redefined_from_a_later_one() {
    let entries = ["let a = 1", "let b = 2 * a", "let c = 3", "let d = c + 1", "let a = d", "b"];
    assert_eq!(session(&Folder::new(), &entries).stdout, "8\n");
}

#[test]
fn what_is_saved_solves_to_the_same_plan_from_its_new_folder() {
    let folder = Folder::with_examples().with("far/away/keep", "");
    let entries = [
        ":set cap=900_000",
        "# The board's wish.",
        ":pin project[Recycling]",
        ":ban project[Mobile app]",
        ":save far/away/s.allot",
        ":json on",
        ":solve",
    ];
    let run = folder.pipe(&["repl", PORTFOLIO], entries.join("\n"));
    let shown: serde_json::Value = serde_json::from_str(run.stdout.lines().last().unwrap()).unwrap();
    assert_eq!(folder.json(&["far/away/s.allot"])["plans"], shown["plans"]);
    assert_snapshot!(folder.read("far/away/s.allot"));
    let freed = folder.pipe(&["repl", "far/away/s.allot", "--json"], ":free project[Recycling]\n:solve").json();
    assert!(!chosen(&freed["plans"][0]).contains(&"project[\"Recycling\"]"));
}

#[test]
fn set_reaches_one_resource_of_a_loop() {
    let entries = [
        "for n in 1..2 {\nresource h[n] <= n\noption x[n] { h[n]: 1, v: 10 * n } up to 9\n}",
        "maximize v",
        ":set h[1]=4",
        "v",
        ":save s.allot",
    ];
    let folder = Folder::new();
    assert_eq!(session(&folder, &entries).stdout, "80\nWrote s.allot.\n");
    assert_eq!(crate::support::best(&folder), "80");
}

#[test]
fn save_replaces_another_file_only_when_told() {
    let folder = Folder::new().with("mine.allot", "# precious\n");
    session(&folder, &["option a", ":save mine.allot"]).assert_fails(1, &[":save! mine.allot"]);
    assert_eq!(folder.read("mine.allot"), "# precious\n");
    assert_eq!(
        session(&folder, &["option a", ":save! mine.allot", "option b", ":save mine.allot", ":export m.lp"]).exit,
        0
    );
    assert_eq!(folder.read("mine.allot"), "option a\noption b\n");
    assert!(folder.read("m.lp").contains("x2_b = b"));
}

#[test]
fn classic_cases_load() {
    let folder = Folder::new().with("cases.txt", format!("1 1 5 1 1 2\n{}", crate::classic::CONTEST));
    assert!(session(&folder, &[":classic contest cases.txt 2", "mean(finish)"]).stdout.ends_with("\n7.75\n"));
}

#[test]
fn every_example_in_the_help_runs() {
    let folder = Folder::new();
    let overview = session(&folder, &[":help"]).stdout;
    let topics: Vec<&str> = overview.split_once("`:help TOPIC`:").unwrap().1.split_whitespace().collect();
    assert!(topics.contains(&"needs"));
    for topic in topics.into_iter().chain([""]) {
        let page = session(&folder, &[&format!(":help {topic}")]).stdout;
        let example: Vec<&str> = page.lines().filter(|line| line.starts_with("    ")).chain([":solve"]).collect();
        let run = session(&folder, &example);
        assert!(example.len() > 1 && run.stdout.contains("Optimal") && run.stderr.is_empty(), "{topic}: {run:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_read_only_file_is_kept_and_a_link_is_followed() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with_scenario("option a\n").with("p.csv", "old");
    for (file, command) in [("s.allot", ":save"), ("s.allot", ":save!"), ("p.csv", ":write")] {
        std::fs::set_permissions(folder.path(file), std::fs::Permissions::from_mode(0o444)).unwrap();
        folder.pipe(&["repl", "s.allot"], format!("option b\n{command} {file}")).assert_fails(1, &["read-only"]);
    }
    assert_eq!([folder.read("s.allot"), folder.read("p.csv")], ["option a\n", "old"]);
    folder.write("inner/other", "");
    for (target, link) in [("inner/next", "link"), ("real.allot", "inner/next"), ("loop", "loop")] {
        symlink(target, folder.path(link)).unwrap();
    }
    assert_eq!(folder.pipe(&["repl", "s.allot"], ":save link").exit, 0);
    assert!(folder.path("link").is_symlink() && folder.read("inner/real.allot") == "option a\n");
    folder.pipe(&["repl", "s.allot"], ":save loop").assert_fails(1, &["in a circle"]);
}
