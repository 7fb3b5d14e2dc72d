// A fair draw that anyone can repeat. Agree on the seed before anyone sees the plans.
const SEED = 2027;

fn score(plan) {
    lottery(plan, global::SEED)
}
