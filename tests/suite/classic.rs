//! The four classic formats.

use crate::support::{Folder, Run, values};

pub const DIVISIONS: &str = "3 10 90000
4 0 2 5 6    4 0 20000 50000 70000
0 10000 20000 50000  60000 20000 10000 40000  20000 10000 30000 40000  30000 10000 40000 30000
5 0 1 3 4 8  3 0 40000 80000
0 50000 30000  50000 40000 60000  20000 30000 50000  80000 90000 50000  30000 40000 70000
3 0 4 6      5 0 50000 30000 40000 50000
0 30000 50000 60000 30000  10000 20000 30000 40000 50000  20000 30000 40000 50000 60000
";
pub const CONTEST: &str = "2 4\n40 60\n1 35 4\n1 20 3\n1 40 10\n1 60 7\n";
pub const ORDERS: &str = "2 3\n100 2  1 30  2 20\n100 2  1 40  3 80\n50 80 110\n";
pub const FEATURES: &str = "1\n100 2000 7 6\n250 350 400 250 250 250 500
4 1 4 5 6 4000   4 1 4 5 6 500   4 1 4 5 6 60   3 1 4 5 7   4 1 2 3 5 5   4 1 2 3 7 6\n";

fn classic(kind: &str, input: &str) -> Run {
    Folder::new().pipe(&["classic", kind], input)
}

#[test]
fn divisions_are_answered_to_the_letter() {
    let share = |number, budget, heads, lines| {
        format!(
            "\nDivision #{number} resource allocation:\nBudget: ${budget}\nProgrammers: {heads}\nIncremental lines of code: {lines}\n"
        )
    };
    let first = "Optimal resource allocation problem #1\n\nTotal budget: $80000\nTotal new programmers: 6\nTotal productivity increase: 210000\n";
    let second = "\n\nOptimal resource allocation problem #2\n\nTotal budget: $4\nTotal new programmers: 1\nTotal productivity increase: 9\n";
    let expected = [
        first.into(),
        share(1, 0, 2, 60000),
        share(2, 40000, 4, 90000),
        share(3, 40000, 0, 60000),
        second.into(),
        share(1, 0, 0, 0),
        share(2, 4, 1, 9),
    ];
    assert_eq!(
        classic("divisions", &format!("{DIVISIONS} 2 1 5  0 1 3  1 1 1 4 9  0")).transcript(),
        expected.concat() + "--- exit 0\n"
    );
}

#[test]
fn the_other_formats_are_answered_to_the_letter() {
    assert_eq!(classic("orders", ORDERS).transcript(), "50\n--- exit 0\n");
    assert_eq!(
        classic("features", FEATURES).transcript(),
        "Feature Set 1\n4.567\n4567\n1000\n1 4 5 6\n1 2 3 4\n--- exit 0\n"
    );
    assert_eq!(classic("features", "1  5 9 2 1  3 2  1 1 10").stdout, "Feature Set 1\n2.000\n10\n5\n1 2\n1\n");
    let schedule = "Problem 1 is solved by member 1 from 2 to 7\nProblem 2 is solved by member 1 from 0 to 2\n";
    assert_eq!(
        classic("contest", "1 2  5  2 1 9 5 5  1 1 2  0 0").stdout,
        format!("Case 1\nAverage solution time = 4.50\n{schedule}\n")
    );
    assert!(classic("contest", CONTEST).stdout.starts_with("Case 1\nAverage solution time = 7.75\n"));
}

#[test]
fn empty_cases_have_answers() {
    assert_eq!(classic("orders", "0 0").stdout, "0\n");
    assert_eq!(classic("orders", "1 0  7 0").stdout, "7\n");
    assert_eq!(classic("contest", "1 0 5").stdout, "Case 1\nAverage solution time = 0.00\n\n");
    assert_eq!(classic("contest", "0 1  1 1 1").exit, 3);
    assert!(classic("divisions", "1 0 0  0 0").stdout.contains("Total productivity increase: 0\n"));
    assert_eq!(classic("features", "1  1 5 1 0  2").stdout, "Feature Set 1\n0.000\n0\n2\n1\n\n");
}

#[test]
fn a_case_with_no_plan_says_so_and_the_rest_are_answered() {
    let run = classic("contest", &format!("1 1  5  1 9 1\n{CONTEST}0 0"));
    assert!(run.stdout.starts_with("Case 1\nNo valid plan exists\n\nCase 2\nAverage solution time = 7.75\n"));
    assert_eq!(run.exit, 3);
}

#[test]
fn bad_input_names_the_case_the_line_and_what_was_expected() {
    let cut_short = classic("contest", &format!("{CONTEST}1 1\n5\n1 3\n"));
    cut_short.assert_fails(1, &["case 2, line 9", "the time in pair 1 of problem 1", "the input ends"]);
    assert!(cut_short.stdout.contains("7.75"));
    classic("orders", &ORDERS.replace("40", "4O"))
        .assert_fails(1, &["case 1, line 3", "the rent of machine 1 for order 2", "`4O`"]);
    classic("orders", &ORDERS.replace("3 80", "4 80")).assert_fails(1, &["line 3", "from 1 to 3"]);
    classic("orders", &ORDERS.replace("3 80", "1 80")).assert_fails(1, &["machine 1 twice"]);
    classic("features", &FEATURES.replace("3 7 6", "3 8 6")).assert_fails(1, &["customer 6", "from 1 to 7"]);
    classic("orders", "999999999 999999999 5").assert_fails(1, &["the input ends"]);
    classic("orders", &format!("{ORDERS}7")).assert_fails(0, &["the rest is not read"]);
}

#[test]
fn numbers_of_every_length_are_read() {
    for digits in 1..=18 {
        let income = &"123456789987654321"[..digits];
        assert_eq!(classic("orders", &format!("1 0 {income} 0         ")).stdout.trim_end(), income);
    }
}

#[test]
fn each_case_is_a_scenario_with_the_same_value() {
    for (kind, input, value) in [
        ("divisions", DIVISIONS, "210000"),
        ("contest", CONTEST, "31/4"),
        ("orders", ORDERS, "50"),
        ("features", FEATURES, "4567/1000"),
    ] {
        let folder = Folder::new().with("case.txt", input);
        let scenario = folder.run(&["classic", kind, "case.txt", "--to-scenario"]).stdout;
        for outcome in [
            folder.pipe(&["-", "--json"], scenario).json(),
            folder.json(&["classic", kind, "case.txt", "--solver", "search"]),
        ] {
            assert_eq!(values(&outcome["plans"][0])[0], value);
        }
    }
    assert_eq!(Folder::new().pipe(&["classic", "contest", "--json"], CONTEST.repeat(3)).stdout.lines().count(), 3);
}

/// `get_profit` fails unless the plan's profit meets the flow, so each answer here is its own proof.
#[test]
fn dense_orders_meet_their_proof() {
    for seed in crate::random::seeds(40) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (size, most_rent) = (random.usize(70..300), [2, 5, 9, 4000][seed as usize % 4]);
        let mut amounts = |most: usize| (0..size).map(|_| random.usize(..=most)).collect::<Vec<_>>();
        let (income, price) = (amounts(4 * size), amounts(4 * size));
        let rent: Vec<Vec<usize>> = (0..size).map(|_| amounts(most_rent)).collect();
        let renting: usize =
            rent.iter().zip(&income).map(|(rents, income)| income.saturating_sub(rents.iter().sum())).sum();
        assert!(allot::classic::get_profit(&rent, &income, &price).unwrap() >= renting as i64, "seed {seed}");
    }
}

#[test]
fn scripts_decide_ties_in_classic_input() {
    let folder =
        Folder::new().with("fewest.rhai", "fn score(plan) { -plan.count(\"accept\") }").with("case.txt", ORDERS);
    let outcome = folder.json(&["classic", "orders", "case.txt", "--tiebreak", "fewest.rhai"]);
    assert_eq!((&outcome["ties"]["found"], &outcome["plans"][0]["totals"]["income"]), (&2.into(), &100.into()));
}

#[test]
fn features_agree_with_a_loop_over_all_sets() {
    for seed in crate::random::seeds(60) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (most, least) = ([3, 900][seed as usize % 2], random.i64(1..9));
        let costs: Vec<i64> = (0..10).map(|_| random.i64(1..=most)).collect();
        let customers: Vec<(u32, i64)> =
            (0..8).map(|_| (random.u32(..1024) & random.u32(..1024), random.i64(0..=2 * most))).collect();
        let rank = |set: u32| {
            let cost: i64 = (0..10).filter(|feature| set >> feature & 1 == 1).map(|feature| costs[feature]).sum();
            let served = customers.iter().filter(|(wanted, _)| wanted & !set == 0);
            let sales: i64 = served.clone().map(|(_, sales)| sales).sum();
            (least..=4 * most)
                .contains(&cost)
                .then(|| ((2000 * sales + cost) / (2 * cost), sales - cost, set.count_zeros(), served.count()))
        };
        let wants = |&(wanted, sales): &(u32, i64)| {
            format!(
                "{} {} {sales}\n",
                wanted.count_ones(),
                (1..=10)
                    .filter(|feature| wanted >> (feature - 1) & 1 == 1)
                    .map(|feature| format!("{feature} "))
                    .collect::<String>()
            )
        };
        let listed: String = costs.iter().map(|cost| format!("{cost} ")).chain(customers.iter().map(wants)).collect();
        let answer = classic("features", &format!("1 {least} {} 10 8 {listed}", 4 * most)).stdout;
        let lines: Vec<&str> = answer.lines().collect();
        let set = lines[4].split_whitespace().fold(0, |set, feature| set | 1 << (feature.parse::<u32>().unwrap() - 1));
        assert_eq!(rank(set), (0..1024).filter_map(rank).max(), "seed {seed}");
        assert_eq!(lines[5].split_whitespace().count(), rank(set).unwrap().3);
    }
}
