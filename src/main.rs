//! The `clausula` command: a thin layer over the library's public interface.

mod cli;
mod write;

fn main() -> std::process::ExitCode {
    cli::run()
}
