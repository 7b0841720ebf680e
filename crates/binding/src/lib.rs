//! The Node-API binding. It converts requests, which `packages/natives` has checked, runs them off the main thread,
//! and hands back their results. After changing an export, run `node scripts/binding-types.mjs`.

#![allow(clippy::needless_pass_by_value, reason = "napi hands arguments over by value")]
#![cfg_attr(test, allow(dead_code, reason = "napi registers no exports in a test build"))]

mod cache;
mod disk;
mod enums;
mod files;
mod heap;
mod pack;
mod queue;
mod search;
mod task;
