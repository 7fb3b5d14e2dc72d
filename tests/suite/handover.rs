//! Views, files to hand over, and plans that stay close.

use calamine::{Data, Reader, Xlsx};
use serde_json::json;

use crate::books::{edited, parts};
use crate::support::{Folder, chosen};

const ROSTER: &str = r#"
for n in ["Ann", "Bo", "Cy"], d in 1..3, s in ["early", "late"] where not (n == "Ann" and d == 2) {
  option work[nurse: n, day: d, shift: s] { hours: if s == "early" then 6 else 8 }
}
require work["Ann", 1, "early"] and work["Ann", 3, "late"] and work["Bo", 1, "late"]
let load = hours * 2
minimize hours
"#;

const WEEK: &str = "for n in 1..7, d in 1..7 { option work[nurse: n, day: d] { cost: 1 } }
choose exactly 2 of work per day
choose at most 4 of work per nurse
for n in 1..7, d in 1..6 { work[n, d] excludes work[n, d + 1] }
minimize cost
";

fn sheets(folder: &Folder, file: &str) -> Vec<(String, Vec<Vec<Data>>)> {
    let mut book: Xlsx<_> = calamine::open_workbook(folder.path(file)).unwrap();
    book.worksheets().into_iter().map(|(name, cells)| (name, cells.rows().map(<[Data]>::to_vec).collect())).collect()
}

#[test]
fn views_keep_the_order_of_the_data_and_its_empty_rows() {
    let shows = "show work by nurse, day\nshow hours of work by nurse, shift\nshow work where day > 1 by shift as \"Later\"\nshow load\nshow hours per nurse";
    let folder = Folder::with_scenario(&format!("{ROSTER}{shows}"));
    assert_eq!(
        folder.json(&["s.allot"])["plans"][0]["views"],
        json!([
            {"title": "work by nurse, day", "columns": ["nurse", "1", "2", "3", "total"], "rows": [
                ["Ann", "early", null, "late", 2], ["Bo", "late", null, null, 1], ["Cy", null, null, null, 0], ["total", 2, 0, 1, 3]]},
            {"title": "hours of work by nurse, shift", "columns": ["nurse", "early", "late", "total"], "rows": [
                ["Ann", 6, 8, 14], ["Bo", null, 8, 8], ["Cy", null, null, 0], ["total", 6, 16, 22]]},
            {"title": "Later", "columns": ["shift", "count", "work"], "rows": [["early", 0, null], ["late", 1, "Ann 3"], ["total", 1, null]]},
            {"title": "load", "columns": ["load"], "rows": [[44]]},
            {"title": "hours per nurse", "columns": ["nurse", "hours"], "rows": [["Ann", 14], ["Bo", 8], ["Cy", 0]]},
        ])
    );
    insta::assert_snapshot!("views", folder.run(&["s.allot"]).transcript());
}

#[test]
fn every_limit_of_a_statement_is_counted_and_a_ban_is_none() {
    let text = "for d in 1..5, n in 1..d { option work[day: d, n] { cost: 1 } }
        choose at least one of work per day
        require not work[*, 3]
        minimize cost";
    let report = Folder::with_scenario(text).run(&["s.allot"]).stdout;
    assert!(report.contains("5 of 5 at their limit") && !report.contains("require not"), "{report}");
}

#[test]
fn what_no_view_shows_is_still_listed_with_line_totals() {
    let folder = Folder::with_scenario(&format!(
        "{ROSTER}option van {{ hours: 5 }} up to 9\nrequire van >= 3\nshow work where day == 1 by nurse"
    ));
    insta::assert_snapshot!("rest", folder.run(&["s.allot"]).transcript());
}

#[test]
fn a_view_that_cannot_be_made_says_why() {
    let fails = |text: &str, phrase: &str| Folder::with_scenario(text).run(&["s.allot"]).assert_fails(1, &[phrase]);
    fails(&format!("{ROSTER}show work by nurse, day, shift"), "no third direction");
    fails(&format!("{ROSTER}show work by nurs"), "nurse");
    fails("for i in 1..1500 { option x[a: i, b: i] }\nshow x by a, b", "1500 by 1500");
}

#[test]
fn an_edited_workbook_is_judged() {
    let folder =
        Folder::with_scenario("option van { cost: 2.5, seats: 4 } up to 9\nresource seats >= 27\nminimize cost");
    folder.run(&["s.allot", "--out", "p.xlsx", "--out", "p.csv", "--out", "p.json"]).assert_fails(0, &["Wrote p.xlsx"]);
    assert_eq!(folder.read("p.csv"), folder.run(&["s.allot", "--csv"]).stdout);
    let sheets = sheets(&folder, "p.xlsx");
    assert_eq!(sheets.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["Summary", "Plan", "Limits"]);
    assert_eq!(sheets[1].1[1], [Data::String("van".into()), Data::Float(7.0), Data::Float(2.5), Data::Float(4.0)]);
    for file in ["p.xlsx", "p.csv", "p.json"] {
        assert_eq!(folder.json(&["check", "s.allot", "--plan", file])["optimal"], true);
    }
    let book = std::fs::read(folder.path("p.xlsx")).unwrap();
    for (count, status) in [("<v>8</v>", "valid"), ("<v>6</v>", "invalid")] {
        folder.write("q.xlsx", edited(&book, "<v>7</v>", count));
        let audit = folder.json(&["check", "s.allot", "--plan", "q.xlsx"]);
        assert_eq!((&audit["status"], &audit["optimal"]), (&json!(status), &json!(false)));
    }
}

#[test]
fn users_text_is_neither_a_formula_nor_markup() {
    let scenario = r#"for n in ["=Bo()", "<b>Cy</b>", "</script>"], d in ["@x", "'\u{1}"] { option w[who: n, day: d] { v: 1 } }
maximize v
resource v <= 9 per who
show w by who, day as "<i>a/b[c]</i>"
show w by who as "plan""#;
    let folder = Folder::with_scenario(scenario);
    assert_eq!(folder.run(&["s.allot", "--out", "p.xlsx", "--out", "p.html", "--out", "p.csv"]).exit, 0);
    let book = parts(&std::fs::read(folder.path("p.xlsx")).unwrap());
    assert!(book.iter().all(|(_, xml)| !xml.contains("<f>") && roxmltree::Document::parse(xml).is_ok()));
    let sheets = sheets(&folder, "p.xlsx");
    assert_eq!((&sheets[2].1[1][0], sheets[3].0.as_str()), (&Data::String("=Bo()".into()), "plan 2"));
    let page = folder.read("p.html");
    assert!(!page.contains("<b>Cy") && !page.contains("<i>a/") && page.matches("</script>").count() == 1);
    assert!(page.contains("Cy&#60;/b&#62;") && folder.read("p.csv").contains(",'=Bo(),"));
    assert_eq!(folder.json(&["check", "s.allot", "--plan", "p.xlsx"])["optimal"], true);
}

#[test]
fn a_report_never_replaces_an_input_or_a_plan_with_none() {
    let folder = Folder::with_scenario("options o from \"d.csv\"\nresource v >= 0\nmaximize v").with("d.csv", "v\n1\n");
    folder.run(&["s.allot", "--out", "./d.csv"]).assert_fails(1, &["the scenario reads"]);
    folder.pipe(&["repl", "s.allot"], ":write d.csv").assert_fails(1, &["the scenario reads"]);
    folder.run(&["s.allot", "--out", "p.pdf"]).assert_fails(1, &["`.xlsx`"]);
    folder.pipe(&["repl", "s.allot"], ":save p.csv").assert_fails(1, &[":write p.csv"]);
    folder.pipe(&["repl", "s.allot"], ":write p.csv").assert_fails(0, &["Wrote p.csv"]);
    folder.run(&["s.allot", "--set", "v=5", "--out", "p.csv"]).assert_fails(3, &["left as it was"]);
    assert_eq!((folder.read("d.csv").as_str(), folder.read("p.csv").lines().count()), ("v\n1\n", 2));
}

#[test]
fn sweeps_and_frontiers_are_written_too() {
    let folder = Folder::with_scenario("option a { v: 2, c: 1 } up to 2\nresource c <= 2\nmaximize v\nthen minimize c");
    for command in [&["sweep", "s.allot", "c=0..2"][..], &["frontier", "s.allot"]] {
        assert_eq!(folder.run(&[command, &["--out", "p.xlsx", "--out", "p.html"]].concat()).exit, 0);
        assert!(sheets(&folder, "p.xlsx")[1].1.len() == 4 && folder.read("p.html").contains("data:image/svg+xml"));
    }
}

#[test]
fn one_ban_moves_one_shift() {
    let folder = Folder::with_scenario(WEEK);
    let first = folder.run(&["s.allot", "--json", "--out", "old.xlsx"]).json();
    let before = chosen(&first["plans"][0]);
    let moved = |plan: &serde_json::Value| chosen(plan).iter().filter(|name| !before.contains(name)).count();
    let banned = format!("{}require not {}\n", folder.read("s.allot"), before[5]);
    folder.write("flag.allot", &banned);
    folder.write("own.allot", banned + "tiebreak near \"old.xlsx\"");
    for arguments in [&["flag.allot", "--near", "old.xlsx"][..], &["own.allot"]] {
        let outcome = folder.json(arguments);
        assert_eq!((moved(&outcome["plans"][0]), &outcome["ties"]["exact"]), (1, &json!(true)));
    }
    assert_eq!(moved(&folder.json(&["why", "s.allot", before[5]])["reversed"]), 1);
    let session = format!(":solve\n:ban {}\n:solve\n:save kept.allot\n", before[5]);
    let run = folder.pipe(&["repl", "s.allot", "--json"], session);
    let shown: serde_json::Value = serde_json::from_str(run.stdout.lines().nth(1).unwrap()).unwrap();
    assert_eq!(moved(&shown["plans"][0]), 1);
    assert_eq!(chosen(&folder.json(&["kept.allot"])["plans"][0]), chosen(&shown["plans"][0]));
    folder.write("old.txt", "work[1, 1]\nwork[9, 9]\n");
    folder
        .run(&["s.allot", "--near", "old.txt"])
        .assert_fails(0, &["1 option that this scenario does not: work[9, 9]"]);
}
