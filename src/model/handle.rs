//! A trained model of any kind: built in, read from a file, or just trained.

use std::fmt;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use sha2::{Digest, Sha256};

use super::{Card, Licensed, file};
use crate::error::Result;
use crate::read;

/// The parameters of the models of one task.
pub trait Parameters: Sized + PartialEq + 'static {
    /// `chord`, `beat`, `cadence` or `key`.
    const TASK: &str;
    /// The most accurate comes first.
    const BUILT_IN: &[&BuiltIn<Self>];
    /// Further names, each with a place among those.
    const ALIASES: &[(&str, usize)];

    /// Reads a model file of this `kind`, which is one of the task's.
    fn parse(kind: &str, text: &str) -> Result<(Card, Self)>;
    /// Writes a model file.
    fn write(&self, card: &Card, out: &mut dyn Write) -> io::Result<()>;
    /// How many weights there are.
    fn size(&self) -> usize;
}

/// A model file that is part of the binary. It is parsed when its weights or its card are first needed.
pub struct BuiltIn<P> {
    name: &'static str,
    licence: &'static str,
    text: &'static str,
    parsed: OnceLock<(Card, P)>,
}

impl<P> BuiltIn<P> {
    pub(crate) const fn new(name: &'static str, licence: &'static str, text: &'static str) -> Self {
        Self { name, licence, text, parsed: OnceLock::new() }
    }
}

/// The built-in model in `models/$name.json`, whose weights are under `$licence`.
macro_rules! built_in {
    ($parameters:ty, $name:literal, $licence:literal) => {{
        use $crate::model::BuiltIn;
        const TEXT: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/models/", $name, ".json"));
        static MODEL: BuiltIn<$parameters> = BuiltIn::new($name, $licence, TEXT);
        &MODEL
    }};
}
pub(crate) use built_in;

/// A trained model with its card. A clone shares its weights.
pub struct Model<P: 'static>(Origin<P>);

enum Origin<P: 'static> {
    BuiltIn(&'static BuiltIn<P>),
    Own(Arc<(Card, P)>),
}

fn parse<P: Parameters>(text: &str) -> Result<(Card, P)> {
    let kind = file::kind(text)?;
    match file::task(&kind)? {
        task if task == P::TASK => P::parse(&kind, text),
        task => Err(file::refuse("kind", format!("it is a {task} model, and a {} model is needed here", P::TASK))),
    }
}

impl<P: Parameters> Model<P> {
    pub(crate) fn new((card, parameters): (Card, P)) -> Self {
        Self(Origin::Own(Arc::new((card, parameters))))
    }

    /// The most accurate built-in one. With the feature `open-only`, it has learnt from no non-commercial data.
    pub fn auto() -> Self {
        Self(Origin::BuiltIn(P::BUILT_IN[0]))
    }

    /// The names of the built-in ones, the most accurate first.
    pub fn names() -> impl Iterator<Item = &'static str> {
        P::BUILT_IN.iter().map(|model| model.name)
    }

    /// The built-in one of this name.
    pub fn named(name: &str) -> Option<Self> {
        let mut known = Self::names().zip(0..).chain(P::ALIASES.iter().copied());
        known.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, at)| Self(Origin::BuiltIn(P::BUILT_IN[at])))
    }

    /// Reads a model file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        parse(&read::text::read(path)?).map(Self::new).map_err(|error| error.in_file(path))
    }

    /// Reads a model file from a stream, or from a slice of bytes.
    pub fn from_reader(reader: impl Read) -> Result<Self> {
        parse(&read::text::decode(&read::read_to_limit(reader)?)?).map(Self::new)
    }

    /// Whether the file at `path` says that it holds a model of this task.
    pub fn is_in(path: impl AsRef<Path>) -> bool {
        read::text::read(path.as_ref()).and_then(|text| file::task(&file::kind(&text)?)) == Ok(P::TASK)
    }

    /// Writes it as a model file.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        self.parameters().write(self.card(), &mut writer)
    }

    /// The SHA-256 of what [`Model::write`] writes, in hexadecimal.
    pub fn checksum(&self) -> String {
        let mut file = Vec::new();
        self.write(&mut file).expect("memory takes any write");
        Sha256::digest(file).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// Its name, if it is built in.
    pub fn name(&self) -> Option<&'static str> {
        if let Origin::BuiltIn(model) = self.0 { Some(model.name) } else { None }
    }

    /// The licence of a built-in model's weights. For any other, those of the data on its card, if that names any.
    pub fn licence(&self) -> Option<String> {
        match &self.0 {
            Origin::BuiltIn(model) => Some(model.licence.into()),
            Origin::Own(own) => {
                let term = |one: &String| if one.contains(';') { format!("({one})") } else { one.clone() };
                own.0.licences.iter().map(term).reduce(|all, one| format!("{all} AND {one}"))
            }
        }
    }

    pub(crate) fn licensed(&self) -> Licensed {
        Licensed { name: self.name(), licence: self.licence() }
    }

    /// Whether it has a licence, and that has no non-commercial term.
    pub(crate) fn is_open(&self) -> bool {
        self.licence().is_some_and(|licence| !licence.contains("-NC"))
    }

    /// What it learnt from, and how.
    pub fn card(&self) -> &Card {
        &self.parts().0
    }

    /// How many weights it has.
    pub fn size(&self) -> usize {
        self.parameters().size()
    }

    pub(crate) fn parameters(&self) -> &P {
        &self.parts().1
    }

    fn parts(&self) -> &(Card, P) {
        match &self.0 {
            Origin::BuiltIn(it) => it.parsed.get_or_init(|| parse(it.text).expect("built-in models are sound")),
            Origin::Own(own) => own,
        }
    }
}

impl<P> Clone for Model<P> {
    fn clone(&self) -> Self {
        Self(match &self.0 {
            Origin::BuiltIn(model) => Origin::BuiltIn(model),
            Origin::Own(own) => Origin::Own(own.clone()),
        })
    }
}

/// Two are equal if their cards and weights are.
impl<P: Parameters> PartialEq for Model<P> {
    fn eq(&self, other: &Self) -> bool {
        self.name().zip(other.name()).map_or_else(|| self.parts() == other.parts(), |(one, other)| one == other)
    }
}

impl<P: Parameters> fmt::Debug for Model<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("task", &P::TASK).field("name", &self.name()).finish_non_exhaustive()
    }
}
