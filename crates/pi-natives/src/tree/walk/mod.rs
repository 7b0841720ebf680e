//! The one walker. It scans a tree, walks only as far as a limited search needs, and repairs a listing.
//!
//! `revalidate` has `check` find the directories of a listing that have changed. `run` then has the threads of `queue`
//! `visit` each `position` that is new or changed, where `admit` and `named` decide which entries the listing shows.
//! A new listing takes whole subtrees from `related` ones.

mod admit;
mod check;
mod named;
mod plan;
mod position;
mod queue;
mod related;
mod revalidate;
mod run;
mod visit;

pub(crate) use self::plan::Plan;
pub(crate) use self::related::Related;
pub(crate) use self::run::{Start, Walk, scan};
