//! Text under construction. Whatever is put on a page is made safe for a terminal.

use super::table::Table;
use crate::base::{plural, printable};

/// Where a report is going.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Style {
    pub(crate) has_colour: bool,
    pub(crate) is_terminal: bool,
    pub(crate) width: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Tone {
    Good,
    Doubtful,
    Bad,
    Strong,
    Faint,
}

pub(super) struct Page {
    pub style: Style,
    text: String,
}

impl Style {
    /// For a file or a program: nothing is left out, and JSON is one line.
    pub const PLAIN: Style = Style { has_colour: false, is_terminal: false, width: 80 };

    /// For a terminal of this width: long lists are cut short, with a note, and JSON is indented.
    pub fn terminal(width: usize, has_colour: bool) -> Style {
        Style { has_colour, is_terminal: true, width }
    }

    /// How many items of a list are shown.
    pub(super) fn room(self, on_terminal: usize) -> usize {
        if self.is_terminal { on_terminal } else { usize::MAX }
    }

    /// Items on one line.
    pub(super) fn joined(self, items: impl Iterator<Item = String>, on_terminal: usize) -> String {
        let mut items = items.fuse();
        let shown: Vec<String> = items.by_ref().take(self.room(on_terminal)).collect();
        match items.count() {
            0 => shown.join(", "),
            more => format!("{}, and {more} more", shown.join(", ")),
        }
    }
}

impl Page {
    pub fn new(style: Style) -> Page {
        Page { style, text: String::new() }
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.text.push_str(printable(text.as_ref()).trim_end());
        self.text.push('\n');
    }

    pub fn toned(&mut self, tone: Tone, text: impl AsRef<str>) {
        if !self.style.has_colour {
            return self.line(text);
        }
        let code = match tone {
            Tone::Good => "1;32",
            Tone::Doubtful => "1;33",
            Tone::Bad => "1;31",
            Tone::Strong => "1",
            Tone::Faint => "2",
        };
        self.text.push_str(&format!("\x1b[{code}m{}\x1b[0m\n", printable(text.as_ref()).trim_end()));
    }

    /// Leaves one empty line before what comes next.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn table(&mut self, table: &Table) {
        let start = self.text.len();
        table.write(&mut self.text);
        if table.has_header && self.style.has_colour {
            let rows = self.text.split_off(start);
            let (header, body) = rows.split_once('\n').unwrap_or_default();
            self.toned(Tone::Faint, header);
            self.text.push_str(body);
        }
    }

    /// Says how to see the items that a terminal was spared.
    pub fn left_out(&mut self, all: usize, shown: usize, noun: &str) {
        if all > shown {
            let more = plural(all - shown, &format!("more {noun}"));
            self.toned(Tone::Faint, format!("  … {more}; to see everything, add `| less`, or `--out plan.html`"));
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}
