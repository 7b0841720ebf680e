//! Each decoder gets valid content with a few changes, as if the checksum had let it through.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::super::{listing_format, memos, shard_format};
use super::sample;
use super::version_1::stored_files;
use crate::content::signature::Query;
use crate::filter::glob::PathFilter;
use crate::tree::listing::{Found, ScanDetail, ScanKey, Selection, Source};
use crate::util::codec::{Decoder, Encoder};

const HEADER_BYTES: usize = 32;

#[derive(Clone, Debug)]
enum Mutation {
    Set(u8),
    FlipBit(u8),
    Insert(Vec<u8>),
    Remove(usize),
    Repeat(usize),
    Truncate,
}

fn mutated(area: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let files = stored_files().into_iter().filter(|(path, _)| path.iter().any(|segment| segment == area));
    let contents: Vec<_> = files.map(|(_, bytes)| bytes[HEADER_BYTES..].to_vec()).collect();
    let huge_count = (1..12_usize).prop_map(|len| [vec![0xff; len], vec![1]].concat());
    let mutation = prop_oneof![
        4 => prop_oneof![0..6_u8, Just(b'/'), Just(b'.'), any::<u8>()].prop_map(Mutation::Set),
        4 => (0..8_u8).prop_map(Mutation::FlipBit),
        2 => prop_oneof![prop::collection::vec(any::<u8>(), 1..9), huge_count].prop_map(Mutation::Insert),
        1 => (1..40_usize).prop_map(Mutation::Remove),
        1 => (1..80_usize).prop_map(Mutation::Repeat),
        1 => Just(Mutation::Truncate),
    ];
    let mutations = prop::collection::vec((any::<Index>(), mutation), 1..4);
    (prop::sample::select(contents), mutations).prop_map(|(content, all)| all.into_iter().fold(content, mutate))
}

fn mutate(mut bytes: Vec<u8>, (at, mutation): (Index, Mutation)) -> Vec<u8> {
    if bytes.is_empty() {
        return bytes;
    }
    let (at, len) = (at.index(bytes.len()), bytes.len());
    match mutation {
        Mutation::Set(byte) => bytes[at] = byte,
        Mutation::FlipBit(bit) => bytes[at] ^= 1 << bit,
        Mutation::Insert(more) => drop(bytes.splice(at..at, more)),
        Mutation::Remove(count) => drop(bytes.drain(at..len.min(at + count))),
        Mutation::Repeat(count) => drop(bytes.splice(at..at, bytes[at..len.min(at + count)].to_vec())),
        Mutation::Truncate => bytes.truncate(at),
    }
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_listing_is_refused_or_is_a_whole_tree_under_its_root(content in mutated("listings")) {
        let minimal = ScanKey { detail: ScanDetail::Minimal, ..sample::key() };
        for key in [sample::key(), minimal] {
            let Some(listing) = listing_format::decode(&mut Decoder(&content), &key, &sample::env()) else { continue };
            let everything = PathFilter::everything().unwrap();
            let mut selection = Selection::new(Source::Listing(&listing), &everything);
            while let Some(found) = selection.next().unwrap() {
                let Found::Span(span) = found else { continue };
                for path in span.matches().map(|index| span.dir.path_of(index)) {
                    prop_assert!(path.split('/').all(|name| !["", ".", ".."].contains(&name)), "{path}");
                }
            }
            let mut out = Encoder::default();
            listing_format::encode(&mut out, &listing);
            let again = listing_format::decode(&mut Decoder(&out.0), &key, &sample::env()).unwrap();
            prop_assert_eq!(sample::describe(&again), sample::describe(&listing));
        }
    }

    #[test]
    fn signatures_are_refused_or_can_be_found_and_tested(content in mutated("signatures")) {
        let query = Query::new(&regex_syntax::parse("loadProfile").unwrap(), false).unwrap();
        for (_, dir) in shard_format::decode(&mut Decoder(&content)).unwrap_or_default() {
            for file in dir.iter() {
                prop_assert_eq!(dir.find(file.name, &mut 0).map(|found| found.stamp), Some(file.stamp));
                std::hint::black_box(file.signature.map(|signature| query.may_match(signature)));
            }
        }
    }

    #[test]
    fn a_memo_is_refused_or_is_written_back_the_same(content in mutated("memos")) {
        if let Some(kept) = memos::decode(&mut Decoder(&content)) {
            let again = memos::decode(&mut Decoder(&memos::encode(&kept).0)).unwrap();
            prop_assert_eq!((again.path, again.state, again.time, again.value), (kept.path, kept.state, kept.time, kept.value));
        }
    }
}
