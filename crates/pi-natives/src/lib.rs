//! Glob, fuzzy find and grep over one shared scan cache.

mod cancel;
mod error;
mod fd;
mod grep;
mod limits;
mod listing;
mod path_filter;
mod pool;
mod rules;
mod signature;
mod skipped;
mod stamp;
mod sys;
mod text;
mod witness;

pub use cancel::Cancel;
pub use error::{Error, Result};
pub use listing::FileType;
pub use path_filter::escape_glob;
pub use rules::GitEnv;
pub use skipped::{SkipReason, Skipped};
