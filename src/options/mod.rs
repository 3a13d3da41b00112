//! Options as plain structs, which check themselves and build an analyzer, a finder or a selection.
//!
//! The command line fills them from flags, and other front ends through serde. A field has its flag's name, and its
//! comment is the flag's help. Messages name an option by its flag.
//!
//! ```
//! use clausula::options::AnalysisOptions;
//!
//! let options: AnalysisOptions = serde_json::from_str(r#"{"model": "breve", "per": "bar", "meter": "file"}"#).unwrap();
//! let analysis = options.analyzer()?.analyze(&clausula::read::from_path("corpora/examples/bwv269.mid")?)?;
//! assert_eq!(analysis.key().to_string(), "G major");
//! # Ok::<(), clausula::Error>(())
//! ```

mod analysis;
mod chart;
mod chroma;
mod key;
pub(crate) mod key_method;
mod metre;
pub(crate) mod models;
mod parts;
mod values;

pub use analysis::{AnalysisOptions, DetailOptions};
pub use chart::{ChartOptions, Notation};
pub use chroma::ChromaOverrides;
pub use key::{KeyOptions, Modes};
pub use key_method::{KeyMethod, Need};
pub use metre::{Meter, MetreOptions};
pub use models::AnyModel;
pub use parts::PartOptions;
