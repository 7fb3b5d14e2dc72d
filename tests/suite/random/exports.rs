//! Other solvers read our LP and MPS files to the value that brute force finds.

use std::process::Command;

use allot::{ExportFormat, Scenario};

use super::generate::{self, Shape};
use crate::support::{Folder, repository};

#[test]
#[ignore = "needs the solvers that `.ci/run` installs"]
fn four_solvers_agree_on_the_exports() {
    let (folder, mut expected) = (Folder::new(), Vec::new());
    for seed in super::seeds(300) {
        let shapes = [Shape::Language, Shape::General, Shape::Language, Shape::Queues, Shape::Language, Shape::Flow];
        let mut case = generate::case(seed, shapes[seed as usize % shapes.len()], 6);
        case.goals.truncate(1);
        let scenario = Scenario::from_text(&case.text()).unwrap();
        let best = case.ranked(case.valid_plans()).first().map(|plan| case.values(plan).pop().unwrap_or_default());
        for (format, extension) in [(ExportFormat::Lp, "lp"), (ExportFormat::Mps, "mps")] {
            let Ok(text) = scenario.export(format) else { continue };
            folder.write(format!("{seed}.{extension}"), text);
            expected
                .push((format!("{seed}.{extension}"), best.map(|best| *best.numer() as f64 / *best.denom() as f64)));
        }
    }
    assert!(expected.len() > 300 && expected.iter().any(|(_, best)| best.is_none()), "{}", expected.len());
    for solver in ["CBC", "GLPK", "HiGHS", "CP-SAT"] {
        // What OR-Tools calls an LP file is a format of its own.
        let expected: Vec<_> =
            expected.iter().filter(|(file, _)| solver != "CP-SAT" || file.ends_with("mps")).collect();
        let mut command = Command::new(std::env::var_os("ALLOT_PYTHON").unwrap_or("python3".into()));
        command.arg(repository().join("benches/read_export.py")).args([solver, "20"]);
        let output = command.args(expected.iter().map(|(file, _)| folder.path(file))).output().unwrap();
        let answers = String::from_utf8(output.stdout).unwrap();
        assert_eq!(answers.lines().count(), expected.len(), "{solver}: {}", String::from_utf8_lossy(&output.stderr));
        for ((file, best), answer) in expected.iter().zip(answers.lines()) {
            let value: f64 = answer.split(' ').nth(1).unwrap().parse().unwrap();
            let agrees = best.map_or(value.is_infinite(), |best| (value - best).abs() < 1e-4);
            assert!(
                agrees && answer.ends_with("True"),
                "{solver} gives {answer}, not {best:?}:\n{}",
                folder.read(file)
            );
        }
    }
}
