//! The program on a real pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::support::{Folder, hard_scenario};

struct Terminal(PtySession);

impl Terminal {
    fn open(folder: &Folder, arguments: &[&str], has_colour: bool) -> Terminal {
        let mut command = folder.command(arguments);
        command.env("TERM", "xterm").env_remove("NO_COLOR").envs((!has_colour).then_some(("NO_COLOR", "1")));
        Terminal(spawn_command(command, Some(60_000)).unwrap())
    }

    fn repl(folder: &Folder, arguments: &[&str]) -> Terminal {
        let mut terminal = Terminal::open(folder, arguments, false);
        terminal.sees("allot> ");
        terminal
    }

    fn types(&mut self, keys: &str) -> &mut Terminal {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    /// Returns what came before.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Types an entry, and returns all output up to the next prompt.
    #[track_caller]
    fn enters(&mut self, keys: &str) -> String {
        // The editor turns bracketed paste off when it hands an entry over.
        self.types(keys).types("\r").sees("\x1b[?2004l");
        self.sees("allot> ")
    }
}

#[test]
fn tab_completes_commands_names_and_paths() {
    let folder = Folder::with_examples();
    let mut terminal = Terminal::repl(&folder, &[]);
    assert!(terminal.enters(":loa\t scripts/tea\tsc\t").contains("Loaded scripts/team/scenario.allot"));
    assert!(terminal.enters(":wh\t captain[keeper c\t").contains("captain[\"Keeper C\"] is not in the best plan"));
    assert!(terminal.enters("cou\t(pla\t.posi\t)").contains("17"));
    assert!(terminal.enters("sala\t").contains("50"));
    terminal.types("\x04").0.exp_eof().unwrap();
}

#[test]
fn entries_span_lines_and_a_mistake_loses_nothing() {
    let folder = Folder::new();
    let mut terminal = Terminal::repl(&folder, &[]);
    terminal.enters("option a { # a ( in a comment\r  v: 41\r}");
    terminal.enters("\x1b[200~option b { v: 1 }\rmaximize v\r\x1b[201~");
    assert!(terminal.enters("option a { v: 1 / 0 }").contains("divides by zero"));
    terminal.types("half a line\x03").sees("\x1b[?2004l");
    terminal.sees("allot> ");
    assert!(terminal.enters("v").contains("42"));
}

#[test]
fn history_outlives_the_session() {
    let folder = Folder::new();
    let mut first = Terminal::repl(&folder, &[]);
    first.enters("111 * 111");
    first.types("\x04").0.exp_eof().unwrap();
    assert!(Terminal::repl(&folder, &[]).enters("\x1b[A").contains("12321"));
    let homeless = Folder::new().with(".local", "a file in the way").with("Library", "a file in the way");
    assert!(Terminal::repl(&homeless, &[]).enters("111 * 111").contains("12321"));
}

#[test]
fn files_are_read_afresh() {
    let folder = Folder::with_scenario("option a { v: 1 }\noption b { v: 1 }\nchoose one of a, b\n")
        .with("t.rhai", "fn score(p) { p.has(\"a\") }");
    let mut terminal = Terminal::repl(&folder, &["repl", "s.allot"]);
    terminal.enters(":tiebreak t.rhai");
    terminal.enters(":solve");
    folder.write("t.rhai", "fn score(p) { p.has(\"b\") }");
    assert!(terminal.enters(":solve").contains("in:  b"));
    folder.write("s.allot", "option a { v: 1 }\noption b { v: 555 }\n");
    terminal.enters(":reload");
    assert!(terminal.enters("v").contains("555"));
    terminal.enters(":undo");
    assert!(terminal.enters(":save s.allot").contains("has changed") && folder.read("s.allot").contains("555"));
}

#[test]
fn ctrl_c_stops_a_solve_and_keeps_the_state() {
    let folder = Folder::with_scenario(&hard_scenario());
    let mut terminal = Terminal::repl(&folder, &["repl", "s.allot"]);
    terminal.types(":solve\r").sees("gap");
    terminal.types("\x03").sees("not proven best");
    terminal.sees("allot> ");
    terminal.enters(":set w0=0");
    assert!(terminal.enters(":solve").contains("Optimal"));
}

#[test]
fn ctrl_c_on_the_command_line_exits_with_4() {
    let folder = Folder::with_scenario(&hard_scenario());
    let mut terminal = Terminal::open(&folder, &["s.allot"], false);
    terminal.sees("Solving");
    terminal.types("\x03").sees("not proven best");
    terminal.0.exp_eof().unwrap();
    assert!(matches!(terminal.0.process_mut().wait().unwrap(), rexpect::process::WaitStatus::Exited(_, 4)));
}

#[test]
fn a_terminal_gets_colour_and_a_short_list() {
    let folder = Folder::with_scenario("for n in 1..100 { option x[n] { v: n } }\nmaximize v");
    let [coloured, plain] =
        [true, false].map(|has_colour| Terminal::open(&folder, &["s.allot"], has_colour).0.exp_eof().unwrap());
    assert!(coloured.contains("\x1b[1;32mOptimal") && !plain.contains('\x1b'));
    assert!(plain.contains("70 more options") && folder.run(&["s.allot"]).stdout.contains("x[100]"));
    let mut repl = Terminal::open(&folder, &[], true);
    repl.sees("allot> ");
    repl.types("let").sees("\x1b[1;34mlet");
}

#[test]
fn lines_that_arrive_at_once_are_all_carried_out() {
    let folder = Folder::new();
    let mut terminal = Terminal::repl(&folder, &[]);
    terminal.types("let a = 1000\rlet b = 234\ra + b\r").sees("1234");
    terminal.sees("allot> ");
    terminal.types("\x04").0.exp_eof().unwrap();
}

#[test]
fn a_view_that_is_too_large_says_what_it_leaves_out() {
    let folder = Folder::with_scenario("for a in 1..70, b in 1..400 { option x[a: a, b: b] }\nshow x by a, b");
    let text = Terminal::open(&folder, &["s.allot"], false).0.exp_eof().unwrap();
    assert!(text.contains("10 more rows") && text.contains("more columns"), "{text}");
}
