// A lottery: each option draws a number, and the tied plan with the highest total wins.
// Agree on the seed before anyone sees the draws.
const SEED = 2027;

fn weight(option) {
    draw(global::SEED, option.name)
}
