//! Key finding: one key for a whole piece, and its key regions, from notes or from a recording.
//!
//! ```
//! use clausula::key::{HmmOptions, KeyFinder};
//!
//! let prelude = clausula::read::from_path("corpora/examples/bwv846.mid")?;
//! let keys = KeyFinder::hmm(&HmmOptions::default())?.find(&prelude)?;
//! assert_eq!(keys.global(), Some("C major".parse()?));
//! # Ok::<(), clausula::Error>(())
//! ```

mod audio;
mod auto;
mod clusters;
mod distance;
mod finder;
mod gaussian;
mod hmm;
mod keys;
mod learnt;
mod method;
mod model;
mod profile;
mod sections;
mod steady;
mod templates;
mod train;

pub use finder::KeyFinder;
#[cfg(feature = "kernels")]
pub(crate) use hmm::Hmm;
pub use hmm::{HmmOptions, Summary};
pub use keys::{KeyRegion, Keys, Modality};
pub use learnt::Averaging;
pub use model::{KeyModel, KeyModelKind};
pub use profile::Profile;
pub use sections::Sections;
pub use templates::BinaryRule;
pub use train::TrainOptions;

pub(crate) use steady::steady;
pub(crate) use train::Example;
