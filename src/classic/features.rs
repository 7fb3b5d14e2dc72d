//! Pick the features with the best return.

use std::fmt::{self, Write};

use super::input::Input;
use crate::base::Result;
use crate::model::Number;
use crate::outcome::Plan;

pub(crate) struct Features {
    least: i64,
    most: i64,
    costs: Vec<i64>,
    /// The features that each customer wants, and the sales.
    customers: Vec<(Vec<usize>, i64)>,
}

impl Features {
    pub(super) fn read(input: &mut Input) -> Result<Features> {
        let least = input.amount(|| "the least total cost".into())?;
        let most = input.amount(|| "the greatest total cost".into())?;
        let features = input.count(|| "the number of features".into())?;
        let customers = input.count(|| "the number of customers".into())?;
        let costs = (1..=features)
            .map(|feature| input.size(|| format!("the cost of feature {feature}")))
            .collect::<Result<_>>()?;
        let customer = |customer: usize| {
            let count = input.count(|| format!("how many features customer {customer} wants"))?;
            let wanted =
                |_| input.position(features, || format!("the number of a feature that customer {customer} wants"));
            let wants = (0..count).map(wanted).collect::<Result<_>>()?;
            Ok((wants, input.size(|| format!("the sales for customer {customer}"))?))
        };
        Ok(Features { least, most, costs, customers: (1..=customers).map(customer).collect::<Result<_>>()? })
    }

    pub(super) fn write_scenario(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "table features {{\n  id, cost")?;
        (1..).zip(&self.costs).try_for_each(|(feature, cost)| writeln!(out, "  {feature}, {cost}"))?;
        writeln!(out, "}}\ntable customers {{\n  id, sales")?;
        (1..).zip(&self.customers).try_for_each(|(customer, (_, sales))| writeln!(out, "  {customer}, {sales}"))?;
        writeln!(out, "}}\ntable wants {{\n  customer, feature")?;
        for (customer, (wants, _)) in (1..).zip(&self.customers) {
            wants.iter().try_for_each(|feature| writeln!(out, "  {customer}, {feature}"))?;
        }
        writeln!(
            out,
            "}}

resource cost in {}..{}

options feature[id] from features
options customer[id] from customers
for w in wants {{ customer[w.customer] needs feature[w.feature] }}

maximize round(sales / cost, 3)
then maximize sales - cost
then minimize count(feature)
then maximize count(customer)",
            self.least, self.most
        )
    }
}

pub(super) fn answer(plan: &Plan) -> String {
    let [sales, cost] = ["sales", "cost"].map(|name| plan.total(name).unwrap_or(Number::ZERO));
    let list = |family| super::chosen_keys(plan, family).map(|keys| keys[0].to_string()).collect::<Vec<_>>().join(" ");
    format!("{}\n{sales}\n{cost}\n{}\n{}\n", super::fixed(plan.objectives()[0], 3), list("feature"), list("customer"))
}
