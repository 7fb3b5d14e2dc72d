//! Results to standard output, and everything else to standard error.

use std::io::{self, ErrorKind, IsTerminal, Write};

use allot::{Diagnostic, Format, Outcome, Report, Status, Style, printable};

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

#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub format: Format,
    pub style: Style,
    pub has_colour: bool,
    colours_errors: bool,
}

/// Standard output. A reader that has gone away changes nothing, so that the exit still gives the verdict.
struct Stdout(io::StdoutLock<'static>);

fn unless_closed<T>(result: io::Result<T>, otherwise: T) -> io::Result<T> {
    result.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(otherwise) } else { Err(error) })
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_closed(self.0.write(bytes), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        unless_closed(self.0.flush(), ())
    }
}

fn wants_colour(terminal: &console::Term) -> bool {
    terminal.is_term()
        && terminal.features().colors_supported()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Output {
    pub fn new(format: Format) -> Output {
        let terminal = console::Term::stdout();
        let (width, has_colour) =
            (terminal.size_checked().map_or(80, |(_, columns)| columns.into()), wants_colour(&terminal));
        let style = if io::stdout().is_terminal() { Style::terminal(width, has_colour) } else { Style::PLAIN };
        Output { format, style, has_colour, colours_errors: wants_colour(&console::Term::stderr()) }
    }

    pub fn with_style(self, style: Style) -> Output {
        Output { style, ..self }
    }

    pub fn print(&self, text: &str) {
        let mut stdout = Stdout(io::stdout().lock());
        let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
        self.settle(written.map_err(|error| Diagnostic::error(format!("cannot write the output: {error}"))));
    }

    pub fn report(&self, report: &impl Report) {
        self.settle(report.write(self.format, self.style, &mut Stdout(io::stdout().lock())));
    }

    fn settle(&self, written: crate::Result<()>) {
        if let Err(error) = written {
            self.diagnose(&error);
            std::process::exit(Exit::Mistake as i32)
        }
    }

    /// A remark that is not a result.
    pub fn note(&self, text: &str) {
        to_stderr(&printable(text));
    }

    fn diagnose(&self, diagnostic: &Diagnostic) {
        let _ = diagnostic.write(Format::Text, Style::terminal(80, self.colours_errors), &mut io::stderr());
    }

    pub fn warn(&self, warnings: &[Diagnostic]) {
        warnings.iter().for_each(|warning| self.diagnose(warning));
    }

    pub fn fail(&self, error: &Diagnostic) -> Exit {
        self.diagnose(error);
        if self.format == Format::Json {
            self.report(error);
        }
        Exit::Mistake
    }
}

/// There is nowhere left to report that this failed.
pub(super) fn to_stderr(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}
