//! `:help`.

use allot::Diagnostic;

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

/// Each command comes with its name and its line of help.
pub(super) fn help(session: &mut Session, topic: &str, commands: &[(&'static str, String)]) -> Result<()> {
    let text = if topic.is_empty() {
        let introduction = PAGES.split("\n== ").next().unwrap_or("");
        let names: Vec<&str> = pages().filter_map(|(names, _)| names.split(' ').next()).collect();
        let rows: Vec<String> = names.chunks(9).map(|row| format!("  {}\n", row.join(" "))).collect();
        format!(
            "{introduction}\nCommands:\n{}\nFor an example, `:help TOPIC`:\n{}",
            commands.iter().map(|(_, line)| line.as_str()).collect::<String>(),
            rows.concat()
        )
    } else {
        let page =
            pages().find(|(names, _)| names.split(' ').any(|name| name == topic)).map(|(_, page)| page.to_owned());
        let command = commands.iter().find(|(name, _)| *name == topic.trim_start_matches(':'));
        page.into_iter().chain(command.map(|(_, line)| line.clone())).collect()
    };
    if text.is_empty() {
        let hint = closest(topic, topics().chain(commands.iter().map(|(name, _)| *name)));
        let hint = hint.filter(|(_, is_slip)| *is_slip).map(|(near, _)| format!("did you mean `{near}`?"));
        return Err(Diagnostic::error(format!("there is no help on `{topic}`"))
            .hint(hint.unwrap_or_else(|| "`:help` lists the topics".into())));
    }
    session.commands().output.print(&text);
    Ok(())
}
