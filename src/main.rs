//! The `boundc` command.

#[global_allocator]
static ALLOCATOR: boundc::cli::Allocator = boundc::cli::Allocator;

fn main() -> std::process::ExitCode {
    boundc::cli::main()
}
