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

    fn chunk(&self) -> Vec<u8> {
        let mut events = self.0.clone();
        events.sort_by_key(|(tick, _)| *tick);
        let (mut body, mut now) = (Vec::new(), 0);
        for (tick, bytes) in events {
            let delta = tick - now;
            body.extend(
                [21, 14, 7].iter().filter(|&shift| delta >> shift > 0).map(|shift| (delta >> shift) as u8 | 0x80),
            );
            body.push(delta as u8 & 0x7f);
            body.extend(bytes);
            now = tick;
        }
        body.extend([0, 0xff, 0x2f, 0]);
        [&b"MTrk"[..], &(body.len() as u32).to_be_bytes(), &body].concat()
    }
}

pub fn file(format: u16, division: u16, tracks: &[Track]) -> Vec<u8> {
    let header = [format, tracks.len() as u16, division].map(u16::to_be_bytes).concat();
    [b"MThd\0\0\0\x06".to_vec(), header].into_iter().chain(tracks.iter().map(Track::chunk)).flatten().collect()
}
