//! `snapshot`: a version for each file in scope, which any process finds the same while the file is unchanged.

use std::cell::LazyCell;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::change::file_state::FileState;
use crate::change::stamp::{Devices, FileTime};
use crate::fs_cache::ScanCache;
use crate::search::scope::{Answer, Report, Scope, ScopeOptions, ScopeSpec, WalkMode};
use crate::sys::{self, Kind, Links, OpenDir};
use crate::tree::entries::FileType;
use crate::tree::listing::{Found, Selection, Span};
use crate::util::cancel::Cancel;
use crate::util::codec::Encoder;
use crate::util::error::{Error, Result};
use crate::util::paths::resolve_search_path;
use crate::util::skipped::{self, SkipReason};
use crate::util::{limits, pool};

const FILES_PER_TASK: usize = 256;
/// Covers the coarsest clock of a file system. A stamp that needs longer is from the future.
const LONGEST_WAIT: Duration = Duration::from_secs(3);
const CANCEL_POLL: Duration = Duration::from_millis(10);

pub struct Snapshot {
    /// Each path with its version, in path order.
    pub files: Vec<(String, u64)>,
    pub fingerprint: u128,
    pub report: Report,
}

/// What is known of a listed file.
enum Status {
    Version(u64),
    /// Its stamp proves nothing yet. It will after this long, if ever.
    Unsettled(PathBuf, Option<Duration>),
    Skipped(SkipReason),
    /// Gone since it was listed, or a link to something other than a file.
    NoFile,
}

pub fn snapshot(cache: &ScanCache, scope: &ScopeOptions, patterns: &[String], cancel: &Cancel) -> Result<Snapshot> {
    let spec = ScopeSpec { globs: Some(patterns), folders_include_contents: true, ..ScopeSpec::default() };
    let scope = Scope::new(cache, scope, resolve_search_path(&scope.path)?, &spec, cancel)?;
    // A cached listing saves work here, but is never taken on trust.
    cache.expire(&scope.key);
    let look = |selection: Selection| Ok(Answer { value: stat_all(selection, cancel)?, is_empty: false });
    let (mut statuses, _) = scope.search(WalkMode::Eager, look)?;
    settle(&mut statuses, cancel)?;

    let (mut files, mut report, mut hasher) = (Vec::with_capacity(statuses.len()), Report::default(), Xxh3::new());
    for (path, status) in statuses {
        match status {
            Status::Version(version) => {
                for part in [path.as_bytes(), b"\0", &version.to_le_bytes()] {
                    hasher.update(part);
                }
                files.push((path, version));
            }
            Status::Skipped(reason) => skipped::record(&mut report.skipped, reason, path),
            Status::Unsettled(..) | Status::NoFile => {}
        }
    }
    limits::check_result(files.len(), files.iter().map(|(path, _)| path.len()).sum())?;
    Ok(Snapshot { files, fingerprint: hasher.digest128(), report })
}

fn stat_all(mut selection: Selection, cancel: &Cancel) -> Result<Vec<(String, Status)>> {
    let mut tasks = Vec::new();
    while let Some(found) = selection.next()? {
        match found {
            Found::Span(span) => tasks.extend(span.split(FILES_PER_TASK).map(Found::Span)),
            skipped @ Found::Skipped(..) => tasks.push(skipped),
        }
    }
    let devices = Devices::default();
    let statuses = pool::map_chunks(&tasks, 1, |task| match &task[0] {
        _ if cancel.is_cancelled() => Vec::new(),
        Found::Span(span) => stat_span(span, &devices),
        Found::Skipped(reason, path) => vec![((*path).to_owned(), Status::Skipped(*reason))],
    });
    cancel.check()?;
    Ok(statuses.into_iter().flatten().collect())
}

fn stat_span(span: &Span, devices: &Devices) -> Vec<(String, Status)> {
    let (dir, now) = (span.dir, FileTime::now());
    let handle = LazyCell::new(|| OpenDir::locate(dir.location()));
    let status = |index: usize| {
        let (name, is_link) = (dir.os_name(index), dir.entries[index].is_link);
        let path = || dir.location().join(name);
        match handle.as_ref().map_or_else(|_| sys::stat(&path(), Links::Follow), |it| it.stat(name, Links::Follow)) {
            Ok(meta) if meta.kind != Kind::File => Status::NoFile,
            Ok(meta) => match meta.stamp.settles_in(now) {
                Some(Duration::ZERO) if !meta.stamp.is_recent(now) && devices.keep_stamps(&meta, path) => {
                    version(FileState { stamp: meta.stamp, content: None })
                }
                wait => Status::Unsettled(path(), wait),
            },
            Err(error) if sys::is_absent(&error) => Status::NoFile,
            Err(error) if is_link && sys::error_code(&error) == "ELOOP" => Status::Skipped(SkipReason::LinkLoop),
            Err(_) => Status::Skipped(SkipReason::Unreadable),
        }
    };
    let may_be_file = |&index: &usize| {
        let entry = dir.entries[index];
        entry.file_type != FileType::Dir && span.admits(entry, FileType::File)
    };
    span.entries.clone().filter(may_be_file).map(|index| (dir.path_of(index), status(index))).collect()
}

/// Waits out young stamps, since a later snapshot will go by the stamp alone and must agree with this one. Only a file
/// whose stamp still proves nothing is read.
fn settle(statuses: &mut [(String, Status)], cancel: &Cancel) -> Result<()> {
    let mut unsettled = Vec::new();
    let mut longest = Duration::ZERO;
    for (index, (_, status)) in statuses.iter_mut().enumerate() {
        if let Status::Unsettled(path, wait) = status {
            longest = longest.max(wait.filter(|wait| *wait <= LONGEST_WAIT).unwrap_or_default());
            unsettled.push((index, std::mem::take(path)));
        }
    }
    wait(longest, cancel)?;
    let states =
        pool::map_chunks(&unsettled, 1, |file| cancel.check().and_then(|()| FileState::of(&file[0].1, cancel)));
    for ((index, _), state) in unsettled.into_iter().zip(states) {
        statuses[index].1 = match state {
            Ok(state) => version(state),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) if ["ENOENT", "ENOTDIR", "EISDIR"].contains(&error.code()) => Status::NoFile,
            Err(_) => Status::Skipped(SkipReason::Unreadable),
        };
    }
    Ok(())
}

/// Waits until the clock that dates files, which moves in steps, has gone on by `duration`.
fn wait(duration: Duration, cancel: &Cancel) -> Result<()> {
    let (start, give_up) = (FileTime::now(), Instant::now() + duration + LONGEST_WAIT);
    while let Some(left) = duration.checked_sub(start.elapsed()).filter(|left| !left.is_zero())
        && Instant::now() < give_up
    {
        cancel.check()?;
        thread::sleep(left.min(CANCEL_POLL));
    }
    Ok(())
}

fn version(state: FileState) -> Status {
    let mut out = Encoder(Vec::with_capacity(size_of::<FileState>()));
    state.encode(&mut out);
    Status::Version(xxh3_64(&out.0))
}
