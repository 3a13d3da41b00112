//! The `clausula` command.

fn main() {}
