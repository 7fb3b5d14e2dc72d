//! Grids, ranges and the other `with` clauses, for CSV files and workbooks alike.

use rust_xlsxwriter::{Table, TableColumn, Workbook};

use crate::support::{Folder, Run};

/// The same cells as `t.csv` and as `t.xlsx`.
fn sheets(csv: &str) -> Folder {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, cell) in (0..).zip(line.split(',')).filter(|(_, cell)| !cell.is_empty()) {
            match cell.parse::<f64>().ok().filter(|number| number.to_string() == cell) {
                Some(number) => sheet.write(row, column, number),
                None => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    Folder::new().with("t.csv", csv).with("t.xlsx", workbook.save_to_buffer().unwrap())
}

fn asked(folder: &Folder, file: &str, clauses: &str, expression: &str) -> Run {
    folder.pipe(&[], format!("table t = \"{file}\" with {clauses}\n{expression}\n"))
}

const SHEET: &str =
    "Total costs\n\n,,Leeds,York,Supply\n,North,8,,340\n,South,14,10,350\n,Total,22,10,\n\nLast year,9100\n";

#[test]
fn each_clause_reads_a_file_and_a_workbook_alike() {
    let cells = "[[r.who, r.job, r.job_number, r.cost] for r in t]";
    for (csv, clauses, expression, value) in [
        (
            ",A+,A-\nAnn,1,\nBo,-,4",
            "rows as who, columns as job, cells as cost",
            cells,
            r#"[["Ann", "A+", 1, 1], ["Bo", "A-", 2, 4]]"#,
        ),
        (
            "Plan\nwho,2026,2027\nAnn,1,",
            "columns as job, cells as cost, blank 0",
            cells,
            r#"[["Ann", 2026, 1, 1], ["Ann", 2027, 2, 0]]"#,
        ),
        (
            "who,x,Mon 1,tue,y\nAnn,9,5,6,9",
            "columns \"Mon 1\"..tue as job, cells as cost",
            cells,
            r#"[["Ann", "Mon 1", 1, 5], ["Ann", "tue", 2, 6]]"#,
        ),
        (SHEET, "range \"B3:D5\", rows as who,\n columns as job, cells as cost", "t.cost", "[8, 14, 10]"),
        (
            SHEET,
            "range \"B3:E\", rows as who, end \"total\"",
            "[t.who, t.supply]",
            r#"[["North", "South"], [340, 350]]"#,
        ),
        (SHEET, "range \"C4:D5\", header 0", "[columns(t), t.column_1]", r#"[["column_1", "column_2"], [8, 14]]"#),
        (
            "code,n\n1.1,1\n1.10,2\n+4412,3",
            "text code",
            "[t.code, [r.n for r in t where r.code == \"1.10\"]]",
            r#"[[1.1, "1.10", "+4412"], [2]]"#,
        ),
        ("day,n\n4/3/2027,1\n1/4/2027,2", "dates \"day/month\"", "max(t.day)", "\"1/4/2027\""),
        ("day,n\n4/3/2027,1\n1/4/2027,2", "dates \"month/day\"", "[r.n for r in t where r.day > \"2/1/2027\"]", "[1]"),
        ("who,12/3/2027,13/3/2027\nAnn,1,2", "columns as day, cells as n", "[weekday(d) for d in t.day]", "[5, 6]"),
    ] {
        for file in ["t.csv", "t.xlsx"] {
            let run = asked(&sheets(csv), file, clauses, expression);
            assert_eq!((run.stdout.trim_end(), run.stderr.as_str()), (value, ""), "{file} with {clauses}");
        }
    }
}

#[test]
fn a_clause_that_does_not_fit_says_what_to_type() {
    for (csv, clauses, expression, phrases) in [
        (SHEET, "range \"G20:H30\"", "", ["is outside the cells", "within \"A1:E8\""]),
        (SHEET, "range \"B2:D5\"", "", ["starts with an empty row", "row 3"]),
        (SHEET, "range \"B3:D5\", end \"Sum\"", "", ["starts with \"Sum\"", "with end"]),
        ("who,a,b\nAnn,1,2", "columns a..bb as x, cells as y", "", ["no column `bb`", "did you mean `b`?"]),
        ("who,a,b\nAnn,1,2", "columns as who, cells as y", "", ["a column `who` already", "another name"]),
        ("who,a,b\nAnn,1,x", "columns as job, cells as y", "sum(t.y)", ["the text \"x\"", ":2"]),
        (
            "day,n\n4/3/2027,1\n1/4/2027,2",
            "header 1",
            "max(t.day)",
            ["day first, or the month", "with dates \"day/month\""],
        ),
        ("day,n\n14/3/2027,1\n1/14/2027,2", "header 1", "max(t.day)", ["some have the day first", "one order"]),
    ] {
        for file in ["t.csv", "t.xlsx"] {
            asked(&sheets(csv), file, clauses, expression).assert_fails(1, &phrases);
        }
    }
}

#[test]
fn a_range_counts_rows_as_a_spreadsheet_does() {
    let folder = Folder::new().with("t.csv", "sep=;\n\"two\nlines\";x\n\nname;n\na;1\n");
    assert_eq!(asked(&folder, "t.csv", "range \"A3:B4\"", "t.n").stdout, "[1]\n");
}

#[test]
fn a_range_may_be_a_name_in_the_workbook() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "notes").unwrap();
    let sheet = workbook.add_worksheet().set_name("Bo's data").unwrap();
    sheet.write_column(2, 1, ["a", "b"]).unwrap().write_column(2, 2, [1, 2]).unwrap();
    let columns = ["name", "n"].map(|header| TableColumn::new().set_header(header).set_total_label("Sum"));
    sheet.add_table(1, 1, 4, 2, &Table::new().set_name("Costs").set_columns(&columns).set_total_row(true)).unwrap();
    workbook.define_name("Top", "='Bo''s data'!$B$2:$C$3").unwrap();
    let folder = Folder::new().with("t.xlsx", workbook.save_to_buffer().unwrap());
    assert_eq!(asked(&folder, "t.xlsx", "range \"costs\"", "t.n").stdout, "[1, 2]\n");
    assert_eq!(asked(&folder, "t.xlsx", "range \"Top\"", "t.n").stdout, "[1]\n");
    asked(&folder, "t.xlsx", "range \"Cost\"", "").assert_fails(1, &["did you mean `Costs`?"]);
}

#[test]
fn an_encoding_can_be_named() {
    let folder = Folder::new().with("t.csv", b"name,n\n\xa3\xf3d\x9f,1\n");
    assert_eq!(asked(&folder, "t.csv", "encoding \"windows-1250\"", "t.name").stdout, "[\"Łódź\"]\n");
    asked(&folder, "t.csv", "encoding \"utf-8\"", "").assert_fails(1, &["cannot read `t.csv` as UTF-8"]);
}
