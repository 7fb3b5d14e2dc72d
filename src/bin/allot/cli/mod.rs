//! The command line.

mod arguments;
mod classic;
mod examples;

use std::process::ExitCode;

use allot::{Format, Loader, Settings};
use arguments::{Arguments, Command, Shared};
use clap::{CommandFactory, Parser};

use crate::runner::{Commands, Destinations, Exit, Interrupt, Output};
use crate::{Result, repl};

pub(crate) fn run() -> ExitCode {
    let command = match Arguments::try_parse_from(arguments::with_command(std::env::args_os().collect())) {
        Ok(arguments) => arguments.command,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { Exit::Usage } else { Exit::Done } as u8);
        }
    };
    let format = match command.shared() {
        Some(Shared { json: true, .. }) => Format::Json,
        Some(Shared { csv: true, .. }) => Format::Csv,
        _ => Format::Text,
    };
    let output = Output::new(format);
    ExitCode::from(command.run(output).unwrap_or_else(|error| output.fail(&error)) as u8)
}

impl Command {
    fn shared(&self) -> Option<&Shared> {
        match self {
            Command::Solve { shared, .. }
            | Command::Repl { shared, .. }
            | Command::Check { shared, .. }
            | Command::Why { shared, .. }
            | Command::Ties { shared, .. }
            | Command::Sweep { shared, .. }
            | Command::Frontier { shared, .. }
            | Command::Export { shared, .. }
            | Command::Classic(arguments::Classic { shared, .. }) => Some(shared),
            Command::New { .. } | Command::Completions { .. } => None,
        }
    }

    fn run(&self, output: Output) -> Result<Exit> {
        let interrupt = Interrupt::install(matches!(self, Command::Repl { .. }) && repl::is_interactive());
        let commands =
            |shared: &Shared| shared.settings().map(|settings| Commands { output, interrupt: &interrupt, settings });
        match self {
            Command::Solve { file, all, top, files, shared } => {
                let mut commands = commands(shared)?;
                let settings = if *all { commands.settings.all_ties() } else { commands.settings };
                commands.settings = top.map(|count| count as usize).into_iter().fold(settings, Settings::top);
                let scenario = shared.load(file)?;
                let destinations = Destinations::new(&files.out, None, scenario.files())?;
                let outcome = commands.solve(&scenario, None)?;
                commands.write(&outcome, &destinations, !outcome.plans.is_empty()).map(|()| Exit::of(&outcome))
            }
            Command::Repl { file, shared } => {
                let start = repl::Start { file: file.as_deref(), sets: &shared.set, scripts: &shared.tiebreak };
                let commands = Commands { output, interrupt: &interrupt, settings: shared.lasting_settings()? };
                repl::run(commands, Loader::new().raise_limits(shared.raise_limits), shared.effort(), start)
            }
            Command::Check { file, plan: None, shared } => commands(shared)?.check(&shared.load(file)?),
            Command::Check { file, plan: Some(plan), shared } => {
                commands(shared)?.check_plan(&shared.load(file)?, shared.read(plan)?)
            }
            Command::Why { file, option, shared } => commands(shared)?.why(&shared.load(file)?, option),
            Command::Ties { file, shared } => commands(shared)?.contested(&shared.load(file)?),
            Command::Sweep { file, range, svg, files, shared } => {
                let scenario = shared.loader().compile_for(range, shared.read(file)?)?;
                commands(shared)?.sweep(
                    &scenario,
                    range,
                    &Destinations::new(&files.out, svg.as_deref(), scenario.files())?,
                )
            }
            Command::Frontier { file, svg, files, shared } => {
                let scenario = shared.load(file)?;
                commands(shared)?.frontier(&scenario, &Destinations::new(&files.out, svg.as_deref(), scenario.files())?)
            }
            Command::Export { file, to, shared } => {
                output.print(&commands(shared)?.exported(&shared.load(file)?, *to)?);
                Ok(Exit::Done)
            }
            Command::Classic(arguments) => classic::run(arguments, commands(&arguments.shared)?),
            Command::New { kind, folder } => kind.write(folder.as_deref(), output),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "allot", &mut script);
                output.print(&String::from_utf8_lossy(&script));
                Ok(Exit::Done)
            }
        }
    }
}
