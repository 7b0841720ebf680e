//! One thread's search of runs of files.

use std::cell::LazyCell;
use std::ffi::OsStr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, iter};

use super::Request;
use super::file::{FileSearcher, Outcome, TextObserver};
use super::memory::Memory;
use super::merge::Findings;
use super::sift::Sifted;
use super::signing::Signing;
use crate::change::stamp::FileTime;
use crate::change::watch::{Verified, Version};
use crate::fs_cache::signatures::{Signed, SignedDir};
use crate::sys::{self, Meta, OpenDir, RootDir};
use crate::tree::listing::{Entry, FileType, Found, Span};
use crate::util::counter::Counter;
use crate::util::error::Error;
use crate::util::skipped::SkipReason;

/// A larger file could be `tooLarge` for a later search, which must say so and not rule it out.
const MAX_SIGNED_BYTES: u64 = 64 << 20;
/// Entries in a task. Few while files are being read, so that threads share them evenly and a limit stops them soon;
/// many while signatures rule them out, when the dealing would cost more than the work.
const FEWEST_ENTRIES: usize = 8;
const MOST_ENTRIES: usize = 512;
/// What a task's size aims at, between those bounds.
const READS_PER_TASK: usize = 32;

/// What became of one file.
enum Verdict {
    /// It is listed, but is no longer there.
    Gone,
    NoMatch,
    Notable(Box<Outcome>),
    Failed(Box<Error>),
}

fn skipped(reason: SkipReason) -> Verdict {
    Verdict::Notable(Box::new(Outcome::Skipped(reason)))
}

/// A file about to be searched.
struct Candidate<'a> {
    entry: Entry,
    name: &'a OsStr,
    /// What was recorded under its name, which may be out of date.
    known: Option<Signed<'a>>,
    /// Of its directory, read before the file is looked at.
    version: Option<Version>,
    /// Sifting found its signature current, and could not rule it out.
    is_signed: bool,
}

impl Candidate<'_> {
    /// The version at which `meta` was seen, if the directory's watch will report the file's next change.
    fn watched_version(&self, meta: &Meta) -> Option<Version> {
        self.version.filter(|_| meta.is_single_link_file() && !self.entry.is_link)
    }

    /// Whether the file, seen as `meta`, is the one that was signed. If so, its watch vouches for it from now on.
    fn confirm(&self, meta: &Meta) -> bool {
        let known = self.known.filter(|known| known.stamp == meta.stamp);
        known.inspect(|known| known.verified.set(self.watched_version(meta))).is_some()
    }
}

pub(super) struct Worker<'a> {
    request: &'a Request<'a>,
    memory: Option<&'a Memory<'a>>,
    root: &'a RootDir<'a>,
    files_read: &'a Counter,
    rows_per_file: usize,
    stop: &'a AtomicBool,
    searcher: FileSearcher<'a>,
    signing: Option<Signing>,
    /// The signatures made in the span under way.
    learnt: SignedDir,
    findings: Findings,
    appetite: usize,
    /// Files opened in the task under way.
    reads: usize,
}

impl<'a> Worker<'a> {
    pub fn new(
        request: &'a Request,
        memory: Option<&'a Memory>,
        root: &'a RootDir,
        files_read: &'a Counter,
        rows_per_file: usize,
        stop: &'a AtomicBool,
    ) -> Self {
        let (signing, learnt, findings, reads) = Default::default();
        let searcher = request.searcher();
        Self {
            request,
            memory,
            root,
            files_read,
            rows_per_file,
            stop,
            searcher,
            signing,
            learnt,
            findings,
            appetite: FEWEST_ENTRIES,
            reads,
        }
    }

    /// How many entries the next task should have.
    pub fn appetite(&self) -> usize {
        self.appetite
    }

    /// Searches `task`, and empties it. Findings that grow large go to `hand_over` on the way.
    pub fn search(&mut self, task: &mut Vec<Found>, hand_over: impl Fn(Findings)) -> Findings {
        let sifted = self.memory.map(|memory| memory.sift(task)).unwrap_or_default();
        let mut sifted = sifted.into_iter().chain(iter::repeat(Sifted::Unknown));
        for found in task.drain(..) {
            match found {
                Found::Span(span) => self.search_span(&span, &mut sifted, &hand_over),
                Found::Skipped(reason, path) => self.findings.push(path.to_owned(), Outcome::Skipped(reason)),
            }
            if self.findings.error.is_some() {
                break;
            }
        }
        let reads = std::mem::take(&mut self.reads);
        self.files_read.add(reads as u64);
        let fitting = self.appetite * READS_PER_TASK / reads.max(1);
        self.appetite = fitting.min(self.appetite * 2).clamp(FEWEST_ENTRIES, MOST_ENTRIES);
        std::mem::take(&mut self.findings)
    }

    /// Takes one item of `sifted` for each entry.
    fn search_span(&mut self, span: &Span, sifted: impl Iterator<Item = Sifted>, hand_over: &impl Fn(Findings)) {
        let (dir, root, types) = (span.dir, self.root, self.request.types.as_ref());
        let takes_all = types.is_none() && span.admits_all();
        let is_taken =
            |entry| span.admits(entry, FileType::File) && types.is_none_or(|types| types.matches(dir.name(entry)));
        let handle = LazyCell::new(|| root.locate(&dir.location));
        let version = self.memory.and_then(|memory| memory.version(dir));
        // `None` until a file is looked at for which sifting had no signature.
        let mut recalled = None;
        let mut recalled_bytes = 0;
        for (index, sifted) in span.entries.clone().zip(sifted) {
            if sifted == Sifted::NoFile || !(takes_all || is_taken(dir.entries[index])) {
                continue;
            }
            if sifted == Sifted::RuledOut {
                self.findings.searched += 1;
                continue;
            }
            let (entry, name) = (dir.entries[index], dir.os_name(index));
            if entry.file_type != FileType::File {
                continue;
            }
            let memory = self.memory.filter(|_| sifted == Sifted::Unknown);
            let known =
                memory.and_then(|memory| recalled.get_or_insert_with(|| memory.recall(span)).as_mut()?.find(name));
            recalled_bytes += known.map_or(0, |known| known.bytes());
            let file = Candidate { entry, name, known, version, is_signed: sifted == Sifted::MayMatch };
            match self.judge_unread(&file, || handle.as_ref().ok()).unwrap_or_else(|| self.read(&file, &handle)) {
                Verdict::Gone => {}
                Verdict::NoMatch => self.findings.searched += 1,
                Verdict::Notable(outcome) => {
                    self.findings.searched += 1;
                    self.findings.push(dir.path_of(index), *outcome);
                    if self.findings.are_large() {
                        hand_over(std::mem::take(&mut self.findings));
                    }
                }
                Verdict::Failed(error) => {
                    self.findings.error = Some(*error);
                    break;
                }
            }
        }
        if let Some(memory) = self.memory.filter(|_| recalled.is_some()) {
            memory.note(dir, &mut self.learnt, recalled_bytes);
        }
    }

    /// The verdict on a file, if its signature gives one and the file has not changed.
    #[inline]
    fn judge_unread<'h>(&self, file: &Candidate, handle: impl Fn() -> Option<&'h OpenDir>) -> Option<Verdict> {
        let known = file.known?;
        let verdict = match known.signature {
            Some(signature) => self.memory?.rules_out(signature).then_some(Verdict::NoMatch)?,
            None => (!self.request.options.binary).then(|| skipped(SkipReason::Binary))?,
        };
        let is_unchanged =
            known.verified.is(file.version) || file.confirm(&handle()?.stat(file.name, file.entry.links()).ok()?);
        is_unchanged.then_some(verdict)
    }

    /// Searches a file, and signs it on the way if it is new or has changed.
    #[inline(never)]
    fn read(&mut self, file: &Candidate, handle: &io::Result<OpenDir>) -> Verdict {
        // The result is settled by earlier files, so this is never seen.
        if self.stop.load(Ordering::Relaxed) {
            return Verdict::Failed(Box::new(Error::Cancelled));
        }
        let failed = |error| if sys::is_no_file(error) { Verdict::Gone } else { skipped(SkipReason::Unreadable) };
        let now = self.memory.filter(|memory| memory.signatures.has_room()).map(|_| FileTime::now());
        let opened = match handle {
            Ok(handle) => handle.open_file(file.name, file.entry.links()),
            Err(error) => return failed(error),
        };
        let (content, meta) = match opened {
            Ok(opened) => opened,
            Err(ref error) => return failed(error),
        };
        self.reads += 1;

        let needs_signing = !file.is_signed && !file.confirm(&meta) && meta.stamp.size <= MAX_SIGNED_BYTES;
        let stamp = now.filter(|_| needs_signing).and_then(|now| meta.stamp.settled(now));
        let observer = stamp.map(|_| self.signing.get_or_insert_with(Signing::new) as &mut dyn TextObserver);
        let allow_binary = self.request.options.binary;
        let outcome = self.searcher.search(content, meta.stamp.size, allow_binary, self.rows_per_file, observer);

        if let Some((stamp, signing)) = stamp.zip(self.signing.as_mut()) {
            let signature = signing.take();
            if signature.is_some() || matches!(outcome, Ok(Outcome::Skipped(SkipReason::Binary))) {
                let verified = &Verified::new(file.watched_version(&meta));
                self.learnt.push(Signed { name: file.name.as_encoded_bytes(), stamp, signature, verified });
            }
        }
        match outcome {
            Ok(Outcome::Searched(matches)) if matches.count() == 0 => Verdict::NoMatch,
            Ok(notable) => Verdict::Notable(Box::new(notable)),
            Err(error) => Verdict::Failed(Box::new(error)),
        }
    }
}
