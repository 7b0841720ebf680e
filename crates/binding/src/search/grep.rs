use napi::Env;
use napi_derive::napi;
use pi_natives::{GrepFile, GrepMode, GrepOptions, Row};

use super::{ScopeRequest, pack_report};
use crate::cache::count;
use crate::enums::GrepOutputMode;
use crate::pack::Packer;
use crate::queue::{GREPS, Pending};
use crate::task::Task;

/// The bits that say which optional parts of a row follow.
#[napi]
#[derive(Clone, Copy)]
pub enum RowPart {
    NewFile = 1,
    Before = 2,
    After = 4,
    Truncated = 8,
    Count = 16,
    Ranges = 32,
}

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
    pub mode: GrepOutputMode,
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

#[napi(catch_unwind, ts_return_type = "Promise<number | Failure>")]
pub fn grep<'env>(env: &'env Env, request: GrepRequest, task: &Task) -> Pending<'env> {
    let options = GrepOptions {
        patterns: request.patterns,
        globs: request.globs,
        file_type: request.file_type,
        literal: request.literal,
        word: request.word,
        ignore_case: request.ignore_case,
        smart_case: request.smart_case,
        multiline: request.multiline,
        mode: request.mode.into(),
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
    GREPS.run(env, task, move |cache, cancel, out| {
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
        if let Some(pattern) = &result.pattern_used {
            out.string(pattern);
        }
        Ok(())
    })
}

fn pack_file(out: &mut Packer, file: &GrepFile, options: &GrepOptions) {
    match options.mode {
        GrepMode::FilesWithMatches => {
            out.count(RowPart::NewFile as usize);
            pack_path(out, file);
            pack_line(out, (0, ""));
        }
        GrepMode::Count => {
            out.count(RowPart::NewFile as usize | RowPart::Count as usize);
            pack_path(out, file);
            pack_line(out, (0, ""));
            out.count(file.matches.count());
        }
        GrepMode::Content => {
            for index in file.rows.clone() {
                let new_file = (index == file.rows.start).then_some(file);
                pack_row(out, new_file, &file.matches.row(index), options.ranges);
            }
        }
    }
}

fn pack_row(out: &mut Packer, new_file: Option<&GrepFile>, row: &Row, with_ranges: bool) {
    let (has_before, has_after) = (row.before().len() > 0, row.after().len() > 0);
    let parts = [
        (RowPart::NewFile, new_file.is_some()),
        (RowPart::Before, has_before),
        (RowPart::After, has_after),
        (RowPart::Truncated, row.truncated),
        (RowPart::Ranges, with_ranges),
    ];
    out.count(parts.into_iter().filter(|&(_, is_present)| is_present).map(|(part, _)| part as usize).sum());
    if let Some(file) = new_file {
        pack_path(out, file);
    }
    pack_line(out, (row.line_number, row.line));
    if has_before {
        out.list(row.before(), pack_line);
    }
    if has_after {
        out.list(row.after(), pack_line);
    }
    if with_ranges {
        out.list(row.ranges.iter(), |out, range| range.iter().for_each(|&offset| out.count(offset as usize)));
    }
}

fn pack_path(out: &mut Packer, file: &GrepFile) {
    out.string(&file.path);
    out.string(file.matches.encoding().unwrap_or_default());
}

fn pack_line(out: &mut Packer, (number, text): (usize, &str)) {
    out.count(number);
    out.string(text);
}
