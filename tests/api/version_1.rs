//! Programs written against the API of version 1. They must never need a change.

#[test]
fn a_loader_and_settings() -> Result<(), allot::Error> {
    use allot::{Cancel, FileAccess, Loader, Settings, Status};
    use std::time::Duration;

    let text = "let cap = 0 \n resource cost <= cap \n options job[name] from \"jobs.csv\" \n maximize value";
    let scenario = Loader::new()
        .file_access(FileAccess::Forbidden) // or FileAccess::Within(folder)
        .set("cap", 60)
        .table("jobs.csv", [["name", "cost", "value"], ["roof", "60", "90"], ["lift", "50", "90"]])
        .text(text)?;

    let cancel = Cancel::new(); // call cancel.cancel() from any thread
    let settings = Settings::new()
        .time_limit(Duration::from_secs(5))
        .cancel(&cancel)
        .tiebreak_by(|a, b| b.total("cost").cmp(&a.total("cost")));

    let outcome = scenario.solve(&settings)?;
    assert_eq!(outcome.status, Status::Optimal);
    assert_eq!(outcome.plans[0].count("job[lift]"), Some(1));
    Ok::<(), allot::Error>(())
}

#[test]
fn a_function_for_scripts() -> Result<(), allot::Error> {
    let scenario =
        allot::Scenario::from_text("option a \n option b \n choose one of a, b \n tiebreak { liked(plan) }")?;
    let settings = allot::Settings::new().rhai(|engine| {
        engine.register_fn("liked", |plan: allot::Plan| plan.count("b") == Some(1));
    });
    assert_eq!(scenario.solve(&settings)?.plans[0].count("b"), Some(1));
    Ok::<(), allot::Error>(())
}

#[test]
fn the_classic_function() -> Result<(), allot::Error> {
    assert_eq!(allot::classic::get_profit([[30, 20, 0], [40, 0, 80]], [100, 100], [50, 80, 110])?, 50);
    Ok(())
}
