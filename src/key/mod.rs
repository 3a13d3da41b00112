//! Key estimation: a global key for a whole piece, and its local keys, from notes or from a recording.
//!
//! | method | usual name | source |
//! |---|---|---|
//! | `hmm` | a 24-state HMM over note onsets, decoded by Viterbi | Nápoles López |
//! | `profile` | correlation with key profiles | Krumhansl and Schmuckler |
//! | `binary`, `harmonic`, `learnt` | template matching on chroma | |
//! | `gaussian` | a Gaussian HMM for each mode | Barkai and others |
//! | `sections` | Foote's novelty, profiles by cosine, and a mode classifier | Lupker and Turkel |
//! | `auto` | the flagship for notes; a convolutional-recurrent network for recordings | our own |
//!
//! Each method's file says where it departs from its source.
//!
//! ```
//! use clausula::key::{HmmOptions, KeyFinder};
//!
//! let prelude = clausula::read::from_path("corpora/examples/bwv846.mid")?;
//! let keys = KeyFinder::hmm(&HmmOptions::default())?.find(&prelude)?;
//! assert_eq!(keys.global(), Some("C major".parse()?));
//! # Ok::<(), clausula::Error>(())
//! ```

pub(crate) mod audio;
mod distance;
mod finder;
pub(crate) mod gaussian;
pub(crate) mod hmm;
mod keys;
pub(crate) mod learnt;
pub(crate) mod method;
pub(crate) mod model;
mod profile;
pub(crate) mod sections;
mod steady;
pub(crate) mod templates;

pub use finder::KeyFinder;
pub use hmm::{HmmOptions, Summary};
pub use keys::{KeyRegion, Keys, Modality};
pub use model::{KeyModel, KeyModelKind};
pub use profile::Profile;
pub use sections::Sections;
pub use templates::BinaryRule;

pub(crate) use steady::steady;
