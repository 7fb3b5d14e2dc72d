fn main() -> std::process::ExitCode {
    allot::run_command_line()
}
