//! Embeds Allot as a service would: a scenario from a user, tables from memory, no file access, and a deadline.
//!
//! `cargo run --example service < scenario.allot` prints the outcome as JSON. The scenario must use `"projects.csv"`.

use std::time::{Duration, Instant};

use allot::{Error, FileAccess, Format, Loader, Outcome, Report, Settings, Style};

const DEADLINE: Duration = Duration::from_secs(2);

/// These would come from a database.
const PROJECTS: [[&str; 3]; 4] =
    [["name", "cost", "value"], ["Roof", "60", "90"], ["Lift", "50", "60"], ["Ramp", "50", "55"]];

/// Compiling and solving share the deadline. If it passes while solving, the outcome has the best plan so far.
fn answer(request: impl std::io::Read) -> Result<Outcome, Error> {
    let loader = Loader::new().file_access(FileAccess::Forbidden).table("projects.csv", PROJECTS).time_limit(DEADLINE);
    let (input, started) = (loader.read_from("request", request)?, Instant::now());
    let scenario = loader.compile(input)?;
    scenario.solve(&Settings::new().threads(1).time_limit(DEADLINE.saturating_sub(started.elapsed())))
}

fn main() -> Result<(), Error> {
    match answer(std::io::stdin()) {
        Ok(outcome) => outcome.write(Format::Json, Style::PLAIN, &mut std::io::stdout()),
        Err(mistake) => mistake.write(Format::Json, Style::PLAIN, &mut std::io::stdout()),
    }
}
