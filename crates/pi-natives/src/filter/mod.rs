//! What decides whether a path is in a search: globs and ignore rules.

mod class;
pub(crate) mod glob;
pub(crate) mod ignore;
