// Seniority: as many as can be of the options with the most years, then of those with the next most.
// Change the name to your own column.
const YEARS = "years";

fn priority(option) {
    option[global::YEARS]
}
