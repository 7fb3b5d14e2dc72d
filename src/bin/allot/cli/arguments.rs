//! The commands and flags, with their help.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use allot::classic::Kind;
use allot::{ExportFormat, Input, Loader, Scenario, Settings, Solver, SweepRange};
use clap::{Args, CommandFactory, Parser, Subcommand};

use super::examples::Example;
use crate::Result;
use crate::runner::{Effort, closest, gap, read_input, seconds, setting};

/// Decide who gets what: a plan that is proven best, from a short scenario and its spreadsheet.
#[derive(Parser)]
#[command(
    name = "allot",
    version,
    after_help = "\
Examples:
  allot new portfolio               Write an example to start from
  allot portfolio/scenario.allot    Solve it (short for `allot solve`)
  allot                             Open the REPL

Exit: 0 done, 1 a mistake in a file, 2 a mistake on the command line, 3 no valid plan, 4 stopped early"
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print the best plan
    #[command(after_help = "\
Examples:
  allot solve plan.allot --set budget=90_000
  allot solve plan.allot --top 3
  allot solve plan.allot --out plan.xlsx --out plan.html
  allot solve plan.allot --tiebreak fair.rhai --csv > chosen.csv")]
    Solve {
        /// The scenario, or - for standard input
        file: PathBuf,
        /// Give every tied best plan
        #[arg(long)]
        all: bool,
        /// Give the K best plans, tied or not
        #[arg(long, value_name = "K", conflicts_with = "all", value_parser = clap::value_parser!(u32).range(1..))]
        top: Option<u32>,
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        shared: Shared,
    },
    /// Try what-ifs at a prompt
    #[command(after_help = "Examples:\n  allot repl plan.allot\n  echo ':why project[Roof]' | allot repl plan.allot")]
    Repl {
        /// A scenario to start from
        file: Option<PathBuf>,
        #[command(flatten)]
        shared: Shared,
    },
    /// Report mistakes, size and the solver that would run, or judge a plan
    #[command(after_help = "Examples:\n  allot check plan.allot\n  allot check plan.allot --plan chosen.csv")]
    Check {
        /// The scenario, or - for standard input
        file: PathBuf,
        /// A plan to judge: the JSON, CSV or workbook that `solve` writes, or one option a line
        #[arg(long)]
        plan: Option<PathBuf>,
        #[command(flatten)]
        shared: Shared,
    },
    /// Show what it costs to reverse the decision on an option
    #[command(after_help = "Example:\n  allot why plan.allot 'project[Data lake]'")]
    Why {
        /// The scenario, or - for standard input
        file: PathBuf,
        /// The option; the quotes around its keys may be left out
        option: String,
        #[command(flatten)]
        shared: Shared,
    },
    /// Sort the options into those in every best plan, in some, and in none
    #[command(after_help = "Example:\n  allot ties plan.allot --csv > contested.csv")]
    Ties {
        /// The scenario, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        shared: Shared,
    },
    /// Solve for each value of a constant or of a resource's limit
    #[command(after_help = "\
Examples:
  allot sweep plan.allot budget=50_000..100_000:10_000 --svg budget.svg
  allot sweep plan.allot region=north,south")]
    Sweep {
        /// The scenario, or - for standard input
        file: PathBuf,
        /// NAME=A..B, NAME=A..B:STEP or NAME=a,b,c
        range: SweepRange,
        /// Also draw the chart into this file
        #[arg(long, value_name = "FILE")]
        svg: Option<PathBuf>,
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        shared: Shared,
    },
    /// List every undominated trade-off between the first two objectives
    #[command(after_help = "Example:\n  allot frontier plan.allot --svg frontier.svg")]
    Frontier {
        /// The scenario, or - for standard input
        file: PathBuf,
        /// Also draw the chart into this file
        #[arg(long, value_name = "FILE")]
        svg: Option<PathBuf>,
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        shared: Shared,
    },
    /// Print the model for another solver
    #[command(after_help = "Example:\n  allot export plan.allot --to lp > plan.lp")]
    Export {
        /// The scenario, or - for standard input
        file: PathBuf,
        /// The format
        #[arg(long)]
        to: ExportFormat,
        #[command(flatten)]
        shared: Shared,
    },
    /// Answer a classic problem in its own format
    #[command(
        after_help = "Examples:\n  allot classic orders < orders.txt\n  allot classic contest cases.txt --to-scenario --case 2"
    )]
    Classic(Classic),
    /// Write a working example, with its data, into a new folder
    #[command(after_help = "Example:\n  allot new portfolio && allot portfolio/scenario.allot")]
    New {
        /// Which example
        kind: Example,
        /// Where to put it [default: the example's name]
        folder: Option<PathBuf>,
    },
    /// Print completions for a shell
    #[command(after_help = "Example:\n  allot completions bash > ~/.local/share/bash-completion/completions/allot")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct Files {
    /// Also write the result into this .csv, .json, .xlsx or .html file
    #[arg(long, value_name = "FILE")]
    pub out: Vec<PathBuf>,
}

#[derive(Args)]
pub(super) struct Classic {
    /// The format
    pub kind: Kind,
    /// The input [default: standard input]
    pub file: Option<PathBuf>,
    /// Print a case as a scenario instead of solving it
    #[arg(long)]
    pub to_scenario: bool,
    /// Only this case, counted from 1
    #[arg(long, value_name = "N")]
    pub case: Option<usize>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub(super) struct Shared {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Replace a top-level constant or a resource's limit
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub set: Vec<(String, String)>,
    /// Use this solver, or say why it does not fit
    #[arg(long)]
    pub solver: Option<Solver>,
    /// Stop solving after this long, with the best plan so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Stop once the plan is proven to be this close to the best, such as 1%
    #[arg(long, value_name = "PERCENT", value_parser = gap)]
    pub gap: Option<f64>,
    /// Use at most this many threads [default: one for each core, up to 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    /// Begin the search from the plan in this file
    #[arg(long, value_name = "PLAN")]
    pub start: Option<PathBuf>,
    /// Decide ties with this Rhai script, in place of the scenario's; several apply in order
    #[arg(long, value_name = "FILE")]
    pub tiebreak: Vec<PathBuf>,
    /// Of tied plans, pick the one with the fewest changes from the plan in this file
    #[arg(long, value_name = "PLAN")]
    pub near: Option<PathBuf>,
    /// List at most this many tied plans [default: 10000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub max_ties: Option<u32>,
    /// Multiply the limits on the size of input
    #[arg(long, value_name = "FACTOR", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub raise_limits: u32,
}

impl Shared {
    pub fn loader(&self) -> Loader {
        self.set
            .iter()
            .fold(Loader::new().raise_limits(self.raise_limits), |loader, (name, value)| loader.set(name, value))
    }

    pub fn read(&self, file: &Path) -> Result<Input> {
        read_input(file, &self.loader())
    }

    pub fn load(&self, file: &Path) -> Result<Scenario> {
        self.loader().compile(self.read(file)?)
    }

    /// Those that the REPL has no command for.
    pub fn lasting_settings(&self) -> Result<Settings> {
        let plan = |file: &Option<PathBuf>| file.as_deref().map(|file| self.read(file)).transpose();
        let mut settings = plan(&self.start)?.into_iter().fold(Settings::new(), Settings::start);
        settings = plan(&self.near)?.into_iter().fold(settings, Settings::near);
        settings = self.threads.map(usize::from).into_iter().fold(settings, Settings::threads);
        Ok(self.max_ties.map(|most| most as usize).into_iter().fold(settings, Settings::max_ties))
    }

    pub fn effort(&self) -> Effort {
        Effort { solver: self.solver, time_limit: self.time_limit, gap: self.gap }
    }

    pub fn settings(&self) -> Result<Settings> {
        let add = |settings: Settings, script: &PathBuf| {
            let name = if script == Path::new("-") { "<stdin>".into() } else { script.to_string_lossy() };
            Ok(settings.tiebreak_script(&name, &self.read(script)?.into_text()?))
        };
        self.tiebreak.iter().try_fold(self.effort().applied(self.lasting_settings()?), add)
    }
}

/// Puts the command first, and supplies it where it is left out: `solve` before a file, and otherwise `repl`.
pub(super) fn with_command(mut words: Vec<OsString>) -> Vec<OsString> {
    let grammar = Arguments::command();
    let commands: Vec<&str> = grammar.get_subcommands().map(clap::Command::get_name).chain(["help"]).collect();
    let takes_value = |word: &OsString| {
        let mut flags = grammar.get_subcommands().flat_map(clap::Command::get_arguments);
        flags.any(|flag| {
            flag.get_action().takes_values() && flag.get_long().is_some_and(|long| *word == *format!("--{long}"))
        })
    };
    let is_flag = |word: &OsString| word.as_encoded_bytes().starts_with(b"-") && word != "-";
    let first_plain = (1..words.len()).find(|&at| !is_flag(&words[at]) && !takes_value(&words[at - 1]));
    let command = match first_plain.map(|at| (at, words[at].to_string_lossy())) {
        Some((at, word)) if commands.contains(&&*word) => words.remove(at),
        Some((_, word))
            if !Path::new(&*word).exists() && closest(&word, commands.iter().copied()).is_some_and(|found| found.1) =>
        {
            return words;
        }
        Some(_) => "solve".into(),
        None if words.iter().any(|word| ["-h", "--help", "-V", "--version"].iter().any(|flag| word == flag)) => {
            return words;
        }
        None => "repl".into(),
    };
    words.insert(words.len().min(1), command);
    words
}
