//! Chooses the passes that a query needs, and makes rows of the best paths.

use std::cmp::{Ordering, Reverse};

use super::align::Aligner;
use super::boost::Boost;
use super::query::Query;
use super::scan::{Found, Scan};
use super::score::{Grader, PREFIX, TIER};
use super::sieve::is_directory;
use super::slip;
use super::top::{Contender, Top};
use crate::tree::listing::{Dir, Entry};
use crate::util::cancel::Cancel;
use crate::util::error::Result;
use crate::util::{limits, pool};

/// The scores that one grade spans.
const ALIGNMENT_STEPS: u32 = 256;
/// The lower half of a tier's scores is for its grades, and the upper half is for boosted paths.
const SCORES_PER_TIER: u32 = 2 * TIER * ALIGNMENT_STEPS;
/// Nucleo gives a character at most about 40, so this fills those steps.
const ALIGNMENT_SCALE: u32 = 6;
/// Each shortened query costs a pass. A longer query is a pasted path, not an abbreviation.
const MAX_CHARS_TO_SHORTEN: usize = 32;
/// A usual result is finished without waking a thread.
const ROWS_PER_CHUNK: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FuzzyMatch {
    /// A folder's ends in `/`.
    pub path: String,
    pub is_directory: bool,
    pub score: u32,
    /// UTF-16 offsets into `path`, ascending. Empty unless asked for.
    pub positions: Vec<u32>,
}

#[derive(Debug)]
pub(crate) struct Ranked {
    pub matches: Vec<FuzzyMatch>,
    /// All matches, before the limit.
    pub total: usize,
    pub has_slip_free: bool,
}

/// The best `limit` of the entries that match and that `admits` accepts, given the index of their folder.
pub(crate) fn rank(
    dirs: &[&Dir],
    admits: &(impl Fn(usize, Entry) -> bool + Sync),
    query: &Query,
    boost: &Boost,
    limit: usize,
    positions: bool,
    cancel: &Cancel,
) -> Result<Ranked> {
    let scan = Scan { dirs, admits, limit, cancel };
    let mut found = scan.without_slips(query)?;
    let has_slip_free = found.total > 0;
    let slips = if may_have_slip(query, dirs, &found) { Slips::Anywhere } else { Slips::WholeNames };
    found = merge(found, slips.find(&scan, query)?, limit);
    let mut shortened = None;
    if found.total == 0 && query.chars.len() <= MAX_CHARS_TO_SHORTEN {
        // A slip in an abbreviation. Without the letter at fault, or one of two swapped ones, the rest is in order.
        for shorter in query.shortenings() {
            let other = scan.as_typed(&shorter)?;
            if other.best_grade() > found.best_grade() {
                (found, shortened) = (other, Some(shorter));
            }
        }
    }
    let slips = shortened.is_none().then_some(slips);
    let query = shortened.as_ref().unwrap_or(query);
    if !boost.is_empty() {
        found.contenders.retain(|contender| {
            let (dir, entry) = locate(dirs, contender);
            boost.priority(dir, entry).is_none()
        });
        found.contenders.extend(find_boosted(&scan, query, slips, boost)?);
    }
    let rows = Rows { dirs, query, boost, cancel };
    Ok(Ranked { matches: rows.best(&found.contenders, limit, positions)?, total: found.total, has_slip_free })
}

/// Where a path may differ from the query by a slip.
#[derive(Clone, Copy)]
enum Slips {
    Anywhere,
    WholeNames,
}

impl Slips {
    fn find(self, scan: &Scan<impl Fn(usize, Entry) -> bool + Sync>, query: &Query) -> Result<Found> {
        match self {
            Self::Anywhere => scan.with_slips(query),
            Self::WholeNames => scan.lookalikes(query),
        }
    }
}

/// The boosted paths that match. The main scan keeps only the best grades, so its passes are repeated on these paths.
fn find_boosted(
    main: &Scan<impl Fn(usize, Entry) -> bool + Sync>,
    query: &Query,
    slips: Option<Slips>,
    boost: &Boost,
) -> Result<Vec<Contender>> {
    let (indices, dirs): (Vec<usize>, Vec<&Dir>) =
        main.dirs.iter().copied().enumerate().filter(|(_, dir)| boost.has_folder(dir)).unzip();
    let admits = |dir: usize, entry| boost.priority(dirs[dir], entry).is_some() && (main.admits)(indices[dir], entry);
    let scan = Scan { dirs: &dirs, admits: &admits, limit: usize::MAX, cancel: main.cancel };
    let mut found = scan.without_slips(query)?;
    if let Some(slips) = slips {
        found = merge(found, slips.find(&scan, query)?, scan.limit);
    }
    Ok(found.contenders.into_iter().map(|it| Contender { dir: indices[it.dir as usize] as u32, ..it }).collect())
}

/// A query is taken at its word if one of the best paths spells it out. Only lookalikes may then follow.
fn may_have_slip(query: &Query, dirs: &[&Dir], found: &Found) -> bool {
    let best = found.best_grade();
    if best >= Some(PREFIX) || !query.words.iter().any(|word| word.may_slip) {
        return false;
    }
    let mut grader = Grader::new(query);
    !found.contenders.iter().filter(|contender| Some(contender.grade) == best).any(|contender| {
        load(&mut grader, dirs, contender);
        query.words.iter().all(|word| !word.may_slip || grader.text.spells(&word.chars, 0))
    })
}

/// A path that was found both ways keeps its better grade.
fn merge(typed: Found, slipped: Found, limit: usize) -> Found {
    if slipped.contenders.is_empty() {
        return typed;
    }
    let mut all = [typed.contenders, slipped.contenders].concat();
    all.sort_unstable_by_key(|it| (it.dir, it.entry, Reverse(it.grade), it.has_slip));
    all.dedup_by_key(|it| (it.dir, it.entry));
    Found { contenders: Top::of(all, limit), total: typed.total + slipped.total }
}

fn locate<'a>(dirs: &[&'a Dir], contender: &Contender) -> (&'a Dir, Entry) {
    let dir = dirs[contender.dir as usize];
    (dir, dir.entries[contender.entry as usize])
}

fn load(grader: &mut Grader, dirs: &[&Dir], contender: &Contender) {
    let (dir, entry) = locate(dirs, contender);
    grader.leave_folder();
    grader.load(dir, entry);
}

struct Rows<'a> {
    dirs: &'a [&'a Dir],
    query: &'a Query,
    boost: &'a Boost,
    cancel: &'a Cancel,
}

impl Rows<'_> {
    fn best(&self, contenders: &[Contender], limit: usize, positions: bool) -> Result<Vec<FuzzyMatch>> {
        let mut scored = self.map(contenders, |contender, tools| (self.score(contender, tools), *contender))?;
        if scored.len() > limit {
            scored.select_nth_unstable_by(limit, |left, right| self.order(left, right));
            scored.truncate(limit);
        }
        let offset_bytes = if positions { self.query.chars.len() * size_of::<u32>() } else { 0 };
        let bytes = scored.iter().map(|(_, it)| self.path_parts(it).map(str::len).iter().sum::<usize>() + offset_bytes);
        limits::check_result(scored.len(), bytes.sum())?;
        scored.sort_unstable_by(|left, right| self.order(left, right));
        self.map(&scored, |(score, contender), tools| {
            let path = self.path_parts(contender).concat();
            let positions = if positions { self.positions(contender, &path, tools) } else { Vec::new() };
            FuzzyMatch { is_directory: path.ends_with('/'), path, score: *score, positions }
        })
    }

    fn map<T: Sync, R: Send>(&self, items: &[T], map: impl Fn(&T, &mut Tools) -> R + Sync) -> Result<Vec<R>> {
        let chunks = pool::map_chunks(items, ROWS_PER_CHUNK, |chunk| {
            let mut tools = Tools { grader: Grader::new(self.query), aligner: Aligner::default() };
            let wanted = chunk.iter().take_while(|_| !self.cancel.is_cancelled());
            wanted.map(|item| map(item, &mut tools)).collect::<Vec<_>>()
        });
        self.cancel.check()?;
        Ok(chunks.into_iter().flatten().collect())
    }

    fn path_parts(&self, contender: &Contender) -> [&str; 3] {
        let (dir, entry) = locate(self.dirs, contender);
        [&dir.path, dir.name(entry), if is_directory(entry) { "/" } else { "" }]
    }

    /// Score, then the shallower, then path. At one depth, paths in different folders sort as their folders do.
    fn order(&self, (left_score, left): &(u32, Contender), (right_score, right): &(u32, Contender)) -> Ordering {
        let dir = |contender: &Contender| self.dirs[contender.dir as usize];
        let name = |contender| {
            let [_, name, slash] = self.path_parts(contender);
            name.bytes().chain(slash.bytes())
        };
        (right_score.cmp(left_score))
            .then_with(|| dir(left).depth.cmp(&dir(right).depth))
            .then_with(|| if left.dir == right.dir { name(left).cmp(name(right)) } else { left.dir.cmp(&right.dir) })
    }

    fn score(&self, contender: &Contender, tools: &mut Tools) -> u32 {
        let (dir, entry) = locate(self.dirs, contender);
        let tier = if self.query.is_empty() { 0 } else { contender.grade / TIER };
        let lowest = tier * SCORES_PER_TIER;
        if let Some(priority) = self.boost.priority(dir, entry) {
            return lowest + SCORES_PER_TIER - 1 - priority.min(SCORES_PER_TIER / 2 - 1);
        }
        if self.query.is_empty() {
            return 1;
        }
        let mut alignment = 0;
        if contender.grade < PREFIX && !contender.has_slip {
            tools.load(self.dirs, contender);
            let sum: u32 = self.query.words.iter().map(|word| tools.aligner.align(&word.chars, None)).sum();
            alignment = (sum * ALIGNMENT_SCALE / self.query.chars.len() as u32).min(ALIGNMENT_STEPS - 1);
        }
        (lowest + contender.grade % TIER * ALIGNMENT_STEPS + alignment).max(1)
    }

    fn positions(&self, contender: &Contender, path: &str, tools: &mut Tools) -> Vec<u32> {
        if self.query.is_empty() {
            return Vec::new();
        }
        tools.load(self.dirs, contender);
        let Grader { text, tolls, .. } = &tools.grader;
        let mut indices = Vec::new();
        if contender.grade >= PREFIX {
            let start = (text.name_start - self.query.name_start) as u32;
            indices.extend((start..).zip(&self.query.chars).filter(|&(_, &c)| c != ' ').map(|(index, _)| index));
        } else {
            for word in &self.query.words {
                match contender.has_slip.then(|| slip::best_span(word, text, tolls)).flatten() {
                    Some(span) => indices.extend(span.start as u32..span.end as u32),
                    None => _ = tools.aligner.align(&word.chars, Some(&mut indices)),
                }
            }
        }
        let origins = text.origins(path);
        let mut offsets: Vec<u32> = indices.into_iter().flat_map(|index| origins[index as usize].clone()).collect();
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }
}

/// The buffers that a run of rows shares.
struct Tools<'a> {
    grader: Grader<'a>,
    aligner: Aligner,
}

impl Tools<'_> {
    fn load(&mut self, dirs: &[&Dir], contender: &Contender) {
        load(&mut self.grader, dirs, contender);
        self.aligner.load(&self.grader.text);
    }
}
