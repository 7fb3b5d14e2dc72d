//! Runs the real binary in a scratch folder.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_allot");
pub const EXAMPLES: [&str; 9] =
    ["divisions", "tasks", "rent-or-buy", "features", "portfolio", "team", "roster", "shipping", "blend"];

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub exit: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// With a scenario called `s.allot`.
    pub fn with_scenario(text: &str) -> Folder {
        Folder::new().with("s.allot", text)
    }

    /// With a copy of `scripts/`.
    pub fn with_examples() -> Folder {
        let mut folder = Folder::new();
        for example in std::fs::read_dir(repository().join("scripts")).unwrap() {
            for file in std::fs::read_dir(example.unwrap().path()).unwrap().map(|file| file.unwrap().path()) {
                folder = folder.with(file.strip_prefix(repository()).unwrap(), std::fs::read(&file).unwrap());
            }
        }
        folder
    }

    pub fn with(self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Folder {
        self.write(name, contents);
        self
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(self.0.path()).env("HOME", self.0.path()).env_remove("XDG_DATA_HOME");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        // The program may end without reading it all.
        let feeder = std::thread::spawn(move || drop(stdin.write_all(&input)));
        let output = child.wait_with_output().unwrap();
        feeder.join().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Run { exit: output.status.code().expect("no signal ended it"), stdout, stderr }
    }

    pub fn json(&self, arguments: &[&str]) -> Value {
        self.run(&[arguments, &["--json"]].concat()).json()
    }
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    /// Everything, for a snapshot.
    pub fn transcript(&self) -> String {
        let stderr = if self.stderr.is_empty() { String::new() } else { format!("--- stderr\n{}", self.stderr) };
        format!("{}{stderr}--- exit {}\n", self.stdout, self.exit)
    }

    #[track_caller]
    pub fn assert_fails(&self, exit: i32, phrases: &[&str]) {
        assert_eq!(self.exit, exit, "{self:?}");
        phrases.iter().for_each(|phrase| assert!(self.stderr.contains(phrase), "no `{phrase}` in:\n{}", self.stderr));
    }
}

/// The exact value of each objective of a plan in JSON.
pub fn values(plan: &Value) -> Vec<&str> {
    plan["objectives"].as_array().unwrap().iter().map(|objective| objective["exact"].as_str().unwrap()).collect()
}

pub fn chosen(plan: &Value) -> Vec<&str> {
    plan["chosen"].as_array().unwrap().iter().map(|chosen| chosen["option"].as_str().unwrap()).collect()
}

/// The first objective of the best plan of `s.allot`, which must be proven.
#[track_caller]
pub fn best(folder: &Folder) -> String {
    let outcome = folder.json(&["s.allot"]);
    assert_eq!(outcome["status"], "optimal", "{outcome}");
    values(&outcome["plans"][0])[0].to_owned()
}

/// A scenario that no solver proves in minutes: it splits five rows of random weights as evenly as it can.
pub fn hard_scenario() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let weights: Vec<Vec<u32>> = (0..60).map(|_| (0..6).map(|_| random.u32(1..1000)).collect()).collect();
    let option = |(at, own): (usize, &Vec<u32>)| {
        let attributes: Vec<String> = own.iter().enumerate().map(|(row, weight)| format!("w{row}: {weight}")).collect();
        format!("option x[{at}] {{ {}, value: {} }}\n", attributes.join(", "), own.iter().sum::<u32>())
    };
    let limit = |row: usize| format!("resource w{row} <= {}\n", weights.iter().map(|own| own[row]).sum::<u32>() / 2);
    weights.iter().enumerate().map(option).chain((0..6).map(limit)).chain(["maximize value\n".into()]).collect()
}
