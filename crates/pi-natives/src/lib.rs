//! Glob, fuzzy find and grep over one shared scan cache.
//!
//! Imports point one way: the searches (`glob`, `fd`, `grep`, `snapshot`) use `scope`, which uses `fs_cache`, which
//! uses `walk`, which fills a `listing`. `read_text` and `memo` are about one file, and use `fs_cache` directly. The
//! other modules serve these, and `sys` is at the bottom. `docs/architecture.md` places each, and follows one call.

mod cancel;
mod counter;
mod disk;
mod error;
mod fd;
mod file_state;
mod fs_cache;
mod glob;
mod grep;
mod limits;
mod listing;
mod memo;
mod path_filter;
mod paths;
mod pool;
mod prefetch;
mod read_text;
mod rules;
mod scope;
mod signature;
mod skipped;
mod snapshot;
mod stamp;
mod sys;
mod text;
mod walk;
mod watch;
mod witness;

pub use cancel::Cancel;
pub use counter::Counter;
pub use disk::DiskCounters;
pub use error::{Error, Result};
pub use fd::{FuzzyMatch, FuzzyOptions, FuzzyResult, fuzzy_find};
pub use fs_cache::{Counters, Freshness, Policy, Rescan, Scan, ScanCache, Usage, milliseconds};
pub use glob::{GlobMatch, GlobMatches, GlobOptions, GlobResult, glob};
pub use grep::{FileMatches, GrepFile, GrepMode, GrepOptions, GrepResult, Row, grep};
pub use listing::{FileType, Listing, ScanDetail, ScanKey};
pub use memo::{Basis, Begun, Memo, Recall};
pub use path_filter::escape_glob;
pub use paths::resolve_search_path;
pub use read_text::{Lines, ReadOptions, ReadResult, read_text};
pub use rules::GitEnv;
pub use scope::{Report, ScopeOptions};
pub use skipped::{SkipReason, Skipped};
pub use snapshot::{Snapshot, snapshot};
