use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;
use pi_natives::{Lines, ReadOptions};

use crate::cache::count;
use crate::task::{CancelHandle, QUICK};

#[napi(object, object_to_js = false)]
pub struct ReadRequest {
    pub path: String,
    /// From 1, inclusive. Not used with `tail`.
    pub start_line: f64,
    pub end_line: f64,
    pub tail: Option<f64>,
    pub encoding: Option<String>,
    pub cache: bool,
}

#[napi(catch_unwind)]
pub fn read_text<'env>(env: &'env Env, request: ReadRequest, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    let range = Lines::Range((request.start_line - 1.0) as usize..request.end_line as usize);
    let lines = count(request.tail).map_or(range, Lines::Last);
    let options = ReadOptions { lines, encoding: request.encoding, cache: request.cache };
    QUICK.run(env, handle, move |cache, cancel, out| {
        let result = pi_natives::read_text(cache, request.path.as_ref(), &options, cancel)?;
        out.reserve(result.text().len() + result.encoding.len(), 6);
        out.string(result.text());
        out.count(result.total_lines);
        out.string(result.encoding);
        out.number(result.size as f64);
        out.number(result.mtime_ms);
        out.flag(result.cached);
        Ok(())
    })
}
