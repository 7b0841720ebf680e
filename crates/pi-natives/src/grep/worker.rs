//! One thread's search of a run of files in one directory.

use std::cell::LazyCell;
use std::ffi::OsStr;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Request;
use super::file::{FileSearcher, Outcome, TextObserver};
use super::memory::{Memory, Signing};
use crate::listing::{Entry, FileType, Span};
use crate::signature::{Signed, SignedDir};
use crate::stamp::Moment;
use crate::sys::{self, Meta, OpenDir};
use crate::watch::{Verified, Version};
use crate::{Counter, Result, SkipReason};

/// Rows that may wait for an earlier file. Past this, the threads that are ahead wait too.
pub(super) const MAX_BACKLOG_BYTES: usize = 32 << 20;
/// A larger file could be `tooLarge` for a later search, which must say so and not rule it out.
const MAX_SIGNED_BYTES: u64 = 64 << 20;

/// A file that matched or was skipped.
pub(super) struct Finding {
    /// How many files of the run were searched up to here, this one included.
    pub searched: usize,
    pub path: String,
    pub outcome: Result<Outcome>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub searched: usize,
    pub files: Vec<Finding>,
    /// The memory that their rows take.
    pub bytes: usize,
}

/// What became of one file.
enum Verdict {
    /// It is listed, but is no longer there.
    Gone,
    NoMatch,
    Notable(Result<Outcome>),
}

fn skipped(reason: SkipReason) -> Verdict {
    Verdict::Notable(Ok(Outcome::Skipped(reason)))
}

/// A file about to be searched.
struct Candidate<'a> {
    entry: Entry,
    name: &'a OsStr,
    known: Option<Signed<'a>>,
    /// Of its directory, read before the file is looked at.
    version: Option<Version>,
}

impl Candidate<'_> {
    /// The version at which `meta` was seen, if the directory's watch will report the file's next change.
    fn watched_version(&self, meta: &Meta) -> Option<Version> {
        self.version.filter(|_| meta.is_lone_file() && !self.entry.is_link)
    }

    /// Whether the file, seen as `meta`, is the one that was signed.
    fn confirm(&self, meta: &Meta) -> bool {
        let known = self.known.filter(|known| known.stamp == meta.stamp);
        known.inspect(|known| known.verified.set(self.watched_version(meta))).is_some()
    }
}

pub(super) struct Worker<'a> {
    request: &'a Request<'a>,
    memory: Option<&'a Memory<'a>>,
    files_read: &'a Counter,
    searcher: FileSearcher<'a>,
    signing: Option<Signing>,
    learnt: SignedDir,
}

impl<'a> Worker<'a> {
    pub fn new(request: &'a Request, memory: Option<&'a Memory>, files_read: &'a Counter) -> Self {
        Self { request, memory, files_read, searcher: request.searcher(), signing: None, learnt: SignedDir::default() }
    }

    /// Searches the files in `span` until `stop` is set, or they have given enough to need a look at the limits.
    /// Leaves in `span` what it did not get to.
    pub fn search(&mut self, span: &mut Span, max_rows: usize, stop: &AtomicBool) -> Findings {
        let dir = span.dir;
        let handle = LazyCell::new(|| OpenDir::locate(&dir.location));
        let mut signed = self.memory.and_then(|memory| memory.recall(span));
        let version = self.memory.and_then(|memory| memory.version(dir));
        let (mut findings, mut recalled_bytes) = (Findings::default(), 0);

        while findings.bytes < MAX_BACKLOG_BYTES
            && !stop.load(Ordering::Relaxed)
            && let Some(index) = span.entries.next()
        {
            let entry = dir.entries[index];
            let is_of_type = || self.request.types.as_ref().is_none_or(|types| types.matches(dir.name(entry)));
            if entry.file_type != FileType::File || !span.admits(entry, FileType::File) || !is_of_type() {
                continue;
            }
            let name = dir.os_name(index);
            let known = signed.as_mut().and_then(|(signed, hint)| signed.find(name.as_encoded_bytes(), hint));
            recalled_bytes += known.map_or(0, |known| known.bytes());
            let file = Candidate { entry, name, known, version };
            match self.recall(&file, || handle.as_ref().ok()).unwrap_or_else(|| self.read(&file, &handle, max_rows)) {
                Verdict::Gone => {}
                Verdict::NoMatch => findings.searched += 1,
                Verdict::Notable(outcome) => {
                    findings.bytes += match &outcome {
                        Ok(Outcome::Searched(matches)) => matches.bytes(),
                        Ok(Outcome::Skipped(_)) => 0,
                        // Nothing after an error is needed.
                        Err(_) => MAX_BACKLOG_BYTES,
                    };
                    findings.searched += 1;
                    findings.files.push(Finding { searched: findings.searched, path: dir.path_of(index), outcome });
                }
            }
        }
        if let Some(memory) = self.memory {
            memory.note(dir, std::mem::take(&mut self.learnt), recalled_bytes);
        }
        findings
    }

    /// The verdict on a file, if its signature gives one and the file has not changed.
    #[inline]
    fn recall<'h>(&self, file: &Candidate, handle: impl Fn() -> Option<&'h OpenDir>) -> Option<Verdict> {
        let known = file.known?;
        let verdict = match known.signature {
            Some(signature) => self.memory?.rules_out(signature).then_some(Verdict::NoMatch)?,
            None => (!self.request.options.binary).then(|| skipped(SkipReason::Binary))?,
        };
        let is_unchanged =
            known.verified.is(file.version) || file.confirm(&handle()?.stat(file.name, file.entry.links()).ok()?);
        is_unchanged.then_some(verdict)
    }

    fn read(&mut self, file: &Candidate, handle: &io::Result<OpenDir>, max_rows: usize) -> Verdict {
        let failed = |error| if sys::is_no_file(error) { Verdict::Gone } else { skipped(SkipReason::Unreadable) };
        let moment = self.memory.filter(|memory| memory.signatures.has_room()).map(|_| Moment::now());
        let opened = match handle {
            Ok(handle) => handle.open_file(file.name, file.entry.links()),
            Err(error) => return failed(error),
        };
        let (content, meta) = match opened {
            Ok(opened) => opened,
            Err(ref error) => return failed(error),
        };
        self.files_read.add(1);

        let is_news = !file.confirm(&meta) && meta.stamp.size <= MAX_SIGNED_BYTES;
        let stamp = moment.filter(|_| is_news).and_then(|moment| meta.stamp.settled(moment));
        let observer = stamp.map(|_| self.signing.get_or_insert_with(Signing::new) as &mut dyn TextObserver);
        let outcome = self.searcher.search(content, meta.stamp.size, self.request.options.binary, max_rows, observer);

        if let Some((stamp, signing)) = stamp.zip(self.signing.as_mut()) {
            let signature = signing.take();
            if signature.is_some() || matches!(outcome, Ok(Outcome::Skipped(SkipReason::Binary))) {
                let verified = &Verified::new(file.watched_version(&meta));
                self.learnt.push(Signed { name: file.name.as_encoded_bytes(), stamp, signature, verified });
            }
        }
        match outcome {
            Ok(Outcome::Searched(matches)) if matches.count() == 0 => Verdict::NoMatch,
            notable => Verdict::Notable(notable),
        }
    }
}
