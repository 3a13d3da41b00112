//! `clausula model`: the built-in models, and a model's card and weights.

use std::path::PathBuf;

use super::output::OutputArgs;
use super::{Console, Stop};
use crate::options::AnyModel;
use crate::write;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// List the built-in models
    List(OutputArgs),
    /// Show a model's card, and its weights by feature
    Show {
        /// A built-in model, or a file from `clausula train`
        #[arg(value_name = "NAME|FILE", default_value = "auto")]
        model: PathBuf,
        #[command(flatten)]
        output: OutputArgs,
    },
}

pub(super) fn run(command: &Command, console: &Console) -> Result<(), Stop> {
    match command {
        Command::List(output) => output.put(&[], &write::models(output.format())?, console),
        Command::Show { model, output } => {
            output.put(std::slice::from_ref(model), &write::model(output.format(), &AnyModel::load(model)?)?, console)
        }
    }
}
