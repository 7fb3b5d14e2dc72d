// A lottery with weights: two tickets give twice the chance of being drawn next. With none, an option plays no part.
// Change the name to your own column, and agree on the seed before anyone sees the draws.
const TICKETS = "tickets";
const SEED = 2027;

fn priority(option) {
    let tickets = option[global::TICKETS];
    // This orders as a draw to the power of 1 / tickets does, which is drawing from an urn (Efraimidis and Spirakis).
    if tickets > 0 { ln(1 - draw(global::SEED, option.name)) / tickets }
}
