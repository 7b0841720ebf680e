//! The passes over a listing. Each counts all its matches, and keeps the best.

use super::query::Query;
use super::score::{Grade, Grader, SIMILAR_NAME};
use super::sieve::{Masks, Sieve};
use super::slip::{SlipFinder, is_lookalike};
use super::top::{Contender, Top};
use crate::tree::listing::{Dir, Entry};
use crate::util::cancel::Cancel;
use crate::util::error::Result;
use crate::util::pool;
use crate::util::prefetch::prefetch;

/// Some thousands of paths: enough to be worth waking a thread, and few enough to share the work evenly.
const FOLDERS_PER_CHUNK: usize = 128;

/// Enough folders to cover the wait for one that is not in the processor's cache.
const LOOKAHEAD: usize = 4;

pub(super) struct Scan<'a, A> {
    pub dirs: &'a [&'a Dir],
    pub admits: &'a A,
    pub limit: usize,
    pub cancel: &'a Cancel,
}

#[derive(Default)]
pub(super) struct Found {
    pub contenders: Vec<Contender>,
    pub total: usize,
}

impl Found {
    pub fn best_grade(&self) -> Option<Grade> {
        self.contenders.iter().map(|contender| contender.grade).max()
    }
}

/// What one thread has found.
struct Tally {
    top: Top,
    total: usize,
}

impl Tally {
    fn offer(&mut self, grade: Grade, dir: usize, entry: usize, has_slip: bool) {
        self.top.offer(Contender { grade, dir: dir as u32, entry: entry as u32, has_slip });
    }
}

impl<A: Fn(usize, Entry) -> bool + Sync> Scan<'_, A> {
    pub fn without_slips(&self, query: &Query) -> Result<Found> {
        if query.is_empty() { self.everything() } else { self.as_typed(query) }
    }

    /// Every path, the shallower graded higher.
    fn everything(&self) -> Result<Found> {
        self.each_folder(|| {
            |index, dir: &Dir, tally: &mut Tally| {
                for (at, _) in dir.entries.iter().enumerate().filter(|&(_, &entry)| (self.admits)(index, entry)) {
                    tally.total += 1;
                    tally.offer(Grade::MAX - dir.depth, index, at, false);
                }
            }
        })
    }

    /// The paths that match without a slip.
    pub fn as_typed(&self, query: &Query) -> Result<Found> {
        self.each_folder(|| {
            let (mut sieve, mut grader) = (Sieve::new(query), Grader::new(query));
            move |index, dir: &Dir, tally: &mut Tally| {
                let masks = Masks::of(dir);
                if !sieve.enter(dir, masks) {
                    return;
                }
                dir.prefetch_names();
                grader.leave_folder();
                for (at, (&entry, &mask)) in dir.entries.iter().zip(masks.names).enumerate() {
                    if sieve.matches(dir, entry, mask) && (self.admits)(index, entry) {
                        tally.total += 1;
                        if grader.may_reach(tally.top.floor, dir, entry, mask) && !self.cancel.is_cancelled() {
                            tally.offer(grader.grade(dir, entry), index, at, false);
                        }
                    }
                }
            }
        })
    }

    /// The paths that match with a slip. The total leaves out those that also match without one.
    pub fn with_slips(&self, query: &Query) -> Result<Found> {
        self.each_folder(|| {
            let (mut sieve, mut grader) = (Sieve::new(query), Grader::new(query));
            let words = query.words.iter().enumerate();
            let mut finders: Vec<_> = words.filter_map(|(at, word)| Some((at, SlipFinder::new(word)?))).collect();
            move |index, dir: &Dir, tally: &mut Tally| {
                let masks = Masks::of(dir);
                if !finders.iter().all(|(_, finder)| finder.may_be_in(masks.folder | masks.any_name)) {
                    return;
                }
                dir.prefetch_names();
                grader.leave_folder();
                grader.load_folder(dir);
                for (_, finder) in &mut finders {
                    finder.read_folder(&grader.text, &grader.tolls, masks.folder);
                }
                let mut may_match_as_typed = None;
                for (at, (&entry, &mask)) in dir.entries.iter().zip(masks.names).enumerate() {
                    if finders.iter().any(|(_, finder)| finder.may_be_with(mask))
                        && !self.cancel.is_cancelled()
                        && let Some(grade) = grader.grade_slips(dir, entry, &finders)
                        && (self.admits)(index, entry)
                    {
                        let is_counted = *may_match_as_typed.get_or_insert_with(|| sieve.enter(dir, masks))
                            && sieve.matches(dir, entry, mask);
                        tally.total += usize::from(!is_counted);
                        tally.offer(grade, index, at, true);
                    }
                }
            }
        })
    }

    /// For a query of one word, the names that are one slip from it and do not match as typed. They rank last.
    pub fn lookalikes(&self, query: &Query) -> Result<Found> {
        let [word] = &query.words[..] else { return Ok(Found::default()) };
        let Some(finder) = SlipFinder::new(word).filter(|_| query.name_start == 0) else { return Ok(Found::default()) };
        self.each_folder(|| {
            let (mut sieve, finder) = (Sieve::new(query), &finder);
            move |index, dir: &Dir, tally: &mut Tally| {
                let masks = Masks::of(dir);
                if !finder.may_be_in(masks.any_name) {
                    return;
                }
                for (at, (&entry, &mask)) in dir.entries.iter().zip(masks.names).enumerate() {
                    if finder.may_be_in(mask)
                        && is_lookalike(word, dir.name(entry))
                        && !(sieve.enter(dir, masks) && sieve.matches(dir, entry, mask))
                        && (self.admits)(index, entry)
                    {
                        tally.total += 1;
                        tally.offer(SIMILAR_NAME, index, at, true);
                    }
                }
            }
        })
    }

    /// Shares the folders among threads, each with a visitor of its own.
    fn each_folder<V>(&self, new_visitor: impl Fn() -> V + Sync) -> Result<Found>
    where
        V: FnMut(usize, &Dir, &mut Tally) + Send,
    {
        let new_state = || (new_visitor(), Tally { top: Top::new(self.limit), total: 0 });
        let states = pool::fold_chunks(self.dirs.len(), FOLDERS_PER_CHUNK, new_state, |(visit, tally), chunk| {
            for index in chunk.take_while(|_| !self.cancel.is_cancelled()) {
                self.dirs.get(index + 2 * LOOKAHEAD).inspect(|dir| dir.prefetch_fields());
                if let Some(dir) = self.dirs.get(index + LOOKAHEAD) {
                    dir.masks.get().inspect(|masks| prefetch(&***masks));
                    prefetch(&*dir.path);
                }
                visit(index, self.dirs[index], tally);
            }
        });
        self.cancel.check()?;
        let total = states.iter().map(|(_, tally)| tally.total).sum();
        let contenders = states.into_iter().flat_map(|(_, tally)| tally.top.finish());
        Ok(Found { contenders: Top::of(contenders, self.limit), total })
    }
}
