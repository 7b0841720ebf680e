//! One thread's search of batches of files.

use std::cell::LazyCell;
use std::ffi::OsStr;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::batch::{Batch, File, Group};
use super::bulk::Known;
use super::cached::CachedSignatures;
use super::feed::Task;
use super::file::{FileSearcher, Outcome, TextObserver};
use super::merge::Findings;
use super::request::Request;
use super::signing::Signing;
use crate::change::stamp::FileTime;
use crate::change::watch::{Verified, Version};
use crate::fs_cache::{Signed, SignedDir};
use crate::sys::{self, DirHandle, Meta, RootDir};
use crate::tree::entries::Entry;
use crate::tree::listing::Dir;
use crate::util::counter::Counter;
use crate::util::error::{Error, Result};
use crate::util::skipped::{PATHS_KEPT, SkipReason};

/// A larger file could be `tooLarge` for a later search, which must say so and not rule it out.
const MAX_SIGNED_BYTES: u64 = 64 << 20;
/// The bounds of a batch, in entries. It is small while files are being read, so that threads share them evenly and a
/// limit stops them soon. It is large while signatures rule files out, when handing it out would cost more than the work.
const MIN_BATCH: usize = 8;
const MAX_BATCH: usize = 512;
/// The number of files read that a batch's size aims at, between those bounds.
const READS_PER_BATCH: usize = 32;
/// From this many files on, a batch gains by opening a directory near them.
const LOOKUPS_FOR_OWN_ROOT: usize = 64;

/// What all threads of one search share.
pub(super) struct Shared<'a> {
    pub request: &'a Request<'a>,
    pub cached: Option<CachedSignatures<'a>>,
    pub root: RootDir<'a>,
    pub files_read: &'a Counter,
    pub rows_per_file: usize,
    /// Set once no later file can change the result.
    pub stop: &'a AtomicBool,
}

/// What became of one file.
enum Verdict {
    /// It is listed, but is no longer there.
    Gone,
    NoMatch,
    Skipped(SkipReason),
    Matched(Box<Outcome>),
    Failed(Box<Error>),
}

impl Verdict {
    fn of(outcome: Result<Outcome>) -> Self {
        match outcome {
            Ok(Outcome::Searched(matches)) if matches.count() == 0 => Self::NoMatch,
            Ok(Outcome::Skipped(reason)) => Self::Skipped(reason),
            Ok(matched) => Self::Matched(Box::new(matched)),
            Err(error) => Self::Failed(Box::new(error)),
        }
    }
}

/// A file that is about to be searched.
struct Candidate<'a> {
    dir: &'a Dir,
    entry: Entry,
    name: &'a OsStr,
    /// `None` if signatures are of no use for this file: it is named, or its signature has been tested already.
    cached: Option<&'a CachedSignatures<'a>>,
    /// What was recorded under its name, which may be out of date.
    signed: Option<Signed<'a>>,
    /// The version of its directory, read before the file is looked at.
    version: Option<Version>,
    allows_binary: bool,
}

impl Candidate<'_> {
    /// The version at which `meta` was seen, if the directory's watch will report the file's next change.
    fn watched_version(&self, meta: &Meta) -> Option<Version> {
        self.version.filter(|_| meta.is_single_link_file() && !self.entry.is_link)
    }

    fn keeps_stamps(&self, meta: &Meta) -> bool {
        self.cached.is_some_and(|cached| cached.devices.keep_stamps(meta, || self.dir.location().join(self.name)))
    }

    /// Whether the file, seen as `meta`, is the one that was signed. If so, its watch can answer from now on.
    fn confirm(&self, meta: &Meta) -> bool {
        let Some(signed) = self.signed.filter(|it| it.stamp == meta.stamp && self.keeps_stamps(meta)) else {
            return false;
        };
        signed.verified.set(self.watched_version(meta));
        true
    }

    /// The verdict on the file, if its signature gives one and the file has not changed.
    #[inline]
    fn judge_unread<'h>(&self, handle: impl Fn() -> Option<&'h DirHandle<'h>>) -> Option<Verdict> {
        let signed = self.signed?;
        let verdict = match signed.signature {
            Some(signature) => self.cached?.rules_out(signature).then_some(Verdict::NoMatch)?,
            None => (!self.allows_binary).then_some(Verdict::Skipped(SkipReason::Binary))?,
        };
        let is_unchanged =
            signed.verified.is(self.version) || self.confirm(&handle()?.stat(self.name, self.entry.links()).ok()?);
        is_unchanged.then_some(verdict)
    }
}

pub(super) struct Worker<'a> {
    shared: &'a Shared<'a>,
    searcher: FileSearcher<'a>,
    signing: Option<Signing>,
    /// The signatures made in the directory under way.
    learned: SignedDir,
    findings: Findings,
    /// How many entries the next batch should have.
    pub batch_size: usize,
    /// The files opened in the batch under way.
    reads: usize,
    /// The binary files that this thread has met. Its batches come in path order.
    binaries: usize,
}

impl<'a> Worker<'a> {
    pub fn new(shared: &'a Shared<'a>) -> Self {
        let (signing, learned, findings, reads, binaries) = Default::default();
        let searcher = shared.request.searcher();
        Self { shared, searcher, signing, learned, findings, batch_size: MIN_BATCH, reads, binaries }
    }

    /// Findings that grow large go to `hand_over` on the way.
    pub fn search(&mut self, task: &Task, hand_over: impl Fn(Findings)) -> Findings {
        let Batch { groups, files } = &task.batch;
        let known = self.shared.cached.as_ref().and_then(|cached| cached.test_in_bulk(task));
        let known = known.unwrap_or_else(|| vec![Known::Nothing; files.len()]);
        let lookups = known.iter().filter(|known| known.needs_lookup()).count();
        let nearer = task.batch.bounds().filter(|_| lookups >= LOOKUPS_FOR_OWN_ROOT).map(|(a, b)| RootDir::above(a, b));
        let root = nearer.as_ref().unwrap_or(&self.shared.root);
        for group in groups {
            match group {
                Group::Files(dir, at) => {
                    self.search_files(root, dir, &files[at.clone()], &known[at.clone()], &hand_over);
                }
                Group::Skipped(reason, path) => self.findings.push(path.clone(), Outcome::Skipped(*reason)),
            }
            if self.findings.error.is_some() {
                break;
            }
        }
        let reads = std::mem::take(&mut self.reads);
        self.shared.files_read.add(reads as u64);
        let fitting = self.batch_size * READS_PER_BATCH / reads.max(1);
        self.batch_size = fitting.min(self.batch_size * 2).clamp(MIN_BATCH, MAX_BATCH);
        std::mem::take(&mut self.findings)
    }

    /// It reads nothing of `dir` for the files that are known not to match.
    fn search_files(
        &mut self,
        root: &RootDir,
        dir: &Arc<Dir>,
        files: &[File],
        known: &[Known],
        hand_over: &impl Fn(Findings),
    ) {
        let Shared { request, cached, .. } = self.shared;
        let lookups = || known.iter().filter(|known| known.needs_lookup()).count();
        let handle = LazyCell::new(|| root.for_lookups(dir.location(), lookups()));
        let version = LazyCell::new(|| cached.as_ref().and_then(|cached| cached.version(dir)));
        // This stays `None` unless a file must be looked up by its name.
        let mut signatures = None;
        let mut known_bytes = 0;
        for (&File { index, is_named }, &known) in files.iter().zip(known) {
            let (index, allows_binary) = (index as usize, request.options.binary || is_named);
            let verdict = match known {
                Known::RuledOut => Verdict::NoMatch,
                Known::Binary if !allows_binary => Verdict::Skipped(SkipReason::Binary),
                _ => {
                    let (entry, name, version) = (dir.entries[index], dir.os_name(index), *version);
                    let cached = cached.as_ref().filter(|_| known == Known::Nothing && !is_named);
                    let signed =
                        cached.and_then(|it| signatures.get_or_insert_with(|| it.of_dir(dir)).as_mut()?.find(name));
                    known_bytes += signed.map_or(0, |signed| signed.bytes());
                    let file = Candidate { dir, entry, name, cached, signed, version, allows_binary };
                    file.judge_unread(|| handle.as_ref().ok()).unwrap_or_else(|| self.read(&file, &handle))
                }
            };
            self.record(verdict, || dir.path_of(index), hand_over);
            if self.findings.error.is_some() {
                break;
            }
        }
        if let Some(cached) = cached.as_ref().filter(|_| signatures.is_some()) {
            cached.note(dir, &mut self.learned, known_bytes);
        }
    }

    #[inline]
    fn record(&mut self, verdict: Verdict, path: impl Fn() -> String, hand_over: &impl Fn(Findings)) {
        let findings = &mut self.findings;
        findings.counts.searched += usize::from(!matches!(verdict, Verdict::Gone | Verdict::Failed(_)));
        match verdict {
            Verdict::Gone | Verdict::NoMatch => {}
            Verdict::Skipped(SkipReason::Binary) if self.binaries >= PATHS_KEPT => {
                findings.counts.unnamed_binaries += 1;
            }
            Verdict::Skipped(reason) => {
                self.binaries += usize::from(reason == SkipReason::Binary);
                findings.push(path(), Outcome::Skipped(reason));
            }
            Verdict::Matched(outcome) => {
                findings.push(path(), *outcome);
                if findings.are_large() {
                    hand_over(std::mem::take(findings));
                }
            }
            Verdict::Failed(error) => findings.error = Some(*error),
        }
    }

    /// Searches a file, and signs it on the way if it is new or has changed.
    #[inline(never)]
    fn read(&mut self, file: &Candidate, handle: &io::Result<DirHandle>) -> Verdict {
        // Earlier files have settled the result, so this error is never seen.
        if self.shared.stop.load(Ordering::Relaxed) {
            return Verdict::Failed(Box::new(Error::Cancelled));
        }
        let failed =
            |error| if sys::is_no_file(error) { Verdict::Gone } else { Verdict::Skipped(SkipReason::Unreadable) };
        let handle = match handle {
            Ok(handle) => handle,
            Err(error) => return failed(error),
        };
        if let Some(verdict) = self.read_without_stamp(file, handle) {
            return verdict;
        }
        let now = file.cached.filter(|cached| cached.signatures.has_room()).map(|_| FileTime::now());
        let (content, meta) = match handle.open_file(file.name, file.entry.links()) {
            Ok(opened) => opened,
            Err(ref error) => return failed(error),
        };
        self.reads += 1;

        let needs_signing = !file.confirm(&meta) && meta.stamp.size <= MAX_SIGNED_BYTES && file.keeps_stamps(&meta);
        let stamp = now.filter(|_| needs_signing).and_then(|now| meta.stamp.settled_for_reading(&content, now));
        let observer = stamp.map(|_| self.signing.get_or_insert_with(Signing::new) as &mut dyn TextObserver);
        let outcome =
            self.searcher.search(content, meta.stamp.size, file.allows_binary, self.shared.rows_per_file, observer);

        if let Some((stamp, signing)) = stamp.zip(self.signing.as_mut()) {
            let signature = signing.take();
            if signature.is_some() || matches!(outcome, Ok(Outcome::Skipped(SkipReason::Binary))) {
                let verified = &Verified::new(file.watched_version(&meta));
                self.learned.push(Signed { name: file.name.as_encoded_bytes(), stamp, signature, verified });
            }
        }
        Verdict::of(outcome)
    }

    /// Saves a system call on a file that will not be signed. `None`: the file must be read in the usual way.
    fn read_without_stamp(&mut self, file: &Candidate, handle: &DirHandle) -> Option<Verdict> {
        if file.cached.is_some() || file.entry.is_link {
            return None;
        }
        let content = handle.open_local_file(file.name)?;
        let verdict =
            Verdict::of(self.searcher.search(content, 0, file.allows_binary, self.shared.rows_per_file, None));
        if matches!(verdict, Verdict::Skipped(SkipReason::Unreadable)) {
            return None;
        }
        self.reads += 1;
        Some(verdict)
    }
}
