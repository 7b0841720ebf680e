//! Keeps the best-graded paths.

use std::cmp::Reverse;

use super::score::Grade;

#[derive(Clone, Copy)]
pub(super) struct Contender {
    pub grade: Grade,
    pub dir: u32,
    pub entry: u32,
    pub has_slip: bool,
}

/// The best `limit` contenders and all that tie with the last of them. So what is kept does not depend on the order
/// in which they came, and ties can be settled later, by dearer means.
pub(super) struct Top {
    limit: usize,
    contenders: Vec<Contender>,
    trim_at: usize,
    /// A lower grade is out of the running.
    pub floor: Grade,
}

impl Top {
    /// Keeps at least one.
    pub fn new(limit: usize) -> Self {
        let limit = limit.max(1);
        Self { limit, contenders: Vec::new(), trim_at: limit, floor: 0 }
    }

    pub fn offer(&mut self, contender: Contender) {
        if contender.grade >= self.floor {
            self.contenders.push(contender);
            if self.contenders.len() >= self.trim_at {
                self.trim();
            }
        }
    }

    /// What is kept of these.
    pub fn of(contenders: impl IntoIterator<Item = Contender>, limit: usize) -> Vec<Contender> {
        Self { contenders: contenders.into_iter().collect(), ..Self::new(limit) }.finish()
    }

    pub fn finish(mut self) -> Vec<Contender> {
        self.trim();
        self.contenders
    }

    fn trim(&mut self) {
        if self.contenders.len() >= self.limit {
            self.floor = self.contenders.select_nth_unstable_by_key(self.limit - 1, |it| Reverse(it.grade)).1.grade;
            self.contenders.retain(|contender| contender.grade >= self.floor);
            self.trim_at = self.contenders.len() * 3 / 2 + 1;
        }
    }
}
