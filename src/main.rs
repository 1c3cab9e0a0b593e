//! The `sclt` command.

fn main() -> std::process::ExitCode {
    sclt::run_command()
}
