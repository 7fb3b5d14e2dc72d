//! Sheets that could be read wrongly without a word. Each is read rightly, or gets a message.

use encoding_rs::{Encoding, GBK, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use rust_xlsxwriter::{Format, Formula, Table};
use serde_json::json;

use crate::books::{FORMATS, edited, filled, ods, rows, xlsx};
use crate::support::{Folder, best};

/// A scenario that adds up `value` over the rows of a file. `rest` follows the file's name.
fn summing(data: impl AsRef<[u8]>, rest: &str) -> Folder {
    Folder::with_scenario(&format!("options o from \"d\" {rest}\nmaximize value\n")).with("d", data)
}

#[track_caller]
fn assert_quietly(folder: &Folder, value: &str) {
    assert_eq!((best(folder).as_str(), folder.run(&["s.allot"]).stderr.as_str()), (value, ""));
}

#[track_caller]
fn assert_says(folder: &Folder, exit: i32, phrases: &[&str]) {
    folder.run(&["s.allot"]).assert_fails(exit, phrases);
}

/// The same cells as CSV, and in each kind of workbook.
fn in_each_format(text: &str) -> impl Iterator<Item = Vec<u8>> {
    FORMATS.into_iter().map(move |(_, write)| write(&rows(text), &[])).chain([text.into()])
}

#[test]
fn the_header_is_found_beside_an_empty_corner_and_below_a_form() {
    for data in in_each_format(",2027,2028\nRoof,10,20\nLift,40,50\n") {
        assert_quietly(&summing(data, "{ value: _2028 }"), "70");
    }
    let form = "GK,DF,DF,,Paste the ids on the left,\n\n,,,Name,Position,Value\n,,,Ann,GK,7\n,,,Bo,DF,9\n,,,Cy,DF,2\n";
    for data in in_each_format(form) {
        assert_quietly(&summing(data, "where position == \"GK\" or position == \"DF\""), "18");
    }
    assert_says(&summing("a,1,2\nname,cost,value\nb,1,3\n", ""), 0, &["line 1 looks like data", "with header 2"]);
}

#[test]
fn rows_below_a_gap_get_a_warning_and_notes_do_not() {
    for data in in_each_format("name,value\na,1\nb,2\n\nlimit,10\nspent,3\n") {
        assert_says(&summing(&data, ""), 0, &["rows 5 to 6", "with range \"A1:B3\"", "with range \"A1:B\""]);
        assert_quietly(&summing(&data, "with range \"A1:B3\""), "3");
        assert_quietly(&summing(&data, "with range \"A1:B\""), "16");
    }
    for note in
        ["\nAll prices are without tax\nAsk Bo", "* estimated", "\nSource: the ledger,", "\nIn euros, and without tax"]
    {
        for data in in_each_format(&format!("Plan\n\nname,cost,value\na,1,1\nb,1,2\n{note}\n")) {
            assert_quietly(&summing(data, "with blank 5"), "3");
        }
    }
    assert_says(&summing("name,cost,value\na,1,1\n\nDi Lo,,\n", "with blank 5"), 0, &["row 4 is read"]);
    assert_says(&summing("name,cost,value\na,1,1\nlimit,5\n", ""), 1, &["with end \"limit\""]);
    assert_quietly(&summing("Offers;;\nname;cost;value\nAnn;1,50 €;2,50 €\nBo;1,25 €;0,50 €\n", ""), "3");
}

#[test]
fn a_declared_table_ends_where_it_says() {
    let with_table = |text: &str, last: u32, has_totals: bool| {
        let mut book = filled(&[], &[]);
        let sheet = book.worksheet_from_index(0).unwrap();
        sheet.add_table(0, 0, last, 1, &Table::new().set_name("Plan").set_total_row(has_totals)).unwrap();
        (0..).zip(rows(text)).for_each(|(row, cells)| _ = sheet.write_row(row, 0, cells).unwrap());
        book.save_to_buffer().unwrap()
    };
    assert_quietly(&summing(with_table("name,value\na,1\nb,2\n\nAverage,9", 2, false), ""), "3");
    assert_quietly(&summing(with_table("name,value\na,1\nb,2\nMittel,9", 3, true), ""), "3");
    assert_quietly(&summing(with_table("name,cost,value\na,1,4\nb,2,5", 2, false), ""), "9");
    assert_says(&summing(with_table("name,value\na,1\nb,2\nc,9", 2, false), ""), 0, &["`Plan` ends above", ":4:1"]);
}

#[test]
fn a_merged_cell_counts_in_each_of_its_rows_and_columns() {
    let cells = rows("Plan,,,\nname,team,cost,value\na,North,1,9\nb,,1,8\nc,South,5,");
    for (_, write) in FORMATS {
        let book = write(&cells, &[[0, 0, 0, 3], [2, 1, 3, 1], [4, 2, 4, 3]]);
        assert_quietly(&summing(book, "\nchoose at most one of o per team"), "14");
    }
    let tall_rows = xlsx(&rows("name,value\na,3\n,"), &[[1, 0, 2, 0], [1, 1, 2, 1]]);
    assert_quietly(&summing(tall_rows, ""), "3");
}

#[test]
fn a_formula_with_no_result_is_never_zero_or_blank() {
    for text in ["name,value\na,1\nb,=1+1", "name,value\na,1\n=A2,=1+1\nc,2"] {
        let zeros = xlsx(&rows(text), &[]);
        for book in [edited(&zeros, "<v>0</v>", "<v/>"), edited(&zeros, "<v>0</v>", ""), zeros, ods(&rows(text), &[])] {
            assert_says(&summing(book, "with blank 0"), 1, &["never been calculated", "save it", ":3:2"]);
        }
    }
    let zeros = xlsx(&rows("name,value,double\na,=1-1,=B2*2\nb,4,"), &[]);
    assert_quietly(&summing(edited(&zeros, " fullCalcOnLoad=\"1\"", ""), ""), "4");
    assert_quietly(&summing(xlsx(&rows("name,value,double\na,4,=B2*2"), &[]), ""), "4");
    let mut book = filled(&rows("name,value\na,=1+1"), &[]);
    book.worksheet_from_index(0).unwrap().write(2, 1, Formula::new("=2+2").set_result("4")).unwrap();
    assert_says(&summing(book.save_to_buffer().unwrap(), ""), 0, &["stores 0", ":2:2"]);
}

#[test]
fn dates_and_times_compare_by_what_they_mean() {
    let dates = "due,value\n03/04/2027,1\n11/02/2027,2\n01/15/2027,4\n";
    for (condition, value) in [("<= \"2027-03-31\"", "5"), ("== \"2027-03-04\"", "1"), ("in [\"2 Nov 2027\"]", "2")] {
        assert_quietly(&summing(dates, &format!("where due {condition}")), value);
    }
    assert_says(&summing("due,value\n03/04/2027,1\n", "where due == \"2027-03-04\""), 1, &["with dates"]);
    let mut book = filled(&rows("length,value\n,1\n,2\n,4"), &[]);
    for (row, days, format) in [(1, 0.75, "h:mm"), (2, 1.0, "h:mm"), (3, 100.0 / 24.0, "[h]:mm")] {
        book.worksheet_from_index(0)
            .unwrap()
            .write_with_format(row, 0, days, &Format::new().set_num_format(format))
            .unwrap();
    }
    for book in
        [book.save_to_buffer().unwrap(), ods(&rows("length,value\nPT18H00M00S,1\nPT24H00M00S,2\nPT100H00M00S,4"), &[])]
    {
        for (condition, value) in [("<= \"22:00\"", "1"), ("== \"24:00\"", "2"), ("> \"40:00:00\"", "4")] {
            assert_quietly(&summing(&book, &format!("where length {condition}")), value);
        }
    }
    let iso = edited(&xlsx(&rows("start,value\n77,3"), &[]), "><v>77<", " t=\"d\"><v>2027-01-15T09:30:00<");
    assert_quietly(&summing(iso, "where start <= \"2027-01-15 12:00:00\""), "3");
}

#[test]
fn different_cells_never_become_one_value_silently() {
    let sections = "section,value\n1.1,9\n1.2,1\n1.10,8\n";
    let rule = "\nchoose at most one of o per section";
    assert_says(&summing(sections, rule), 0, &["`1.1` and `1.10`", "with text section", "d:4:1"]);
    assert_says(&summing("section,value\n2,1\n2.0,1\n", rule), 0, &["`2` and `2.0`"]);
    assert_quietly(&summing(sections, &format!("with text section{rule}")), "18");
    assert_quietly(&summing("section,value\n1.1,1.5\n1.10,1.50\n", ""), "3");
    for [first, second] in [["100 USD", "100 JPY"], ["$1", "2 EUR"], ["US$1", "C$2"]] {
        assert_says(&summing(format!("name,value\na,{first}\nb,{second}\n"), ""), 1, &["mixes currencies", "d:3:3"]);
    }
    assert_quietly(&summing("name,value\na,€1\nb,2 EUR\nc,4\n", ""), "7");
    let mut book = filled(&rows("name,value\na\nb"), &[]);
    for (row, format) in [(1, "[$€-407] 0.00"), (2, "\"$\"0.00")] {
        book.worksheet_from_index(0)
            .unwrap()
            .write_with_format(row, 1, 5, &Format::new().set_num_format(format))
            .unwrap();
    }
    assert_says(&summing(book.save_to_buffer().unwrap(), ""), 1, &["`5` is in a column that mixes currencies"]);
}

#[test]
fn broken_quotes_are_named_on_their_line() {
    assert_says(&summing("name,value,note\na,1,\"big\nb,9,fine\nc,3,pipe 12\"\n", ""), 0, &["lines 2 to 4", "d:2:5"]);
    assert_says(&summing("name,value\na,\"1\"2\n", ""), 1, &["after its closing quote", "d:2:5"]);
    assert_says(&summing("name,value\n\"Big\" Jo,2\n", ""), 0, &["after its closing quote", "d:2:5"]);
    assert_says(&summing("name,note,value\n\"a\",\"12\\\" wide\",1\n\"b\",\"x\\\", y\",2\n", ""), 1, &["d:3:"]);
    assert_quietly(&summing("name,value,note\na,1,\"two\nlines, of text\"\n", ""), "1");
}

#[test]
fn a_code_page_is_read_rightly_or_named_as_a_guess() {
    let samples: [(&'static Encoding, &[&str]); 6] = [
        (WINDOWS_1252, &["Café", "Zürich", "São Paulo", "Ærø"]),
        (WINDOWS_1250, &["Łódź", "Plzeň", "Győr", "Wrocław"]),
        (MACINTOSH, &["Zürich", "Genève", "Café", "Málaga"]),
        (WINDOWS_1251, &["Москва", "Новгород", "Самара", "Казань"]),
        (SHIFT_JIS, &["東京の本社", "大阪の支店", "さっぽろ", "名古屋"]),
        (GBK, &["北京", "上海", "中国的广州", "深圳"]),
    ];
    for (encoding, names) in samples {
        for rounds in [1, 20] {
            let text = format!(
                "name,value\n{}",
                names.iter().map(|name| format!("{name},1\n")).collect::<String>().repeat(rounds)
            );
            let run = summing(encoding.encode(&text).0, "").run(&["s.allot"]);
            let (is_right, is_quiet) = (names.iter().all(|name| run.stdout.contains(name)), run.stderr.is_empty());
            let must_be_clear = rounds > 1 || encoding == WINDOWS_1252;
            assert!((is_right && is_quiet) || (!must_be_clear && run.stderr.contains("with encoding")), "{run:?}");
        }
    }
    let wide: Vec<u8> = "name\tvalue\r\n第一\t1\r\nb\t2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_quietly(&summing(wide, ""), "3");
}

#[test]
fn what_no_one_uses_or_means_is_no_reason_to_refuse() {
    assert_quietly(&summing("name,value\na,None\nb,null\nc,2\n", "with blank 1"), "4");
    assert_quietly(&summing("name,C++,C#,value\nAnn,1,0,5\n", ""), "5");
}

#[test]
fn check_shows_what_was_read() {
    let book = xlsx(&rows("Plan\n\n,name,due,value\n,a,2027-03-04,1\n,b,,2\n\n,Source: the ledger"), &[]);
    let folder = summing(book, "where due != \"\"");
    let columns = json!([{"name": "due", "type": "date or empty"}, {"name": "value", "type": "number"}]);
    let passed_over = json!([{"first": 1, "last": 1}, {"first": 7, "last": 7}]);
    assert_eq!(
        folder.json(&["check", "s.allot"])["tables"],
        json!([{"file": "d", "sheet": "Sheet1", "range": "B3:D5", "rows": 2, "columns": columns, "passed_over": passed_over}])
    );
    let text = folder.run(&["check", "s.allot"]).stdout;
    assert!(text.contains("Read d, sheet Sheet1, B3:D5: 2 rows.") && text.contains("passed over: 1, 7"), "{text}");
}
