// The most even spread: the least variance of an amount between groups.
// Change the two names to your own columns.
const GROUP = "region";
const AMOUNT = "cost";

fn score(plan) {
    let shares = #{};
    for o in plan.chosen {
        let group = `${o[global::GROUP]}`;
        if group !in shares { shares[group] = 0; }
        shares[group] += o[global::AMOUNT] * o.count;
    }
    // With squares of the shares of the total, a group that gets nothing counts too.
    let total = plan.total(global::AMOUNT);
    if total == 0 { return 0; }
    let squares = 0;
    for share in shares.values() { squares += share * share; }
    -squares / (total * total)
}
