use super::file::FileSearcher;
use super::file_types::TypeFilter;
use super::options::GrepOptions;
use super::pattern::Pattern;
use crate::content::text::Encoding;
use crate::util::cancel::Cancel;

/// A call's options, checked and compiled.
pub(super) struct Request<'a> {
    pub options: &'a GrepOptions,
    pub pattern: Pattern,
    pub types: Option<TypeFilter>,
    pub encoding: Option<&'static Encoding>,
    pub cancel: &'a Cancel,
}

impl Request<'_> {
    pub fn searcher(&self) -> FileSearcher<'_> {
        FileSearcher::new(&self.pattern, self.options, self.encoding, self.cancel)
    }
}
