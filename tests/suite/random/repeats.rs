//! Plain rows are compiled in bulk. A filter that passes every row has each one evaluated, and nothing may differ.

use allot::{ExportFormat, Loader, Settings};
use fastrand::Rng;

use super::seeds;

const BODIES: [&str; 8] = [
    "option x[r.a, r.b] { gain: r.gain, cost: 2, kind: r.kind }",
    "option x[who: r.a, what: r.b] up to 3 step 0.5 { gain: r.gain, cost: r.cost, kind: \"plain\" }",
    "option x[r.a, r.b] up to infinity { gain: r.gain, cost: 1 }",
    "option x[r.a, 7, r.b] { gain: r.gain, cost: r.cost }\n y[r.a] needs x[r.a, 7, r.b] or y[r.b]",
    "option x[r.a, r.b] { gain: r.gain, cost: r.cost }\n x[r.a, r.b] needs (y[r.a] and y[1]) or y[r.b]",
    "option x[r.a, r.b] { gain: r.gain, cost: r.cost }\n x[r.a, r.b] needs y[r.cost]",
    "option x[r.a, r.b] { gain: r.gain, cost: r.cost }\n y[r.b] needs x[r.a, r.b]\n y[r.a] excludes y[1]",
    "option x[r.a] { gain: r.gain, cost: r.cost }",
];

fn rows(random: &mut Rng) -> Vec<[String; 5]> {
    let mut keys: Vec<(u32, u32)> = (1..=4).flat_map(|a| (1..=4).map(move |b| (a, b))).collect();
    if random.bool() {
        random.shuffle(&mut keys);
    }
    let row = |&(a, b): &(u32, u32)| {
        let mut cells = [a, b, random.u32(..9), random.u32(1..5), 0].map(|number| number.to_string());
        cells[4] = ["red", "", "3"][random.usize(..3)].into();
        if random.u32(..25) == 0 {
            cells[random.usize(..4)] = ["", "#REF!", "word", "1", "2.5"][random.usize(..5)].into();
        }
        cells
    };
    std::iter::once(["a", "b", "gain", "cost", "kind"].map(String::from)).chain(keys.iter().map(row)).collect()
}

/// All that a user can see of a scenario, or its error.
fn seen(text: &str, rows: &[[String; 5]]) -> Result<String, String> {
    let scenario = Loader::new().table("rows.csv", rows).text(text).map_err(|error| {
        let places: Vec<_> = error.places().iter().map(|place| (place.line, place.column)).collect();
        format!("{} at {places:?}", error.message())
    })?;
    let mut outcome = serde_json::to_value(scenario.solve(&Settings::new().top(2)).unwrap()).unwrap();
    let why = scenario.options().last().map(|option| scenario.why(&option, &Settings::new()).unwrap());
    let conflict = serde_json::to_value(why).unwrap()["conflict"].take();
    let model = scenario.export(ExportFormat::Lp).unwrap();
    Ok(format!("{} {conflict} {model}", outcome["plans"].take()))
}

#[test]
fn rows_in_bulk_compile_to_what_rows_one_by_one_do() {
    let (mut compiled, mut refused) = (0, 0);
    for seed in seeds(450) {
        let (rows, body) = (rows(&mut Rng::with_seed(seed)), BODIES.get(seed as usize % (BODIES.len() + 1)));
        let text = |filter: &str| {
            let options = body.map_or(format!("options x[a, b] from rows {filter}"), |body| {
                format!("for r in rows {filter} {{\n {body}\n}}")
            });
            format!(
                "table rows = \"rows.csv\"\nfor n in 1..4 {{ option y[n] {{ gain: n - 2 }} }}\n{options}\n\
                 resource cost <= 9\nmaximize gain"
            )
        };
        let in_bulk = seen(&text(""), &rows);
        assert_eq!(in_bulk, seen(&text("where 1 < 2"), &rows), "seed {seed}");
        *(if in_bulk.is_ok() { &mut compiled } else { &mut refused }) += 1;
    }
    assert!(compiled > 100 && refused > 100, "{compiled} compiled, and {refused} did not");
}
