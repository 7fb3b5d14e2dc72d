// A priority list: a plan with the first option beats any without it, then the second, and so on.
// The scenario needs: let priority = ["project[Solar roof]", "project[Training]"]
fn score(plan) {
    param("priority").map(|option| plan.has(option))
}
