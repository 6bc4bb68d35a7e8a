//! The `boundc` command.

fn main() -> std::process::ExitCode {
    boundc::cli::main()
}
