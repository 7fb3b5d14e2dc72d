//! Runs the examples in the README and the manual. `ALLOT_BLESS=1` rewrites their output.
//!
//! Each page runs in its own folder. A block with `file=NAME` is written there. An `allot` block must solve without
//! a warning. A `console` block is commands with their output, and a `repl` block is a transcript.

use std::path::PathBuf;

use crate::support::{Folder, repository};

const PROMPT: &str = "allot> ";

fn pages() -> Vec<PathBuf> {
    let manual = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    manual
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([repository().join("README.md")])
        .collect()
}

fn statements(text: &str) -> Vec<&str> {
    text.lines().map(|line| line.split('#').next().unwrap().trim()).filter(|line| !line.is_empty()).collect()
}

fn console(folder: &Folder, block: &str) -> String {
    let run = |command: &str| {
        let (call, target) = command.split_once(" > ").map_or((command, None), |(call, file)| (call, Some(file)));
        let arguments = ["allot ", "cargo run --release -q -- "].iter().find_map(|program| call.strip_prefix(program));
        let words = shlex::split(arguments.unwrap_or_else(|| panic!("cannot run `{command}`"))).unwrap();
        let mut run = folder.run(&words.iter().map(String::as_str).collect::<Vec<_>>());
        target.inspect(|file| folder.write(file, std::mem::take(&mut run.stdout)));
        format!("$ {command}\n{}{}", run.stdout, run.stderr)
    };
    block.lines().filter_map(|line| line.strip_prefix("$ ")).map(run).collect()
}

/// An entry's output is what it adds to that of the entries before it.
fn transcript(folder: &Folder, block: &str) -> String {
    let (mut typed, mut shown, mut seen) = (String::new(), String::new(), 0);
    for entry in block.lines().filter_map(|line| line.strip_prefix(PROMPT)) {
        typed.push_str(&format!("{entry}\n"));
        let run = folder.pipe(&[], &typed);
        assert_eq!((run.exit, run.stderr.as_str()), (0, ""), "{entry}");
        shown.push_str(&format!("{PROMPT}{entry}\n{}", &run.stdout[seen..]));
        seen = run.stdout.len();
    }
    shown
}

/// The block as it should read.
fn run_block(folder: &Folder, info: &str, block: &str) -> String {
    let (language, file) = info.split_once(" file=").map_or((info, None), |(language, file)| (language, Some(file)));
    match file {
        Some(file) if file.starts_with("scripts/") => assert_eq!(statements(block), statements(&folder.read(file))),
        Some(file) => folder.write(file, block),
        None => {}
    }
    match language {
        "console" => return console(folder, block),
        "repl" => return transcript(folder, block),
        "allot" => {
            let run = folder.pipe(&[file.unwrap_or("-")], block);
            assert_eq!((run.exit, run.stderr.as_str()), (0, ""), "{block}");
        }
        "csv" | "rhai" => assert!(file.is_some(), "nothing uses this block:\n{block}"),
        // Rust blocks are doctests, and `.ci/run` has the shell commands.
        "rust" | "sh" | "toml" | "text" => {}
        _ => panic!("unknown kind of block: `{info}`"),
    }
    block.to_owned()
}

#[test]
fn every_example_runs_and_shows_its_real_output() {
    for page in pages() {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), Folder::with_examples());
        let part = |(position, part): (usize, &str)| match part.split_once('\n').filter(|_| position % 2 == 1) {
            Some((info, block)) => format!("{info}\n{}", run_block(&folder, info, block)),
            None => part.to_owned(),
        };
        let real = text.split("```").enumerate().map(part).collect::<Vec<_>>().join("```");
        if std::env::var_os("ALLOT_BLESS").is_some() {
            std::fs::write(&page, &real).unwrap();
        } else if real != text {
            let difference = text.lines().zip(real.lines()).find(|(written, real)| written != real);
            panic!("{} is out of date, starting at {difference:#?}", page.display());
        }
    }
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        for link in std::fs::read_to_string(&page)
            .unwrap()
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
        {
            assert!(page.with_file_name(link).exists(), "{link} in {}", page.display());
        }
    }
}
