use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    File = 1,
    Dir = 2,
    Symlink = 3,
}

/// One name in a directory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    start: u32,
    len: u16,
    /// For a link that was followed, the type of its target.
    pub file_type: FileType,
    pub is_link: bool,
}

/// One directory's entries, sorted by name. A repaired listing shares the unchanged ones with its predecessor.
#[derive(Debug, Default)]
pub(crate) struct Dir {
    /// Relative to the root: empty, or ending in `/`.
    pub path: Box<str>,
    /// How many `/` the path has.
    pub depth: u32,
    names: String,
    pub entries: Vec<Entry>,
    /// A word for each entry, which the fuzzy search fills on first use.
    pub masks: OnceLock<Box<[u64]>>,
}

impl Dir {
    pub fn new(path: Box<str>) -> Self {
        Self { depth: path.bytes().filter(|&byte| byte == b'/').count() as u32, path, ..Self::default() }
    }

    /// Adds an entry, which must sort after the others.
    pub fn push(&mut self, name: &str, file_type: FileType, is_link: bool) {
        self.entries.push(Entry { start: self.names.len() as u32, len: name.len() as u16, file_type, is_link });
        self.names.push_str(name);
    }

    pub fn name(&self, entry: Entry) -> &str {
        &self.names[entry.start as usize..][..entry.len as usize]
    }
}
