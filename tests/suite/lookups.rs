//! Keys, headers, places, texts, dates and powers.

use crate::support::{Folder, Run, best};

const PEOPLE: &str = "table people[name] {
    name, skill, Can Work,   start
    Ann,  3,     \"Mon, Tue\", 13/03/2027
    Bo,   5,     \"1,2\",      02/04/2027
  }\n";

fn asked(expression: &str) -> Run {
    Folder::new().pipe(&[], format!("{PEOPLE}{expression}\n"))
}

#[test]
fn each_look_up_gives_its_value() {
    for (expression, value) in [
        (r#"[people["Bo"].skill, people["Ann"]["Can Work"], people["Ann", "Skill"]]"#, r#"[5, "Mon, Tue", 3]"#),
        (r#"["Ann" in people, "Cy" in people, position("Bo", people), people.skill[2]]"#, "[true, false, 2, 5]"),
        ("[columns(people)[3], [[1, 2], [3, 4]][2, 1], position(7, 5..9)]", r#"["Can Work", 3, 3]"#),
        (r#"[split(p.can_work) for p in people]"#, r#"[["Mon", "Tue"], [1, 2]]"#),
        (r#"[split(" a; b c;", ";"), split(""), lower("ÄB")]"#, r#"[["a", "b c"], [], "äb"]"#),
        (
            r#"[weekday("2027-03-08"), weekday(people["Bo"].start), days(people["Ann"].start, "1 Apr 2027")]"#,
            "[1, 5, 19]",
        ),
        (
            r#"[minutes("7:30"), minutes("100:00") > minutes("40:00"), "9:00" < "10:00", max(people.start)]"#,
            r#"[450, true, true, "02/04/2027"]"#,
        ),
        (r#"[p.name for p in people where p.start in "2027-04-01".."2027-04-30"]"#, r#"["Bo"]"#),
        ("[2 ^ 3 ^ 2, -2 ^ 2, 2 ^ -2, sqrt(6.25), 8 ^ (2 / 3), (-1) ^ 1e20]", "[512, -4, 0.25, 2.5, 4, 1]"),
        ("[round(sqrt(2) + sqrt(3), 4), round(1000 * 1.05 ^ 30, 2), round(2 ^ 0.1, 5)]", "[3.1463, 4321.94, 1.07177]"),
    ] {
        let run = asked(expression);
        assert_eq!(run.stdout.trim_end(), value, "{expression}: {run:?}");
    }
}

#[test]
fn a_failed_look_up_says_what_to_type() {
    for (expression, phrases) in [
        (r#"people["Anne"].skill"#, ["has no row \"Anne\"", "did you mean `\"Ann\"`?"]),
        (r#"people["Ann"]["skil"]"#, ["no column \"skil\"", "did you mean `\"skill\"`?"]),
        ("people.skill[3]", ["has 2 items", "count from 1"]),
        ("sqrt(2) * 3", ["no exact value", "`round(sqrt(2) * 3, 2)`"]),
        ("sqrt(-2)", ["below 0", "abs"]),
        ("round(9 ^ 9 ^ 9)", ["limit of exact arithmetic", "larger units"]),
        (r#"weekday("4/3/2027")"#, ["could have the day first, or the month", "year first"]),
        (r#"people["Ann"].start < "soon""#, ["a date is needed", "2027-03-04"]),
        ("table t[k] { k\n 1\n 2\n 1 }", ["two rows have the key 1", "delete the repeated row"]),
    ] {
        asked(expression).assert_fails(1, &phrases);
    }
}

/// A scan for each look-up would pass the limit on steps many times over.
#[test]
fn a_look_up_does_not_scan() {
    let rows: String = (1..=40_000).map(|id| format!("k{id},{}\n", id % 7)).collect();
    let folder = Folder::with_scenario(
        "table t[id] = \"t.csv\"\nlet ids = [r.id for r in t]
         option a { v: sum(t[id].v + position(id, ids) - position(id, t.id) for id in ids where id in t) }\nmaximize v",
    );
    assert_eq!(best(&folder.with("t.csv", format!("id,v\n{rows}"))), "119997");
}
