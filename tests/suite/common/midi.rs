//! MIDI files, written byte by byte from the standard.

/// Ticks in a quarter note.
pub const Q: u32 = 480;

#[derive(Clone, Default)]
pub struct Track(Vec<(u32, Vec<u8>)>);

impl Track {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn event(mut self, tick: u32, bytes: &[u8]) -> Self {
        self.0.push((tick, bytes.to_vec()));
        self
    }

    pub fn on_channel(self, channel: u8, start: u32, end: u32, pitches: &[u8]) -> Self {
        pitches.iter().fold(self, |track, &pitch| {
            track.event(start, &[0x90 + channel - 1, pitch, 80]).event(end, &[0x80 + channel - 1, pitch, 0])
        })
    }

    pub fn notes(self, start: u32, end: u32, pitches: &[u8]) -> Self {
        self.on_channel(1, start, end, pitches)
    }

    /// One chord after another, from tick 0.
    pub fn chords(length: u32, chords: &[&[u8]]) -> Self {
        chords.iter().zip(0..).fold(Self::new(), |track, (chord, n)| track.notes(n * length, (n + 1) * length, chord))
    }

    pub fn tempo(self, tick: u32, quarters_a_minute: u32) -> Self {
        let [_, a, b, c] = (60_000_000 / quarters_a_minute).to_be_bytes();
        self.event(tick, &[0xff, 0x51, 3, a, b, c])
    }

    pub fn metre(self, tick: u32, numerator: u8, denominator: u8) -> Self {
        self.event(tick, &[0xff, 0x58, 4, numerator, denominator.ilog2() as u8, 24, 8])
    }

    /// A format 0 file.
    pub fn file(self) -> Vec<u8> {
        file(0, Q as u16, &[self])
    }

    pub fn control(self, tick: u32, number: u8, value: u8) -> Self {
        self.event(tick, &[0xb0, number, value])
    }

    pub fn name(self, name: impl AsRef<[u8]>) -> Self {
        self.event(0, &[&[0xff, 3, name.as_ref().len() as u8], name.as_ref()].concat())
    }

    /// `data` is what lies between `F0` and `F7`.
    pub fn exclusive(self, tick: u32, data: &[u8]) -> Self {
        self.event(tick, &[&[0xf0, data.len() as u8 + 1], data, &[0xf7]].concat())
    }

    pub fn merged(tracks: &[Self]) -> Self {
        Self(tracks.iter().flat_map(|track| track.0.clone()).collect())
    }

    /// Each event's delta and bytes, the end of the track last.
    pub fn deltas(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        let mut events = self.0.clone();
        events.sort_by_key(|(tick, _)| *tick);
        let mut now = 0;
        let timed = events.into_iter().map(|(tick, bytes)| (number(tick - std::mem::replace(&mut now, tick)), bytes));
        timed.chain([(vec![0], vec![0xff, 0x2f, 0])]).collect()
    }

    pub fn chunk(&self) -> Vec<u8> {
        chunk(&self.deltas())
    }
}

/// A variable-length number.
pub fn number(value: u32) -> Vec<u8> {
    let leading =
        [28, 21, 14, 7].into_iter().filter(|shift| value >> shift > 0).map(|shift| (value >> shift) as u8 | 0x80);
    leading.chain([value as u8 & 0x7f]).collect()
}

pub fn chunk(events: &[(Vec<u8>, Vec<u8>)]) -> Vec<u8> {
    let body: Vec<u8> = events.iter().flat_map(|(delta, bytes)| [&delta[..], bytes].concat()).collect();
    [&b"MTrk"[..], &(body.len() as u32).to_be_bytes(), &body].concat()
}

pub fn header(format: u16, tracks: usize, division: u16) -> Vec<u8> {
    [b"MThd\0\0\0\x06".to_vec(), [format, tracks as u16, division].map(u16::to_be_bytes).concat()].concat()
}

pub fn file(format: u16, division: u16, tracks: &[Track]) -> Vec<u8> {
    [header(format, tracks.len(), division)].into_iter().chain(tracks.iter().map(Track::chunk)).flatten().collect()
}
