//! The `clausula` command: a thin layer over the library's public interface.

mod cli;
mod report;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os()).into()
}
