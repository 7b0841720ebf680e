use napi::Env;
use napi_derive::napi;
use pi_natives::{Lines, ReadOptions};

use crate::cache::count;
use crate::queue::{Pending, QUICK};
use crate::task::Task;

#[napi(object, object_to_js = false)]
pub struct ReadRequest {
    pub path: String,
    /// The first line, counted from 1. It and `end_line`, which is inclusive, are not used with `tail`.
    pub start_line: f64,
    pub end_line: f64,
    pub tail: Option<f64>,
    pub encoding: Option<String>,
    pub cache: bool,
}

#[napi(catch_unwind, ts_return_type = "Promise<number | Failure>")]
pub fn read_text<'env>(env: &'env Env, request: ReadRequest, task: &Task) -> Pending<'env> {
    let range = Lines::Range((request.start_line - 1.0) as usize..request.end_line as usize);
    let lines = count(request.tail).map_or(range, Lines::Last);
    let options = ReadOptions { lines, encoding: request.encoding, cache: request.cache };
    QUICK.run(env, task, move |cache, cancel, out| {
        let result = pi_natives::read_text(cache, request.path.as_ref(), &options, cancel)?;
        out.string(result.text());
        out.count(result.total_lines);
        out.string(result.encoding);
        out.number(result.size as f64);
        out.number(result.mtime_ms);
        out.flag(result.cached);
        Ok(())
    })
}
