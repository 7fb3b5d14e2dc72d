// Stay closest to last year's plan: the fewest options added or dropped.
// The scenario needs: table last_year = "last-year.csv"
// That file is what `allot solve --csv` wrote then, with its column `option`.
fn score(plan) {
    let before = table("last_year").map(|row| row.option);
    let kept = plan.chosen.filter(|o| o.name in before).len();
    let added = plan.chosen.len() - kept;
    let dropped = before.len() - kept;
    -(added + dropped)
}
