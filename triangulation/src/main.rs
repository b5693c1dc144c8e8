//! The `planetri` command.

fn main() -> std::process::ExitCode {
    planetri::cli::main()
}
