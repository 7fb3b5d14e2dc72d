//! A random table in random layouts, encodings and locales. Allot reads the same table, or says why it cannot.

use fastrand::Rng;

use crate::books::FORMATS;
use crate::support::Folder;

const NAMES: [&str; 10] =
    ["Ann", "Zoë", "Müller, Bo", "Łukasz", "Ольга", "O'Neil", "the \"Big\" one", "a;b", "Room 12", "José"];
const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const SCENARIO: &str =
    "options o[name] from \"d\" where due <= \"2027-06-15\"\nmaximize count(o)\nthen maximize unit_cost\n";

struct Row {
    name: &'static str,
    cents: i64,
    month: usize,
    day: usize,
}

fn amount(cents: i64, [decimal, grouping, before, after]: [&str; 4]) -> String {
    let (whole, sign) = (cents.abs() / 100, if cents < 0 { "-" } else { "" });
    let digits =
        if whole < 1_000 { whole.to_string() } else { format!("{}{grouping}{:03}", whole / 1_000, whole % 1_000) };
    format!("{sign}{before}{digits}{decimal}{:02}{after}", cents.abs() % 100)
}

fn cells(random: &mut Rng, table: &[Row]) -> Vec<Vec<String>> {
    let locales =
        [[".", "", "", ""], [".", ",", "$", ""], [",", ".", "", " €"], [",", "\u{a0}", "", ""], [".", "'", "CHF ", ""]];
    let (locale, dates) = (random.choice(locales).unwrap(), random.usize(..5));
    let date = |&Row { month, day, .. }: &Row| match dates {
        0 => format!("2027-{month:02}-{day:02}"),
        1 => format!("{day}/{month}/2027"),
        2 => format!("{month}/{day}/2027"),
        3 => format!("{day:02}.{month:02}.2027"),
        _ => format!("{day} {} 2027", MONTHS[month - 1]),
    };
    let header = random.choice([["name", "unit_cost", "due"], ["Name", "Unit cost", "DUE"]]).unwrap().map(String::from);
    let (mut order, indent) = ([0, 1, 2], random.usize(..3));
    random.shuffle(&mut order);
    let placed = |row: [String; 3]| [vec![String::new(); indent], order.map(|at| row[at].clone()).into()].concat();
    let mut rows = vec![vec!["Plan for 2027".to_owned()]; random.usize(..3)];
    rows.extend(vec![Vec::new(); random.usize(..2)]);
    rows.push(placed(header));
    rows.extend(table.iter().map(|row| placed([row.name.into(), amount(row.cents, locale), date(row)])));
    rows.extend(random.bool().then(|| [Vec::new(), vec!["Source: last year's ledger".into()]]).into_iter().flatten());
    rows
}

fn delimited(random: &mut Rng, rows: &[Vec<String>]) -> Vec<u8> {
    let (separator, end) =
        (random.choice([",", ";", "\t", "|"]).unwrap(), random.choice(["\n", "\r\n", "\r"]).unwrap());
    let (quotes_all, width) = (random.bool(), if random.bool() { rows.iter().map(Vec::len).max().unwrap() } else { 0 });
    let cell = |cell: &str| match quotes_all || cell.contains(separator) || cell.contains('"') {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.to_owned(),
    };
    let line = |row: &Vec<String>| {
        (0..row.len().max(width))
            .map(|at| cell(row.get(at).map_or("", String::as_str)))
            .collect::<Vec<_>>()
            .join(separator)
            + end
    };
    let text: String = rows.iter().map(line).collect();
    let code_pages =
        [encoding_rs::WINDOWS_1252, encoding_rs::WINDOWS_1250, encoding_rs::WINDOWS_1251, encoding_rs::MACINTOSH];
    let fitting =
        code_pages.iter().map(|page| page.encode(&text)).filter(|encoded| !encoded.2).map(|encoded| encoded.0.to_vec());
    let unicode = [
        format!("\u{feff}{text}").into(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.clone().into(),
    ];
    random.choice(fitting.chain(unicode).collect::<Vec<Vec<u8>>>()).unwrap()
}

#[test]
fn a_table_is_read_as_it_was_written_or_the_doubt_is_named() {
    let (seeds, mut quiet) = (super::seeds(400), 0);
    for seed in seeds.clone() {
        let (mut random, mut names) = (Rng::with_seed(seed), NAMES);
        random.shuffle(&mut names);
        let count = random.usize(2..8);
        let row = |&name| Row {
            name,
            cents: random.i64(-50_000..900_000),
            month: random.usize(1..=12),
            day: random.usize(1..=28),
        };
        let table: Vec<Row> = names[..count].iter().map(row).collect();
        let rows = cells(&mut random, &table);
        let data = FORMATS
            .get(random.usize(..9))
            .map_or_else(|| delimited(&mut random, &rows), |(_, write)| write(&rows, &[]));
        let run = Folder::with_scenario(SCENARIO).with("d", &data).run(&["s.allot", "--json"]);
        if ["with dates", "with encoding"].iter().any(|clause| run.stderr.contains(clause)) {
            continue;
        }
        assert_eq!((run.exit, run.stderr.as_str()), (0, ""), "seed {seed}: {}", String::from_utf8_lossy(&data));
        let (plan, due) = (&run.json()["plans"][0], table.iter().filter(|row| (row.month, row.day) <= (6, 15)));
        let names: Vec<_> =
            plan["chosen"].as_array().unwrap().iter().map(|it| it["keys"][0].as_str().unwrap()).collect();
        assert_eq!(names, due.clone().map(|row| row.name).collect::<Vec<_>>(), "seed {seed}");
        let cents = (plan["objectives"][1]["value"].as_f64().unwrap() * 100.0).round() as i64;
        assert_eq!(cents, due.map(|row| row.cents).sum::<i64>(), "seed {seed}");
        quiet += 1;
    }
    assert!(10 * quiet > 8 * seeds.count(), "{quiet}");
}
