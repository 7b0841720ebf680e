//! Ignore rules: git's, and above them those of `.ignore` files.
//!
//! Every file is read, and every path probed, through `Dependencies`, so that a cache can tell when to load again.

mod cache;
mod config;
mod pattern;
mod prefilter;
mod repository;
mod rule_set;
mod rules;
mod spelling;
#[cfg(test)]
mod tests;

pub use self::config::GitEnv;
pub(crate) use self::rules::{Markers, Rules};
