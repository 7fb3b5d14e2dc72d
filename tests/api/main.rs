//! All that the command line does, through the public API alone. This builds without default features.

mod version_1;

use std::time::Duration;

use allot::editing::{Draft, Edit};
use allot::{Audit, Cancel, Cell, ExportFormat, FileAccess, Format, Input, Loader, Report, Scenario, Settings, Solver};
use serde_json::{Value, json};

const TEXT: &str = "resource cost <= 100
options job[name] from \"jobs.csv\"
maximize value
then minimize cost
show job by site";

fn loader() -> Loader {
    let rows = ["name,site,cost,value", "roof,a,60,90", "lift,a,50,60", "ramp,b,50,55"].map(|row| row.split(','));
    Loader::new().file_access(FileAccess::Forbidden).table("jobs.csv", rows)
}

fn scenario() -> Scenario {
    loader().text(TEXT).unwrap()
}

/// Its JSON, which is the same either way.
fn as_json(report: &impl Report) -> Value {
    let rendered: Value = serde_json::from_slice(&report.render(Format::Json).unwrap()).unwrap();
    assert_eq!(serde_json::to_value(report).unwrap(), rendered);
    assert!(!report.render(Format::Text).unwrap().is_empty());
    rendered
}

#[test]
fn a_program_asks_why_sweeps_and_traces_a_frontier() {
    let (scenario, settings) = (scenario(), Settings::new());
    let why = scenario.why("job[roof]", &settings).unwrap();
    assert_eq!(why.reversed.as_ref().unwrap().plans[0].total("value"), Some(90.into()));
    assert_eq!(as_json(&why)["removed"], json!(["job[\"lift\"]", "job[\"ramp\"]"]));
    let sweep = scenario.sweep(&"cost=50..110:30".parse().unwrap(), &settings).unwrap();
    let values: Vec<_> =
        sweep.points.iter().map(|point| (point.value(), point.outcome.plans[0].objectives()[0].numerator())).collect();
    assert_eq!(values, [("50".into(), 60), ("80".into(), 90), ("110".into(), 150)]);
    assert!(as_json(&sweep)["complete"] == true && sweep.render(Format::Chart).unwrap().starts_with(b"<svg"));
    let frontier = scenario.frontier(&settings).unwrap();
    assert_eq!((frontier.plans.len(), &as_json(&frontier)["complete"]), (4, &json!(true)));
    let contested = scenario.contested(&settings).unwrap();
    assert_eq!((contested.always.len(), &as_json(&contested)["never"]), (2, &json!(["job[\"roof\"]"])));
    let overview = scenario.check(&settings).unwrap();
    assert_eq!(
        (overview.solver, overview.tables[0].rows, &as_json(&overview)["options"]),
        (Solver::Knapsack, 3, &json!(3))
    );
}

#[test]
fn a_program_renders_a_plan_and_judges_it() {
    let (scenario, settings) = (scenario(), Settings::new());
    let outcome = scenario.solve(&settings).unwrap();
    assert_eq!(
        outcome.plans[0].views()[0].rows[1],
        [Cell::Text("b".into()), Cell::Number(1.into()), Cell::Text("ramp".into())]
    );
    assert_eq!(as_json(&outcome)["plans"][0], serde_json::to_value(&outcome.plans[0]).unwrap());
    assert!(
        outcome.render(Format::Page).unwrap().starts_with(b"<!DOCTYPE html>") && outcome.render(Format::Chart).is_err()
    );
    for format in [Format::Json, Format::Csv, Format::Workbook] {
        let audit = scenario.audit(Input::new("plan", outcome.render(format).unwrap()), &settings).unwrap();
        assert!(matches!(audit, Audit::Valid { is_best: true, .. }), "{format:?}");
    }
    let smaller = loader().set("cost", 90).text(TEXT).unwrap();
    let audit = smaller.audit(&outcome.plans[0], &settings).unwrap();
    assert!(matches!(&audit, Audit::Invalid(broken) if broken[0].amounts == Some((100.into(), 90.into()))));
    assert_eq!(as_json(&audit)["valid"], false);
    assert_eq!(as_json(&loader().text("maximize").unwrap_err())["status"], "error");
}

#[test]
fn a_program_exports_edits_and_reads_classic_input() {
    let single = loader().text(&TEXT.replace("then minimize cost", "")).unwrap();
    assert!(single.export(ExportFormat::Lp).unwrap().contains("Maximize"));
    assert!(single.export(ExportFormat::Mps).unwrap().contains("value is -1 times"));
    let (draft, _) = Draft::new(loader()).opened(TEXT, None).unwrap();
    let (draft, pinned) = draft.edited(Edit::Pin("job[roof]".into())).unwrap();
    let plan = pinned.solve(&Settings::new()).unwrap().plans.remove(0);
    assert_eq!(draft.value("value / cost", Some(&plan)).unwrap().unwrap().to_string(), "1.5");
    let input = Input::new("orders", "2 3  100 2 1 30 2 20  100 2 1 40 3 80  50 80 110");
    let case = allot::classic::Cases::new(allot::classic::Kind::Orders, input).unwrap().only(1).unwrap();
    assert_eq!(case.solve(&Loader::new(), &Settings::new(), false).unwrap().text, "50\n");
}

#[test]
fn a_cancel_or_a_time_limit_ends_compiling() {
    let (long, cancel) = ("let n = sum(i * j for i in 1..3000, j in 1..3000)", Cancel::new());
    assert!(Loader::new().time_limit(Duration::from_millis(1)).text(long).unwrap_err().is_stopped());
    assert!(!Loader::new().cancel(&cancel).text("maximize").unwrap_err().is_stopped());
    assert!(Loader::new().cancel(&cancel).text("option a").is_ok());
    cancel.cancel();
    assert!(Loader::new().cancel(&cancel).text(long).unwrap_err().is_stopped());
}
