//! A run's command, options and models, kept beside them so that `--resume` never mixes two kinds.

use std::collections::BTreeMap;
use std::path::Path;

use clap::{Arg, ArgMatches, Command};
use serde::{Deserialize, Serialize};

use crate::write::save::Checksum;

const VERSION: u32 = 1;
/// The arguments that change no result, or that are recorded in another form.
const FREE: [&str; 7] = ["inputs", "output", "format", "resume", "force", "jobs", "quiet"];
const PROGRAM: &str = "clausula's version";
pub(super) const ROOT: &str = "the inputs' folder";

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Call {
    version: u32,
    settings: BTreeMap<String, String>,
}

impl Call {
    /// The command that `parser` has found, with its options and their defaults.
    pub(crate) fn new(parser: &Command, given: &ArgMatches) -> Self {
        let Some((name, given)) = given.subcommand() else { return Self::default() };
        let arguments = parser.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
        let setting = |argument: &Arg| {
            let id = Some(argument.get_id().as_str()).filter(|id| !FREE.contains(id))?;
            let values = Vec::from_iter(given.try_get_raw(id).ok()??.map(|value| value.to_string_lossy()));
            let name = argument.get_long().map_or_else(|| format!("the {id}"), |long| format!("--{long}"));
            Some((name, values.join(",")))
        };
        let call = Self { version: VERSION, settings: arguments.filter_map(setting).collect() };
        call.with("the command", name).with(PROGRAM, env!("CARGO_PKG_VERSION"))
    }

    pub(super) fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.settings.insert(name.into(), value.to_string());
        self
    }

    /// A model or a profile may change under its name. One that is built in has no file.
    pub(super) fn with_contents(self, file: &Path) -> Self {
        let Some(checksum) = Checksum::of_file(file) else { return self };
        self.with(&format!("the checksum of {}", file.display()), format!("{checksum:.16}"))
    }

    /// Of all that decides the result of one input.
    pub(super) fn checksum(&self) -> Checksum {
        let settings = self.settings.iter().filter(|&(name, _)| name != ROOT);
        Checksum::of(String::from_iter(settings.map(|(name, value)| format!("{name}\0{value}\0"))).as_bytes())
    }

    /// The first thing that is not as it was in `earlier`. Another release may go on with a run, and does its results again.
    pub(super) fn change_from(&self, earlier: &Self) -> Option<String> {
        let (was, is) = (&earlier.settings, &self.settings);
        let names = ["the command"].into_iter().chain(was.keys().chain(is.keys()).map(String::as_str));
        let mut changed = names.filter(|&name| name != PROGRAM && was.get(name) != is.get(name));
        changed.next().map(|name| {
            let [was, is] = [was, is].map(|settings| settings.get(name).map_or("not given", String::as_str));
            format!("{name} was {was}, and is now {is}")
        })
    }
}
