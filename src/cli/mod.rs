//! The command line.

mod arguments;
mod classic;
mod examples;

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use arguments::{Arguments, Command, Shared};
use clap::{CommandFactory, Parser};

use crate::base::{Result, Source};
use crate::compile::Setting;
use crate::front::{Commands, Exit, Format, Interrupt, Output, read_input};
use crate::repl;
use crate::scenario::{Loader, Scenario};
use crate::settings::Settings;
use crate::stored::Earlier;
use crate::tiebreak::Tiebreak;

/// The whole of the `allot` program. It is not part of the library's API.
pub fn run() -> ExitCode {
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
            Command::Solve { file, all, top, shared } => {
                let mut commands = commands(shared)?;
                (commands.settings.all_ties, commands.settings.top) = (*all, top.map(|count| count as usize));
                Ok(Exit::of(&commands.solve(&shared.load(file)?, None)?))
            }
            Command::Repl { file, shared } => {
                let start = repl::Start { file: file.as_deref(), sets: &shared.set, scripts: &shared.tiebreak };
                let commands = Commands { output, interrupt: &interrupt, settings: shared.limits_and_solver()? };
                repl::run(commands, shared.loader().inputs.limits, start)
            }
            Command::Check { file, plan: None, shared } => commands(shared)?.check(&shared.load(file)?),
            Command::Check { file, plan: Some(plan), shared } => {
                commands(shared)?.check_plan(&shared.load(file)?, plan, &shared.loader().inputs.limits)
            }
            Command::Why { file, option, shared } => commands(shared)?.why(&shared.load(file)?, option),
            Command::Ties { file, shared } => commands(shared)?.contested(&shared.load(file)?),
            Command::Sweep { file, range, svg, shared } => {
                let source = shared.read(file)?;
                let compile = |value: &Setting| {
                    shared.loader().with_setting(&range.name, value.clone()).source(source.clone(), folder_of(file))
                };
                commands(shared)?.sweep(range, &compile, svg.as_deref())
            }
            Command::Frontier { file, svg, shared } => commands(shared)?.frontier(&shared.load(file)?, svg.as_deref()),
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

fn folder_of(file: &Path) -> std::path::PathBuf {
    file.parent().map(Path::to_owned).unwrap_or_default()
}

impl Shared {
    fn loader(&self) -> Loader {
        self.set
            .iter()
            .fold(Loader::new().raise_limits(self.raise_limits), |loader, (name, value)| loader.set(name, value))
    }

    fn read(&self, file: &Path) -> Result<Arc<Source>> {
        read_input(file, &self.loader().inputs.limits).map(Arc::new)
    }

    fn load(&self, file: &Path) -> Result<Scenario> {
        self.loader().source(self.read(file)?, folder_of(file))
    }

    fn limits_and_solver(&self) -> Result<Settings> {
        let start = self.start.as_ref().map(|plan| self.read(plan).map(Earlier::File)).transpose()?;
        let threads = self.threads.map(usize::from);
        let max_ties = self.max_ties.map(|most| most as usize);
        let gap = self.gap.filter(|gap| !gap.is_zero());
        Ok(Settings {
            time_limit: self.time_limit,
            gap,
            solver: self.solver,
            max_ties,
            threads,
            start,
            ..Settings::new()
        })
    }

    fn settings(&self) -> Result<Settings> {
        let add = |settings: Settings, script: &std::path::PathBuf| {
            Ok(settings.with_tiebreak(Tiebreak::Script(self.read(script)?, None)))
        };
        self.tiebreak.iter().try_fold(self.limits_and_solver()?, add)
    }
}
