//! Sorting a corpus's pieces by their folders.

/// For each piece, given by its corpus and its id, the first folder in which the pieces differ, if it lies in one.
/// None has a group if each would be its own.
pub(super) fn by_folder<'a>(pieces: &[[&'a str; 2]]) -> Vec<Option<&'a str>> {
    let folder = |&[corpus, id]: &[&'a str; 2], depth: usize| {
        let folders = id.rsplit_once('/').into_iter().flat_map(|(folders, _)| folders.split('/'));
        [corpus].into_iter().chain(folders).nth(depth)
    };
    let is_shared = |&depth: &usize| {
        let first = pieces.first().and_then(|first| folder(first, depth));
        first.is_some() && pieces.iter().all(|piece| folder(piece, depth) == first)
    };
    let depth = (0..).take_while(is_shared).count();
    let groups: Vec<_> = pieces.iter().map(|piece| folder(piece, depth)).collect();
    let count = groups.chunk_by(|a, b| a == b).filter(|run| run[0].is_some()).count();
    if count < pieces.len() { groups } else { vec![None; pieces.len()] }
}
