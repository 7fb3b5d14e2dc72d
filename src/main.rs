//! The `allot` program.

// Large models spend a third of their time in page faults, which this allocator's large pages avoid.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    allot::run_command_line()
}
