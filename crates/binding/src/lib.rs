//! The Node-API binding: options in, results and errors out. `packages/natives/src/addon.ts` is its other side.

#![allow(clippy::needless_pass_by_value, reason = "napi hands arguments over by value")]

mod cache;
mod disk;
mod files;
mod pack;
mod search;
mod task;
