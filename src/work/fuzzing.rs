//! The fuzz target for a round's state, whose checksum is right, and for the payloads that it points to.

#![expect(clippy::unwrap_used, reason = "a target that cannot be set up should stop the fuzzer")]

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::round::RoundState;
use super::{Folder, Payload, plain};

pub fn file(bytes: &[u8], path: &Path) {
    std::fs::write(path.join("board"), [bytes, &xxh3_64(bytes).to_le_bytes()].concat()).unwrap();
    let folder = Folder::new(path);
    let Ok(board) = folder.load::<RoundState>("board") else { return };
    for payload in board.results.values().chain(board.lists.values().flatten()) {
        _ = (folder.read_part(payload, 3..9), folder.map(payload));
        for inner in folder.value::<Vec<Payload>>(payload).unwrap_or_default() {
            _ = folder.read(&inner);
        }
    }
}

pub fn seeds(path: &Path) -> Vec<Vec<u8>> {
    let folder = Folder::new(path);
    let [inline, stored] = [99, 0].map(|most| folder.keep(b"the result of a step", most).unwrap());
    let list = folder.keep(&plain::to_bytes(&vec![&inline, &stored]), 99).unwrap();
    let board = RoundState {
        tasks: 2,
        steps: ["sort".to_owned()].into(),
        results: [("read".to_owned(), inline), ("plan".to_owned(), stored)].into(),
        lists: [("sort".to_owned(), vec![list])].into(),
    };
    folder.save("board", &board).unwrap();
    vec![plain::to_bytes(&board)]
}
