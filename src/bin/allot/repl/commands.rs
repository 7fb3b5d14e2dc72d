//! The one table of commands. It drives parsing, `:help` and completion.

use allot::Diagnostic;

use super::session::Session;
use super::{actions, files, help, show};
use crate::Result;
use crate::runner::closest;

/// What a command's argument is, for completion.
#[derive(Clone, Copy)]
pub(super) enum Takes {
    Nothing,
    Text,
    Option,
    /// Any name in the scenario.
    Name,
    File,
    /// One of these words, or after it or in its place a file.
    WordOrFile(&'static [&'static str]),
    Word(&'static [&'static str]),
    Topic,
}

pub(super) struct Command {
    pub name: &'static str,
    /// In square brackets if it may be left out.
    pub argument: &'static str,
    pub takes: Takes,
    pub summary: &'static str,
    run: fn(&mut Session, &str) -> Result<()>,
}

const fn command(
    name: &'static str,
    argument: &'static str,
    takes: Takes,
    summary: &'static str,
    run: fn(&mut Session, &str) -> Result<()>,
) -> Command {
    Command { name, argument, takes, summary, run }
}

const SOLVERS: Takes = Takes::Word(&["auto", "knapsack", "cut", "assignment", "flow", "search", "mip"]);
const KINDS: Takes = Takes::WordOrFile(&["divisions", "contest", "orders", "features"]);

pub(super) static COMMANDS: [Command; 30] = [
    command("solve", "", Takes::Nothing, "Solve, and show what changed since the last plan", actions::solve),
    command("ties", "", Takes::Nothing, "List every tied best plan", actions::ties),
    command(
        "contested",
        "",
        Takes::Nothing,
        "Show which options are in every best plan, in some and in none",
        actions::contested,
    ),
    command("top", "K", Takes::Text, "List the K best plans", actions::top),
    command("why", "OPTION", Takes::Option, "Show what reversing this decision costs", actions::why),
    command(
        "sweep",
        "NAME=A..B[:STEP]",
        Takes::Name,
        "Solve for each value; add --svg FILE for a chart",
        actions::sweep,
    ),
    command(
        "frontier",
        "[--svg FILE]",
        Takes::File,
        "List the trade-offs between the first two objectives",
        actions::frontier,
    ),
    command("check", "[PLAN]", Takes::File, "Report mistakes and the solver, or judge a plan's file", actions::check),
    command("pin", "OPTION", Takes::Option, "Insist on an option", actions::pin),
    command("ban", "OPTIONS", Takes::Option, "Rule out an option, a slice or a family", actions::ban),
    command("free", "OPTION", Takes::Option, "Lift a pin or a ban", actions::free),
    command("set", "NAME=VALUE", Takes::Name, "Change a constant or a resource's limit", actions::set),
    command(
        "tiebreak",
        "FILE|off",
        Takes::WordOrFile(&["off"]),
        "Decide ties with a script, read afresh at each solve",
        actions::tiebreak,
    ),
    command("solver", "NAME|auto", SOLVERS, "Use one solver, or let Allot pick", actions::solver),
    command("limit", "SECONDS|off", Takes::Word(&["off"]), "Stop each solve after this long", actions::limit),
    command("gap", "PERCENT|off", Takes::Word(&["off"]), "Stop each solve this close to the best", actions::gap),
    command("load", "FILE", Takes::File, "Start from a scenario's file", files::load),
    command("reload", "", Takes::Nothing, "Read that file again, and keep the changes made here", files::reload),
    command("classic", "KIND FILE [CASE]", KINDS, "Start from a case in a classic format", files::classic),
    command("save", "FILE", Takes::File, "Write the scenario, with its pins and settings", files::save),
    command("save!", "FILE", Takes::File, "The same, in place of an existing file", files::save_over),
    command("write", "FILE", Takes::File, "Write the plan as a .csv, .json, .xlsx or .html file", actions::write),
    command("export", "FILE", Takes::File, "Write the model as a .lp or .mps file", files::export),
    command("export!", "FILE", Takes::File, "The same, in place of an existing file", files::export_over),
    command("show", "[NAME]", Takes::Name, "Print the scenario, or one table, option or value", show::show),
    command("undo", "", Takes::Nothing, "Take back the last change", actions::undo),
    command("reset", "", Takes::Nothing, "Start from nothing", actions::reset),
    command("json", "on|off", Takes::Word(&["on", "off"]), "Print results as JSON, or as text", actions::json),
    command("help", "[TOPIC]", Takes::Topic, "Show this, or an example", show_help),
    command("quit", "", Takes::Nothing, "Leave; so does Ctrl-D", actions::quit),
];

impl Command {
    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument).trim_end().to_owned()
    }
}

pub(super) fn find(name: &str) -> Option<&'static Command> {
    let name = match name {
        "q" | "exit" => "quit",
        "h" | "?" => "help",
        name => name,
    };
    COMMANDS.iter().find(|command| command.name == name)
}

/// Runs a line, given without its colon.
pub(super) fn run(session: &mut Session, line: &str) -> Result<()> {
    let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let command = find(name).ok_or_else(|| {
        let names = || COMMANDS.iter().map(|command| command.name);
        let (near, is_slip) = closest(name, names()).unwrap_or_default();
        let near = names().find(|known| !is_slip && known.starts_with(name)).unwrap_or(near);
        Diagnostic::error(format!("there is no command `:{name}`"))
            .hint(format!("did you mean `:{near}`? `:help` lists them all"))
    })?;
    let argument = argument.split(" # ").next().filter(|_| !argument.contains('"')).unwrap_or(argument).trim();
    let argument = if argument.starts_with("# ") { "" } else { argument };
    let problem = match (command.argument, argument) {
        ("", "") => None,
        ("", _) => Some("takes nothing after it"),
        (wanted, "") if !wanted.starts_with('[') => Some("needs more"),
        _ => None,
    };
    match problem {
        Some(problem) => {
            Err(Diagnostic::error(format!("`:{name}` {problem}")).hint(format!("write `{}`", command.usage())))
        }
        None => (command.run)(session, argument),
    }
}

fn show_help(session: &mut Session, topic: &str) -> Result<()> {
    let line = |command: &Command| (command.name, format!("  {:<26}{}\n", command.usage(), command.summary));
    // A short form, such as `:q`, stands for its command.
    let topic = find(topic.trim_start_matches(':')).map_or(topic, |command| command.name);
    help::help(session, topic, &COMMANDS.iter().map(line).collect::<Vec<_>>())
}
