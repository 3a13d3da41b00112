//! `clausula completions` and `man`: what the command says of itself to other programs.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::output::print;
use super::{Stop, help};

pub(super) fn completions(shell: Shell, mut command: Command) -> Result<(), Stop> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "clausula", &mut script);
    print(script)
}

/// One page, with a section for each command.
pub(super) fn page(command: Command) -> Result<(), Stop> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    sections(&mut page, &command).map_err(crate::Error::from)?;
    print(page)
}

fn sections(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    let man = Man::new(command.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_options_section(out)?;
    examples(out, "SH", "")?;
    command.get_subcommands().try_for_each(|command| section(out, command, command.get_name()))?;
    let mut end = Roff::new();
    end.control("SH", ["EXIT STATUS"]).text([roman(help::STATUS)]).control("SH", ["ENVIRONMENT"]);
    for (name, meaning) in help::ENVIRONMENT {
        end.control("TP", []).text([roman(name)]).text([roman(meaning)]);
    }
    end.to_writer(out)
}

fn section(out: &mut dyn Write, command: &Command, name: &str) -> io::Result<()> {
    if command.has_subcommands() {
        let mut commands = command.get_subcommands();
        return commands.try_for_each(|inner| section(out, inner, &format!("{name} {}", inner.get_name())));
    }
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    Roff::new().control("SH", [&*format!("clausula {name}").to_uppercase()]).text([roman(about)]).to_writer(out)?;
    let (man, mut parts) = (Man::new(command.clone()), Vec::new());
    man.render_synopsis_section(&mut parts)?;
    man.render_options_section(&mut parts)?;
    out.write_all(String::from_utf8_lossy(&parts).replace("\n.SH ", "\n.SS ").as_bytes())?;
    examples(out, "SS", name)
}

fn examples(out: &mut dyn Write, heading: &str, command: &str) -> io::Result<()> {
    let mut text = Roff::new();
    text.control(heading, ["EXAMPLES"]);
    for (call, what) in help::examples(command) {
        text.control("TP", []).text([roman(call)]).text([roman(what)]);
    }
    text.to_writer(out)
}
