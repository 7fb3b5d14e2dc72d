//! Results to standard output, and everything else to standard error.

use std::io::{ErrorKind, IsTerminal, Write};

use crate::base::{Diagnostic, printable};
use crate::outcome::{Outcome, Status};
use crate::report::{Style, json};

/// In order of precedence, where one run has several results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Done = 0,
    Mistake = 1,
    Usage = 2,
    NoPlan = 3,
    Stopped = 4,
}

impl Exit {
    pub fn of(outcome: &Outcome) -> Exit {
        match outcome.status {
            Status::Infeasible => Exit::NoPlan,
            _ if outcome.stopped => Exit::Stopped,
            _ => Exit::Done,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub format: Format,
    pub style: Style,
    colours_errors: bool,
}

fn wants_colour(terminal: &console::Term) -> bool {
    terminal.is_term()
        && terminal.features().colors_supported()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Output {
    pub fn new(format: Format) -> Output {
        let (terminal, is_terminal) = (console::Term::stdout(), std::io::stdout().is_terminal());
        let width = terminal.size_checked().filter(|_| is_terminal).map_or(80, |(_, columns)| columns.into());
        let style = Style { has_colour: wants_colour(&terminal), is_terminal, width };
        Output { format, style, colours_errors: wants_colour(&console::Term::stderr()) }
    }

    /// A reader that has gone away ends the program quietly.
    pub fn print(&self, text: &str) {
        let mut stdout = std::io::stdout().lock();
        self.settle(stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()));
    }

    pub fn print_json(&self, value: &impl serde::Serialize, is_indented: bool) {
        self.settle(json::write(value, is_indented, std::io::stdout().lock()));
    }

    fn settle(&self, written: std::io::Result<()>) {
        match written {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(Exit::Done as i32),
            Err(error) => {
                self.diagnose(&Diagnostic::error(format!("cannot write the output: {error}")));
                std::process::exit(Exit::Mistake as i32)
            }
        }
    }

    pub fn json(&self, value: &impl serde::Serialize) -> String {
        json::written(value, self.style.is_terminal)
    }

    /// A remark that is not a result.
    pub fn note(&self, text: &str) {
        to_stderr(&printable(text));
    }

    pub fn diagnose(&self, diagnostic: &Diagnostic) {
        to_stderr(&diagnostic.render(self.colours_errors));
    }

    pub fn warn(&self, warnings: &[Diagnostic]) {
        warnings.iter().for_each(|warning| self.diagnose(warning));
    }

    pub fn fail(&self, error: &Diagnostic) -> Exit {
        self.diagnose(error);
        if self.format == Format::Json {
            self.print(&self.json(&json::error(error)));
        }
        Exit::Mistake
    }
}

/// There is nowhere left to report that this failed.
pub(super) fn to_stderr(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
