// People pick in a random order, and each gets the best wish that some tied plan still allows.
// Change the two names to your own columns, and agree on the seed before anyone sees the draws.
const WHO = "person";
const RANK = "rank";
const SEED = 2027;

fn priority(option) {
    [draw(global::SEED, option[global::WHO]), -option[global::RANK]]
}
