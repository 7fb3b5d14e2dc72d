//! What users stored with an earlier release still opens, and gives the same. Each folder in `tests/released` has a
//! scenario of that release, the plans that it wrote, and what its REPL saved.

use serde_json::Value;

use crate::support::{Folder, repository, values};

/// Whether the new JSON has every field of the old, with the same value.
fn keeps(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => old.iter().all(|(name, old)| name == "seconds" || keeps(old, &new[name])),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| keeps(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn scenarios_plans_and_saved_work_of_version_1_give_the_same() {
    let (folder, examples) = (Folder::new(), std::fs::read_dir(repository().join("tests/released/1")).unwrap());
    let examples: Vec<_> = examples.map(|example| example.unwrap().path()).collect();
    assert_eq!(examples.len(), 6);
    for example in examples {
        let path = |name: &str| example.join(name).to_string_lossy().into_owned();
        let stored = |name: &str| std::fs::read_to_string(example.join(name)).unwrap();
        let (scenario, old) = (path("scenario.allot"), serde_json::from_str::<Value>(&stored("plan.json")).unwrap());
        assert!(keeps(&old, &folder.json(&[&scenario])), "{scenario}");
        assert_eq!(folder.run(&[&scenario, "--csv"]).stdout, stored("plan.csv"));
        for plan in ["plan.json", "plan.csv"] {
            assert_eq!(folder.json(&["check", &scenario, "--plan", &path(plan)])["optimal"], true, "{scenario}");
        }
        let saved: Value = serde_json::from_str(&stored("saved.json")).unwrap();
        assert_eq!(values(&folder.json(&[&path("saved.allot")])["plans"][0]), values(&saved["plans"][0]));
    }
}
