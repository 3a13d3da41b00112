//! A score's key signatures and note names. They only spell results, and are no model's input.

use super::Score;
use crate::theory::KeySignature;

impl Score {
    /// Of several at one tick, the first that has any sharps or flats holds: drums and horns have none.
    pub(crate) fn with_key_signatures(self, mut key_signatures: Vec<(u64, KeySignature)>) -> Self {
        key_signatures.sort_by_key(|&(tick, signature)| (tick, signature == KeySignature::default()));
        key_signatures.dedup_by_key(|&mut (tick, _)| tick);
        Self { key_signatures, ..self }
    }

    pub(crate) fn key_signatures(&self) -> impl Iterator<Item = KeySignature> {
        self.key_signatures.iter().map(|&(_, signature)| signature)
    }

    pub(crate) fn key_signature(&self, tick: u64) -> KeySignature {
        let earlier = &self.key_signatures[..self.key_signatures.partition_point(|&(from, _)| from <= tick)];
        earlier.last().map(|&(_, signature)| signature).unwrap_or_default()
    }

    /// The same notes with no spelling and no key signature.
    pub(crate) fn unspelt(mut self) -> Self {
        self.notes.iter_mut().for_each(|note| note.name = None);
        self.with_key_signatures(Vec::new())
    }
}
