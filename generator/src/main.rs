//! The `elimgen` command.

fn main() -> std::process::ExitCode {
    elimgen::cli::main()
}
