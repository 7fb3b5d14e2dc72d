// Help the worst off first: the best-served poorest group, then the second poorest, and so on.
// Change the two names to your own columns.
const GROUP = "region";
const AMOUNT = "value";

fn score(plan) {
    let shares = #{};
    for o in plan.chosen {
        let group = `${o[global::GROUP]}`;
        if group !in shares { shares[group] = 0.0; }
        shares[group] += o[global::AMOUNT] * o.count;
    }
    let served = shares.values().filter(|share| share > 0);
    served.sort();
    // A group that gets nothing is the worst off of all, so serving more groups comes first.
    // Arrays compare element by element, and the highest wins.
    [served.len(), served]
}
