use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;
use pi_natives::{GrepFile, GrepMode, GrepOptions, Row};

use super::{ScopeRequest, pack_report};
use crate::cache::count;
use crate::pack::Packer;
use crate::task::{CancelHandle, GREPS};

// The bits that say which optional parts of a row follow.
const NEW_FILE: usize = 1;
const BEFORE: usize = 2;
const AFTER: usize = 4;
const TRUNCATED: usize = 8;
const COUNT: usize = 16;
const RANGES: usize = 32;

#[napi(object, object_to_js = false)]
pub struct GrepRequest {
    pub scope: ScopeRequest,
    pub patterns: Vec<String>,
    pub globs: Vec<String>,
    pub file_type: Option<String>,
    pub literal: bool,
    pub word: bool,
    pub ignore_case: bool,
    pub smart_case: bool,
    pub multiline: bool,
    pub mode: String,
    pub offset: f64,
    pub max_count: Option<f64>,
    pub max_count_per_file: Option<f64>,
    pub context_before: f64,
    pub context_after: f64,
    pub max_columns: Option<f64>,
    pub ranges: bool,
    pub binary: bool,
    pub encoding: Option<String>,
}

#[napi(catch_unwind)]
pub fn grep<'env>(env: &'env Env, request: GrepRequest, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    let options = GrepOptions {
        patterns: request.patterns,
        globs: request.globs,
        file_type: request.file_type,
        literal: request.literal,
        word: request.word,
        ignore_case: request.ignore_case,
        smart_case: request.smart_case,
        multiline: request.multiline,
        mode: match &*request.mode {
            "count" => GrepMode::Count,
            "filesWithMatches" => GrepMode::FilesWithMatches,
            _ => GrepMode::Content,
        },
        offset: request.offset as usize,
        max_count: count(request.max_count),
        max_count_per_file: count(request.max_count_per_file),
        context_before: request.context_before as usize,
        context_after: request.context_after as usize,
        max_columns: count(request.max_columns),
        ranges: request.ranges,
        binary: request.binary,
        encoding: request.encoding,
    };
    GREPS.run(env, handle, move |cache, cancel, out| {
        let result = pi_natives::grep(cache, &request.scope.into(), &options, cancel)?;
        out.count(result.files.iter().map(|file| file.rows.len()).sum());
        for file in result.files {
            pack_file(out, &file, &options);
        }
        out.count(result.total_matches);
        out.count(result.files_with_matches);
        out.count(result.files_searched);
        pack_report(out, &result.report);
        out.flag(result.pattern_used.is_some());
        result.pattern_used.inspect(|pattern| out.string(pattern));
        Ok(())
    })
}

fn pack_file(out: &mut Packer, file: &GrepFile, options: &GrepOptions) {
    let start_row = |out: &mut Packer, parts: usize, line_number: usize, line: &str| {
        out.count(parts);
        if parts & NEW_FILE != 0 {
            out.string(&file.path);
            out.string(file.matches.encoding().unwrap_or_default());
        }
        out.count(line_number);
        out.string(line);
    };
    match options.mode {
        GrepMode::FilesWithMatches => start_row(out, NEW_FILE, 0, ""),
        GrepMode::Count => {
            start_row(out, NEW_FILE | COUNT, 0, "");
            out.count(file.matches.count());
        }
        GrepMode::Content => {
            for index in file.rows.clone() {
                let row = file.matches.row(index);
                let parts = [
                    (NEW_FILE, index == file.rows.start),
                    (BEFORE, row.before().len() > 0),
                    (AFTER, row.after().len() > 0),
                    (TRUNCATED, row.truncated),
                    (RANGES, options.ranges),
                ];
                let parts = parts.iter().filter(|(_, present)| *present).map(|(bit, _)| bit).sum();
                start_row(out, parts, row.line_number, row.line);
                end_row(out, parts, &row);
            }
        }
    }
}

fn end_row(out: &mut Packer, parts: usize, row: &Row) {
    let context_line = |out: &mut Packer, (number, line): (usize, &str)| {
        out.count(number);
        out.string(line);
    };
    if parts & BEFORE != 0 {
        out.list(row.before(), context_line);
    }
    if parts & AFTER != 0 {
        out.list(row.after(), context_line);
    }
    if parts & RANGES != 0 {
        out.list(row.ranges.iter(), |out, range| range.iter().for_each(|&offset| out.number(offset.into())));
    }
}
