//! The baseline for one case of the classic `features` format: a plain loop over all sets of features.
//!
//! It prints the index in thousandths, and the seconds that the loop alone took.

use std::time::Instant;

fn main() {
    let path = std::env::args().nth(1).expect("a file to read");
    let text = std::fs::read_to_string(path).expect("a readable file");
    let mut numbers = text.split_whitespace().skip(1).map(|word| word.parse::<i64>().expect("a number"));
    let mut next = || numbers.next().expect("more numbers");
    let (least, most, features, customers) = (next(), next(), next(), next());
    let costs: Vec<i64> = (0..features).map(|_| next()).collect();
    let customers: Vec<(u32, i64)> =
        (0..customers).map(|_| ((0..next()).fold(0, |set, _| set | 1 << (next() - 1)), next())).collect();

    let started = Instant::now();
    let mut best = None;
    for set in 0..1_u32 << features {
        let cost: i64 =
            costs.iter().enumerate().filter(|(feature, _)| set >> feature & 1 == 1).map(|(_, cost)| cost).sum();
        if cost < least.max(1) || cost > most {
            continue;
        }
        let served = customers.iter().filter(|(wanted, _)| wanted & !set == 0);
        let (sales, count) = served.fold((0, 0), |(sales, count), (_, more)| (sales + more, count + 1));
        best = best.max(Some(((2000 * sales + cost) / (2 * cost), sales - cost, set.count_zeros(), count)));
    }
    println!("{} {}", best.expect("a valid set").0, started.elapsed().as_secs_f64());
}
