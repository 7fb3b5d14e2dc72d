//! The `allot` program. It uses the library as any other program would.

mod runner;

mod repl;

mod cli;

// Large models spend a third of their time in page faults, which this allocator's large pages avoid.
// Its third version holds on to a third more memory.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T> = std::result::Result<T, allot::Error>;

fn main() -> std::process::ExitCode {
    cli::run()
}
