//! Threads, limits, paths, and the small types that every layer uses.

pub(crate) mod cancel;
pub(crate) mod codec;
pub(crate) mod counter;
pub(crate) mod derived;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod lru;
pub(crate) mod paths;
pub(crate) mod pool;
pub(crate) mod prefetch;
pub(crate) mod saved;
pub(crate) mod skipped;
