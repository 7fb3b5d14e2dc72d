//! Accept orders, and rent or buy the machines that they need.

use std::fmt::{self, Write};

use super::input::Input;
use crate::base::{Diagnostic, Error, Result};
use crate::settings::Settings;
use crate::solvers::{Budget, Edge, Network};

const OPTIONS: &str =
    "options accept[id] from orders\noptions buy[id] from machines\noptions rent[order, machine] from rentals\n";

pub(crate) struct Orders {
    incomes: Vec<i64>,
    prices: Vec<i64>,
    /// The machine and the rent, order by order. Machines are numbered after the orders.
    rentals: Vec<Edge>,
    /// Where each order's rentals start, and last where they all end.
    starts: Vec<u32>,
}

/// Which orders to accept, and how to come by their machines.
pub(crate) struct Decision {
    pub profit: i128,
    /// The most that any plan could earn, unless this one is proven best.
    pub bound: Option<i128>,
    /// The orders that are accepted and the machines that are bought. Whatever else those orders need is rented.
    taken: Vec<usize>,
    orders: usize,
    gains: Vec<i128>,
    network: Network,
}

impl Decision {
    /// A scenario with just the options that are taken, which gives them their names and amounts.
    pub fn into_scenario(self) -> String {
        let (orders, machines) = self.taken.split_at(self.taken.partition_point(|&node| node < self.orders));
        let mut text = String::from("table orders {\nid,income\n");
        text.extend(orders.iter().map(|&order| format!("{},{}\n", order + 1, self.gains[order])));
        text.push_str("}\ntable machines {\nid,cost\n");
        text.extend(machines.iter().map(|&node| format!("{},{}\n", node - self.orders + 1, -self.gains[node])));
        text.push_str("}\ntable rentals {\norder,machine,cost\n");
        for &order in orders {
            for rental in self.network.leaving(order) {
                _ = writeln!(text, "{},{},{}", order + 1, rental.head as usize - self.orders + 1, rental.capacity);
            }
        }
        text + "}\n" + OPTIONS + "maximize income - cost\n"
    }
}

/// The largest profit from accepting orders, where each needs some machines bought or rented.
///
/// `rent[i][j]` is what order `i` pays to rent machine `j`, or 0 if it does not need it. `income[i]` is what the
/// order earns, and `price[j]` buys the machine for all orders. It fails if the sizes do not match, or if a rent or
/// a price is negative.
///
/// ```
/// let rent = [[30, 20, 0], [40, 0, 80]];
/// assert_eq!(allot::classic::get_profit(&rent, &[100, 100], &[50, 80, 110])?, 50);
/// # Ok::<(), allot::Error>(())
/// ```
pub fn get_profit<Amount: Copy + TryInto<i64>, Row: AsRef<[Amount]>>(
    rent: impl AsRef<[Row]>,
    income: impl AsRef<[Amount]>,
    price: impl AsRef<[Amount]>,
) -> std::result::Result<i64, Error> {
    let too_large = || Diagnostic::error("the amounts pass the limit of 64 bits");
    let whole = |amounts: &[Amount]| {
        amounts.iter().map(|&amount| amount.try_into().map_err(|_| too_large())).collect::<Result<Vec<i64>>>()
    };
    let (rent, incomes, prices) = (rent.as_ref(), whole(income.as_ref())?, whole(price.as_ref())?);
    if rent.len() != incomes.len() || rent.iter().any(|row| row.as_ref().len() != prices.len()) {
        return Err(Diagnostic::error("`rent` needs a row for each income, and in it an entry for each price"));
    }
    if (incomes.len() + 1).saturating_mul(prices.len() + 1) > 1 << 30 {
        return Err(Diagnostic::error("`rent` passes the limit of 2^30 entries"));
    }
    let (mut rentals, mut starts) = (Vec::new(), vec![0]);
    for row in rent {
        let rents = (incomes.len() as u32..).zip(whole(row.as_ref())?);
        rentals.extend(rents.filter(|&(_, rent)| rent != 0).map(|(machine, rent)| Edge::new(machine, rent)));
        starts.push(rentals.len() as u32);
    }
    if prices.iter().chain(rentals.iter().map(|rental| &rental.capacity)).any(|&amount| amount < 0) {
        return Err(Diagnostic::error("a rent or a price is negative"));
    }
    Orders { incomes, prices, rentals, starts }
        .decide(Settings::new().budget())?
        .profit
        .try_into()
        .map_err(|_| too_large())
}

impl Orders {
    pub(super) fn read(input: &mut Input) -> Result<Orders> {
        let orders = input.count(|| "the number of orders".into())?;
        let machines = input.count(|| "the number of machines".into())?;
        // A number takes two bytes or more, so the input's length bounds what false counts can allocate.
        let mut last_user = vec![0; machines.min(input.bytes_left()) + 1];
        let (mut incomes, mut rentals) =
            (Vec::new(), Vec::with_capacity(orders.saturating_mul(machines).min(input.bytes_left() / 4)));
        let mut starts = vec![0];
        for order in 1..=orders {
            incomes.push(input.amount(|| format!("the income of order {order}"))?);
            for _ in 0..input.count(|| format!("how many machines order {order} needs"))? {
                let is_new = |machine: usize| machine > 0 && last_user.get(machine).is_some_and(|&last| last != order);
                if let Some((machine, rent)) = input.short_pair(is_new) {
                    last_user[machine] = order;
                    rentals.push(Edge::new((orders + machine - 1) as u32, rent));
                    continue;
                }
                let machine =
                    input.position(machines, || format!("the number of a machine that order {order} needs"))?;
                if last_user.get_mut(machine).is_some_and(|last| std::mem::replace(last, order) == order) {
                    let error = input.error(format!("order {order} lists machine {machine} twice"));
                    return Err(error.hint("list each machine once, with its whole rent"));
                }
                let rent = input.size(|| format!("the rent of machine {machine} for order {order}"))?;
                rentals.push(Edge::new((orders + machine - 1) as u32, rent));
            }
            starts.push(rentals.len() as u32);
        }
        let prices = (1..=machines)
            .map(|machine| input.size(|| format!("the price of machine {machine}")))
            .collect::<Result<_>>()?;
        Ok(Orders { incomes, prices, rentals, starts })
    }

    /// This is the `cut` solver's network, without a scenario's names.
    pub(crate) fn decide(mut self, budget: Budget) -> Result<Decision> {
        let losses = self.prices.iter().map(|&price| -i128::from(price));
        let gains: Vec<i128> = self.incomes.iter().map(|&income| income.into()).chain(losses).collect();
        self.starts.resize(gains.len() + 1, self.rentals.len() as u32);
        let mut network = Network::new(self.rentals, self.starts);
        let is_finished = network.run(gains.clone(), budget);

        let earned: i128 =
            gains.iter().zip(network.chosen()).filter(|(_, is_chosen)| **is_chosen).map(|(gain, _)| gain).sum();
        let profit = earned - network.cost();
        if is_finished && profit != network.bound() {
            return Err(Diagnostic::error("the plan's profit does not meet its proof").hint("this is a fault in Allot"));
        }
        let bound = (!is_finished).then(|| network.bound());
        let taken = (0..gains.len()).filter(|&node| profit >= 0 && network.chosen()[node]).collect();
        Ok(Decision { profit: profit.max(0), bound, taken, orders: self.incomes.len(), gains, network })
    }

    pub(super) fn write_scenario(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "table orders {{\n  id, income")?;
        (1..).zip(&self.incomes).try_for_each(|(order, income)| writeln!(out, "  {order}, {income}"))?;
        writeln!(out, "}}\ntable machines {{\n  id, cost")?;
        (1..).zip(&self.prices).try_for_each(|(machine, price)| writeln!(out, "  {machine}, {price}"))?;
        writeln!(out, "}}\ntable rentals {{\n  order, machine, cost")?;
        for (order, ends) in (1..).zip(self.starts.windows(2)) {
            for rental in &self.rentals[ends[0] as usize..ends[1] as usize] {
                writeln!(out, "  {order}, {}, {}", rental.head as usize - self.incomes.len() + 1, rental.capacity)?;
            }
        }
        writeln!(
            out,
            "}}

{OPTIONS}for r in rentals {{ accept[r.order] needs buy[r.machine] or rent[r.order, r.machine] }}

maximize income - cost"
        )
    }
}
