//! The `clausula` command, which the library holds as `clausula::cli`.

fn main() -> std::process::ExitCode {
    // Once glibc has seen so large a block freed, it keeps twice as much freed memory, and need not page it in for each file.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(1 << 22)));
    clausula::cli::run(std::env::args_os().collect()).into()
}
