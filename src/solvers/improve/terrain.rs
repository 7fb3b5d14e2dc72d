//! The problem as local search sees it: in 64 bits, and without the variables that only follow from others.

use crate::model::{Lists, Row, UNLIMITED};
use crate::solvers::lp::to_float;
use crate::solvers::{NO_INDEX, Problem};

/// Stands for a side with no limit.
pub(super) const FAR: i64 = 1 << 61;
const LARGEST_SUM: i128 = 1 << 56;
/// A variable that is held up by more rows than this is too costly to keep in step.
const MOST_HOLDING_ROWS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Free,
    /// Is in one row, and takes up what that row misses.
    Slack,
    /// Is as low as some rows let it be, and is moved with them.
    Follower,
    /// The highest of several sums, or the lowest.
    Peak,
}

#[derive(Clone, Copy)]
pub(super) struct Slack {
    pub variable: u32,
    pub size: i64,
    pub range: i64,
    pub cost: f64,
}

/// A row that a variable must make up for: by `(sign · sum - limit) / size`.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub row: u32,
    pub sign: i64,
    pub limit: i64,
    pub size: i64,
}

pub(super) struct Peak {
    pub variable: u32,
    pub cost: f64,
    pub holds: Vec<Hold>,
}

#[derive(Clone)]
pub(super) struct Limits {
    pub low: i64,
    pub high: i64,
    /// What takes up a sum below the low side, and one above the high side.
    pub slacks: [Option<Slack>; 2],
    /// The peak that this row holds up, and how.
    pub peak: Option<(u32, Hold)>,
    /// The usual size of its terms.
    pub unit: f64,
}

pub(super) struct Terrain {
    pub upper: Vec<i64>,
    pub costs: Vec<f64>,
    pub roles: Vec<Role>,
    pub columns: Lists<(u32, i64)>,
    /// Only the free variables.
    pub rows: Lists<(u32, i64)>,
    pub limits: Vec<Limits>,
    pub peaks: Vec<Peak>,
    /// For each row its follower, and for each follower its rows.
    pub follower_of: Vec<u32>,
    pub holds: Lists<Hold>,
    /// For each 0-1 variable, a row that lets at most one of its members be taken. No two such rows overlap.
    pub group_of: Vec<u32>,
    pub free: Vec<u32>,
}

pub(super) fn steps(excess: i64, size: i64) -> i64 {
    if size == 1 { excess } else { (excess + size - 1).div_euclid(size) }
}

impl Terrain {
    /// `None` if the sums do not fit. Every variable of the problem starts at 0.
    pub fn new(problem: &Problem) -> Option<Terrain> {
        let rows: Vec<Row> = problem.rows().collect();
        let reach = |row: &Row| {
            row.terms().map(|(variable, each)| each.abs() * i128::from(problem.range(variable))).sum::<i128>()
        };
        rows.iter().all(|row| reach(row) < LARGEST_SUM).then_some(())?;
        let entries = |(at, row): (u32, &Row<'_>)| {
            row.terms().map(move |(variable, each)| (variable as usize, (at, each as i64))).collect::<Vec<_>>()
        };
        let side = |side: i128| side.clamp((-FAR).into(), FAR.into()) as i64;
        let limits =
            |row: &Row| Limits { low: side(row.low), high: side(row.high), slacks: [None; 2], peak: None, unit: 1.0 };
        let mut terrain = Terrain {
            upper: problem.upper.to_vec(),
            costs: problem.gain.iter().map(|&gain| -to_float(gain)).collect(),
            roles: Vec::new(),
            columns: Lists::grouped(problem.len(), || (0..).zip(&rows).flat_map(entries)),
            rows: Lists::default(),
            limits: rows.iter().map(limits).collect(),
            peaks: Vec::new(),
            follower_of: vec![NO_INDEX; rows.len()],
            holds: Lists::default(),
            group_of: vec![NO_INDEX; problem.len()],
            free: Vec::new(),
        };
        terrain.find_groups(&rows);
        for variable in 0..problem.len() {
            let (role, holds) = terrain.cast(variable, &rows, variable >= problem.options);
            terrain.roles.push(role);
            terrain.holds.push(holds);
        }
        for (row, limits) in rows.iter().zip(&mut terrain.limits) {
            let free = row
                .terms()
                .filter(|term| terrain.roles[term.0 as usize] == Role::Free)
                .map(|(variable, each)| (variable, each as i64));
            let mut sizes: Vec<i64> = free.clone().map(|(_, each)| each.abs()).chain([1]).collect();
            let middle = sizes.len() / 2;
            limits.unit = *sizes.select_nth_unstable(middle).1 as f64;
            terrain.rows.push(free);
        }
        terrain
            .free
            .extend((0..problem.len() as u32).filter(|&variable| terrain.roles[variable as usize] == Role::Free));
        Some(terrain).filter(|terrain| !terrain.free.is_empty())
    }

    fn find_groups(&mut self, rows: &[Row]) {
        let is_group = |&at: &usize| rows[at].is_unit() && rows[at].high == 1;
        let mut groups: Vec<usize> = (0..rows.len()).filter(is_group).collect();
        groups.sort_by_key(|&at| (rows[at].low != 1, std::cmp::Reverse(rows[at].variables.len() > 2)));
        for at in groups {
            let members = || rows[at].variables.iter().map(|&variable| variable as usize);
            if members().all(|member| self.group_of[member] == NO_INDEX && self.upper[member] == 1) {
                members().for_each(|member| self.group_of[member] = at as u32);
            }
        }
    }

    /// Gives a variable its role, and a follower its rows.
    fn cast(&mut self, variable: usize, rows: &[Row], is_helper: bool) -> (Role, Vec<Hold>) {
        let (column, cost, range) = (&self.columns[variable], self.costs[variable], self.upper[variable]);
        if self.group_of[variable] != NO_INDEX {
            return (Role::Free, Vec::new());
        }
        if let [(row, each)] = *column
            && cost >= 0.0
            && self.limits[row as usize].peak.is_none()
        {
            let limits = &mut self.limits[row as usize];
            let fits = each.abs() == 1 || (range > 1 && (limits.low == -FAR || limits.high == FAR));
            if let Some(place) = Some(&mut limits.slacks[usize::from(each < 0)]).filter(|place| fits && place.is_none())
            {
                *place = Some(Slack { variable: variable as u32, size: each.abs(), range, cost });
                return (Role::Slack, Vec::new());
            }
        }
        // A variable rests at the end that it gains by. Its holds are the rows that it helps by leaving that end.
        let (rest, away) = if cost < 0.0 { (range, -1) } else { (0, 1) };
        let hold = |&(row, each): &(u32, i64)| {
            let (Limits { low, high, slacks, peak, .. }, sign) = (&self.limits[row as usize], -away * each.signum());
            let (limit, other) = if sign > 0 { (*high, -*low) } else { (-*low, *high) };
            let is_plain = other == FAR
                && peak.is_none()
                && slacks.iter().all(Option::is_none)
                && self.follower_of[row as usize] == NO_INDEX;
            is_plain.then_some(Hold { row, sign, limit: limit - sign * each * rest, size: each.abs() })
        };
        let holds: Vec<Hold> = column.iter().filter_map(hold).collect();
        if cost != 0.0 && range > 1 && holds.len() == column.len() && (holds.len() > 2 || cost < 0.0) && holds.len() > 1
        {
            holds.iter().for_each(|&hold| self.limits[hold.row as usize].peak = Some((self.peaks.len() as u32, hold)));
            self.peaks.push(Peak { variable: variable as u32, cost: cost.abs(), holds });
            return (Role::Peak, Vec::new());
        }
        // An option follows only where it stands alone against the rest of each row, and no more than in kind.
        let is_lever = |hold: &Hold| {
            let others = || rows[hold.row as usize].terms().filter(|term| term.0 as usize != variable);
            let is_small = cost == 0.0 || others().all(|(_, each)| each.abs() >= hold.size.into());
            is_small && (is_helper || others().all(|(_, each)| each.signum() == hold.sign.into()))
        };
        let is_one_sided =
            |&(row, _): &(u32, i64)| rows[row as usize].low == -UNLIMITED || rows[row as usize].high == UNLIMITED;
        let opposed = column.len() - holds.len();
        let follows = cost >= 0.0 && (1..=MOST_HOLDING_ROWS).contains(&holds.len()) && (opposed <= 1 || is_helper);
        if !(follows && column.iter().all(is_one_sided) && holds.iter().all(is_lever)) {
            return (Role::Free, Vec::new());
        }
        holds.iter().for_each(|hold| self.follower_of[hold.row as usize] = variable as u32);
        (Role::Follower, holds)
    }
}
