//! Files as people save them.

use rust_xlsxwriter::{Formula, Workbook};

use crate::support::{Folder, Run, best, chosen};

const SCENARIO: &str = "resource unit_cost <= 2000\noptions item[name] from \"d.csv\"\nmaximize value\n";
const CLEAN: &str = "name,unit_cost,value\ncafé,1200.5,7\ntea,700,4\nmilk,799.5,5\n";

fn with_data(data: impl AsRef<[u8]>) -> Folder {
    Folder::with_scenario(SCENARIO).with("d.csv", data)
}

fn read(data: &str) -> Run {
    with_data(data).run(&["s.allot"])
}

/// The same text in each encoding and with each line end.
pub fn resaved(text: &str) -> Vec<Vec<u8>> {
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let legacy = encoding_rs::WINDOWS_1252.encode(&windows).0.into_owned();
    let narrow = [marked.clone(), windows, text.replace('\n', "\r"), text.trim_end().into()].map(String::into_bytes);
    narrow
        .into_iter()
        .chain([legacy, wide(&marked, u16::to_le_bytes), wide(&marked, u16::to_be_bytes), wide(text, u16::to_le_bytes)])
        .collect()
}

#[track_caller]
fn assert_reads_as_clean(folder: &Folder, what: &dyn std::fmt::Debug) {
    let outcome = folder.json(&["s.allot"]);
    assert_eq!(outcome["status"], "optimal", "{what:?}: {outcome}");
    assert_eq!(
        (chosen(&outcome["plans"][0]), &outcome["plans"][0]["totals"]["unit_cost"]),
        (vec!["item[\"café\"]", "item[\"milk\"]"], &2000.into()),
        "{what:?}"
    );
}

#[test]
fn every_kind_of_file_comes_in_every_encoding() {
    resaved(CLEAN).iter().for_each(|data| assert_reads_as_clean(&with_data(data), data));
    let scenario = format!("{SCENARIO}require item[\"café\"]\ntiebreak \"t.rhai\"\n");
    let scripts = resaved("// café\nfn score(plan) { plan.has(\"item[café]\") }\n");
    for ((scenario, script), plan) in resaved(&scenario).iter().zip(scripts).zip(resaved("item[café]\nitem[milk]\n")) {
        let folder = with_data(CLEAN).with("s.allot", scenario).with("t.rhai", script).with("plan.txt", plan);
        assert_reads_as_clean(&folder, scenario);
        assert_eq!(folder.json(&["check", "s.allot", "--plan", "plan.txt"])["optimal"], true);
    }
    resaved(crate::classic::ORDERS)
        .iter()
        .for_each(|input| assert_eq!(Folder::new().pipe(&["classic", "orders"], input).stdout, "50\n"));
    resaved("let a = 2\na * 3\n").iter().for_each(|input| assert_eq!(Folder::new().pipe(&[], input).stdout, "6\n"));
}

#[test]
fn a_stray_byte_spoils_nothing_and_an_unsure_code_page_is_named() {
    assert_reads_as_clean(&with_data([CLEAN.as_bytes(), b"cr\xe8me,9999,1\n"].concat()), &"a stray byte");
    let cyrillic = encoding_rs::WINDOWS_1251.encode("name,unit_cost,value\nМолоко,1,2\n").0;
    with_data(cyrillic).run(&["s.allot"]).assert_fails(0, &["is a guess", "with encoding"]);
}

#[test]
fn layouts_and_spellings_read_as_the_clean_file() {
    let shifted: String = CLEAN
        .lines()
        .zip(["\r\n", "\n", "\r", "\n"])
        .map(|(line, end)| format!("{}{line}{end}", ",".repeat(10)))
        .collect();
    for data in [
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t"),
        format!("sep=|\n{}", CLEAN.replace(',', "|")),
        format!("Budget 2027\nDraft, do not share\n\n{CLEAN}"),
        format!("Fill in the name, the cost and the value,,,,,,,,,,,,\n,,,,,,,,,,,,\n{shifted}"),
        CLEAN.replace('\n', ",,\n\n"),
        CLEAN.replace(',', " ,  "),
        CLEAN.replace("name,unit_cost,value", "NAME,Unit Cost ($),Value"),
        CLEAN.replace("1200.5", " \"$1,200.50\"").replace(",7\n", ",700%\n"),
        CLEAN.replace(',', ";").replace("1200.5", "1 200,50 €").replace("799.5", "799,5"),
        CLEAN.replace("tea,700,4", "\"green\ntea\",700,(4)"),
        CLEAN.replace('é', "e\u{301}"),
    ] {
        assert_reads_as_clean(&with_data(&data), &data);
    }
}

#[test]
fn what_cannot_be_read_one_way_is_refused_with_its_place() {
    read("name;unit_cost;value\na;1.200;3\n").assert_fails(1, &["d.csv:2:3", "1.2 or 1200", "with decimal"]);
    read(&CLEAN.replace("700", "")).assert_fails(1, &["d.csv:3:", "an empty cell", "with blank 0"]);
    read(&CLEAN.replace("700", "N/A")).assert_fails(1, &["d.csv:3:5", "an empty cell"]);
    read(&CLEAN.replace("700", "tbd")).assert_fails(1, &["d.csv:3:5", "\"tbd\""]);
    read(&CLEAN.replace("700,4", "700")).assert_fails(1, &["d.csv:3:", "2 cells"]);
    read(&CLEAN.replace("700", "1,700")).assert_fails(1, &["d.csv:3:", "4 cells"]);
    read(&CLEAN.replace("tea", "\"tea")).assert_fails(1, &["d.csv:3:1", "never closed"]);
    read(&CLEAN.replace("tea", "milk")).assert_fails(1, &["declared twice", "d.csv:4:1"]);
    read("name,unit_cost,value,Value\na,1,2,3\n").assert_fails(1, &["two columns are called `value`"]);
    read("name,unit_cost,value,notes\na,1,5,\nb,1,200,7,\nc,3,3,\n").assert_fails(1, &["d.csv:3:", "5 cells"]);
    read("name,unit_cost,value\na,$1,5\nb,£1,7\n").assert_fails(1, &["d.csv:3:3", "mixes currencies"]);
    read("name,unit_cost,value\na,1.200 €,5\n").assert_fails(1, &["1.2 or 1200"]);
    read("").assert_fails(1, &["is empty"]);
}

#[test]
fn with_clauses_settle_a_reading() {
    let with = |clause: &str, data: &str| {
        best(&with_data(data).with("s.allot", SCENARIO.replace("csv\"", &format!("csv\" {clause}"))))
    };
    assert_eq!(with("with decimal \",\"", "name;unit_cost;value\na;1;1.200\n"), "1200");
    assert_eq!(with("with blank 0", "name,unit_cost,value\na,,3\nb,5,-\n"), "3");
    assert_eq!(with("where value != \"\"", "name,unit_cost,value\na,1,3\nb,5,NA\n"), "3");
    assert_eq!(with("with header 3", "name,unit_cost,value\nold,1,99\nname,unit_cost,value\na,1,3\n"), "3");
}

#[test]
fn doubtful_tables_get_a_warning() {
    read(&format!("{CLEAN}Total,2700,16\n")).assert_fails(0, &["looks like a total", "d.csv:5:"]);
    read(&format!("{CLEAN}Subtotal west,2699,16\nsoup,1,1\n")).assert_fails(0, &["looks like a total", "d.csv:5:"]);
    let filtered = with_data(format!("{CLEAN}Total,2700,16\n"))
        .with("s.allot", SCENARIO.replace("csv\"", "csv\" where name != \"Total\""));
    assert_eq!(filtered.run(&["s.allot"]).stderr, "");
    read("name,unit_cost,value\n").assert_fails(0, &["no rows"]);
    read("name,,unit_cost,value\na,note,1,2\n").assert_fails(0, &["has no name"]);
}

#[test]
fn keys_match_as_a_person_expects() {
    let folder = with_data("name,unit_cost,value\n1.0,1,-1\n007,1,-2\n7,1,-4\n");
    let with = |rule: &str| folder.write("s.allot", format!("{SCENARIO}{rule}"));
    with("require item[1]\nrequire item[\"007\"]");
    assert_eq!(best(&folder), "-3");
    folder.write("d.csv", "name,unit_cost,value\nData\u{a0}Lake,1,-5\n");
    with("require item[\"Data Lake\"]");
    assert_eq!(best(&folder), "-5");
    with("require item[\"data  lake\"]");
    folder.run(&["s.allot"]).assert_fails(1, &["item[\"Data Lake\"]", "only in case or spaces"]);
}

fn workbook(change: impl Fn(&mut Workbook)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("2027").unwrap();
    sheet.write(0, 0, "The plan").unwrap().write_row(2, 3, ["Name", "Unit cost", "Value", "Notes"]).unwrap();
    for (row, (name, cost, value)) in
        (3..).zip([("café", 1200.5, 0.1 + 0.2), ("tea", 700.0, 0.05), ("milk", 799.5, 0.1)])
    {
        sheet.write(row, 3, name).unwrap().write_row(row, 4, [cost, value]).unwrap();
    }
    change(&mut workbook);
    workbook.save_to_buffer().unwrap()
}

#[test]
fn workbooks_give_what_their_cells_show() {
    let open = |clause: &str, bytes| {
        Folder::with_scenario(&SCENARIO.replace("d.csv\"", &format!("d.xlsx\" {clause}"))).with("d.xlsx", bytes)
    };
    let error_in = |column| {
        workbook(move |book| {
            _ = book.worksheet_from_index(0).unwrap().write(4, column, Formula::new("=1/0").set_result("#DIV/0!"))
        })
    };
    assert_eq!(best(&open("", error_in(6))), "2/5");
    open("", error_in(5)).run(&["s.allot"]).assert_fails(1, &["#DIV/0!", "(sheet 2027):5:6"]);
    assert_eq!(best(&open("", workbook(|book| _ = book.add_worksheet().write(0, 0, "Read me")))), "2/5");
    let two_sheets = || workbook(|book| _ = book.add_worksheet().write_row(0, 0, ["Name", "Value"]));
    open("", two_sheets()).run(&["s.allot"]).assert_fails(1, &["with sheet \"2027\""]);
    assert_reads_as_clean(&open("with sheet \"2027\"", two_sheets()), &"two sheets");
    open("", two_sheets()[..900].to_vec()).run(&["s.allot"]).assert_fails(1, &["as a workbook"]);
}
