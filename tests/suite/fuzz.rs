//! Seeded mutations of good input. Each must end in a result or a message, and never in a panic.

use std::time::Duration;

use allot::{FileAccess, Loader, Settings};
use fastrand::Rng;

use crate::classic::{CONTEST, DIVISIONS, FEATURES, ORDERS};
use crate::random::{scenario_text, seeds};
use crate::support::{EXAMPLES, Folder, repository};

const SPLINTERS: [&str; 40] = [
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    ",",
    "\n",
    "#",
    "*",
    "%",
    "..",
    ".",
    "-",
    "/",
    "0",
    "-1",
    "1e36",
    "1e-36",
    "0.5",
    "999999999999999",
    "é",
    "\u{301}",
    "\u{a0}",
    "\\",
    "\t",
    ";",
    " where ",
    " of ",
    " for k in x",
    " if ",
    " not ",
    "finish",
    "round(",
    "max(",
    " up to ",
    " per ",
    " within ",
    "table t {",
];

/// Cuts the text into words and signs, and then drops, repeats, swaps or replaces a few.
fn mutated(text: &str, donor: &str, random: &mut Rng) -> String {
    let pieces = |text| {
        str::split_inclusive(text, |c: char| !c.is_alphanumeric())
            .flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.floor_char_boundary(piece.len() - 1))))
    };
    let (mut own, other): (Vec<&str>, Vec<&str>) = (
        pieces(text).filter(|piece| !piece.trim_matches(' ').is_empty() || *piece == " ").collect(),
        pieces(donor).collect(),
    );
    for _ in 0..random.usize(1..4) {
        let (at, from) = (random.usize(..own.len()), random.usize(..other.len()));
        match random.u8(..6) {
            0 => own[at] = "",
            1 => own[at] = other[from],
            2 => drop(own.splice(at..at, other[from..].iter().copied().take(random.usize(1..20)))),
            3 => own.insert(at, SPLINTERS[random.usize(..SPLINTERS.len())]),
            _ => {
                let number = (at..own.len()).find(|&at| own[at].parse::<f64>().is_ok()).unwrap_or(at);
                own[number] = SPLINTERS[random.usize(16..22)];
            }
        }
    }
    own.concat()
}

/// Whether it compiled.
fn survives(loader: &Loader, text: &str, what: &str) -> bool {
    let attempt = || {
        let scenario = loader.text(text).inspect_err(|error| assert!(error.to_string().starts_with("error")))?;
        scenario.solve(&Settings::new().top(2).max_ties(20).time_limit(Duration::from_millis(100)))
    };
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt))
        .unwrap_or_else(|_| panic!("this caused a panic:\n{what}"));
    result.inspect_err(|error| assert!(!error.to_string().contains("fault in Allot"), "{error}\n{what}")).is_ok()
}

#[test]
fn mutated_scenarios() {
    let mut compiled = 0;
    for seed in seeds(3000) {
        let mut random = Rng::with_seed(seed);
        let folder = repository().join("scripts").join(EXAMPLES[random.usize(..EXAMPLES.len())]);
        let mut texts = [std::fs::read_to_string(folder.join("scenario.allot")).unwrap(), scenario_text(seed)];
        random.shuffle(&mut texts);
        let text = mutated(&texts[0], &texts[random.usize(..2)], &mut random);
        compiled += u64::from(survives(&Loader::new().file_access(FileAccess::Within(folder)), &text, &text));
    }
    assert!((300..2700).contains(&(compiled * 3000 / seeds(3000).end)), "{compiled} compiled");
}

#[test]
fn mutated_numbers_and_tables() {
    let (folder, mut compiled) = (Folder::new(), 0);
    let loader = Loader::new().file_access(FileAccess::Within(folder.path("")));
    let tables = [
        "Notes\nname,cost,value\na,\"$1,200.50\",12%\nb,(300),1e3\n\"c\nd\",007,-.5\n",
        "name;cost;value\na;1 200,50 €;3\nb;1.200;0,5\n",
    ];
    for seed in seeds(2000) {
        let data = mutated(tables[seed as usize % 2], tables[seed as usize / 2 % 2], &mut Rng::with_seed(seed));
        folder.write("d.csv", &data);
        compiled +=
            u32::from(survives(&loader, "options x[name] from \"d.csv\"\nresource cost <= 9\nmaximize value", &data));
    }
    assert!(compiled > 100);
}

#[test]
fn mutated_classic_input_and_plans() {
    let folder = Folder::with_examples();
    let scenario = "scripts/rent-or-buy/scenario.allot";
    let plans = ["--json", "--csv"].map(|format| folder.run(&[scenario, format]).stdout);
    for seed in seeds(300) {
        let (kind, text) = [
            ("divisions", DIVISIONS),
            ("contest", CONTEST),
            ("orders", ORDERS),
            ("features", FEATURES),
            ("", &plans[0]),
            ("", &plans[1]),
        ][seed as usize % 6];
        let arguments = if kind.is_empty() { vec!["check", scenario, "--plan", "-"] } else { vec!["classic", kind] };
        let run = folder.pipe(&arguments, mutated(text, text, &mut Rng::with_seed(seed)));
        assert!(matches!(run.exit, 0 | 3) || (run.exit == 1 && run.stderr.contains("error: ")), "{run:?}");
    }
}
