// Of equally good plans, take the one that reaches the most regions.
fn score(plan) {
    let regions = #{};
    for o in plan.chosen {
        if o.family == "project" { regions[o["region"]] = true; }
    }
    regions.len()
}
