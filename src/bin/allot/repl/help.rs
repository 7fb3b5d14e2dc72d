//! `:help`.

use allot::Diagnostic;

use super::commands::{self, COMMANDS};
use super::session::Session;
use crate::Result;
use crate::runner::closest;

/// The introduction, and then each topic under a line `== name other-names`.
const PAGES: &str = include_str!("help.txt");

fn pages() -> impl Iterator<Item = (&'static str, &'static str)> {
    PAGES.split("\n== ").skip(1).filter_map(|page| page.split_once('\n'))
}

pub(super) fn topics() -> impl Iterator<Item = &'static str> {
    pages().flat_map(|(names, _)| names.split(' '))
}

pub(super) fn help(session: &mut Session, topic: &str) -> Result<()> {
    let line = |command: &commands::Command| format!("  {:<26}{}\n", command.usage(), command.summary);
    let text = if topic.is_empty() {
        let introduction = PAGES.split("\n== ").next().unwrap_or("");
        let names: Vec<&str> = pages().filter_map(|(names, _)| names.split(' ').next()).collect();
        let rows: Vec<String> = names.chunks(9).map(|row| format!("  {}\n", row.join(" "))).collect();
        format!(
            "{introduction}\nCommands:\n{}\nFor an example, `:help TOPIC`:\n{}",
            COMMANDS.iter().map(line).collect::<String>(),
            rows.concat()
        )
    } else {
        let page =
            pages().find(|(names, _)| names.split(' ').any(|name| name == topic)).map(|(_, page)| page.to_owned());
        page.into_iter().chain(commands::find(topic.trim_start_matches(':')).map(line)).collect()
    };
    if text.is_empty() {
        let hint = closest(topic, topics().chain(COMMANDS.iter().map(|command| command.name)));
        let hint = hint.filter(|(_, is_slip)| *is_slip).map(|(near, _)| format!("did you mean `{near}`?"));
        return Err(Diagnostic::error(format!("there is no help on `{topic}`"))
            .hint(hint.unwrap_or_else(|| "`:help` lists the topics".into())));
    }
    session.commands().output.print(&text);
    Ok(())
}
