//! Demuxing packets. In bare MP3 and AAC each has its own header, and joined files may change rate or channels midway.

use symphonia::core::audio::layouts::{CHANNEL_LAYOUT_MONO, CHANNEL_LAYOUT_STEREO};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;
use symphonia::core::formats::FormatReader;
use symphonia::core::formats::well_known::FORMAT_ID_ADTS;
use symphonia::core::io::{MediaSourceStream, ReadBytes};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::faults::Fault;

/// The sample rates that a header of ADTS can name.
const RATES: [u32; 13] =
    [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8_000, 7_350];
const SAMPLES: Duration = Duration::new(1024);

pub(super) enum Packets<'a> {
    Contained(Box<dyn FormatReader + 'a>),
    /// symphonia's reader of ADTS heeds only the first header, and gives the packets without theirs.
    Adts(MediaSourceStream<'a>),
}

impl<'a> Packets<'a> {
    pub(super) fn new(format: Box<dyn FormatReader + 'a>) -> Self {
        let is_adts = format.format_info().format == FORMAT_ID_ADTS;
        if is_adts { Self::Adts(format.into_inner()) } else { Self::Contained(format) }
    }

    /// The next, with what its decoder needs to be told, if the packet has been parted from that.
    pub(super) fn next(&mut self) -> Result<Option<(Packet, Option<AudioCodecParameters>)>, Fault> {
        match self {
            Self::Contained(format) => Ok(format.next_packet()?.map(|packet| (packet, None))),
            Self::Adts(stream) => {
                let Some((parameters, length)) = header(stream)? else { return Ok(None) };
                let packet = Packet::new(0, Timestamp::ZERO, SAMPLES, stream.read_boxed_slice_exact(length)?);
                Ok(Some((packet, Some(parameters))))
            }
        }
    }
}

/// Reads on to the end of the next header of ADTS, and returns it with the length of its packet.
fn header(stream: &mut MediaSourceStream<'_>) -> Result<Option<(AudioCodecParameters, usize)>, Fault> {
    let mut window = 0_u128;
    loop {
        window = match stream.read_byte() {
            Ok(byte) => window << 8 | u128::from(byte),
            Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        // The tag of a joined file may hold a picture, and so anything.
        if let [.., b'I', b'D', b'3', 2..=4, 0, _, a @ ..0x80, b @ ..0x80, c @ ..0x80, d @ ..0x80] =
            window.to_be_bytes()
        {
            stream.ignore_bytes([a, b, c, d].iter().fold(0, |above, &seven| above << 7 | u64::from(seven)))?;
            window = 0;
        }
        // The last 56 bits, counted from the first of them.
        let field = |first: u32, bits: u32| (window >> (56 - first - bits)) as usize & ((1 << bits) - 1);
        let size = if field(15, 1) == 1 { 7 } else { 9 };
        let is_header = field(0, 12) == 0xfff && field(13, 2) == 0 && field(30, 13) >= size;
        if let Some(&rate) = RATES.get(field(18, 4)).filter(|_| is_header) {
            let mut parameters = AudioCodecParameters::new();
            parameters.for_codec(CODEC_ID_AAC).with_sample_rate(rate);
            parameters.channels = match field(23, 3) {
                1 => Some(CHANNEL_LAYOUT_MONO),
                2 => Some(CHANNEL_LAYOUT_STEREO),
                _ => None,
            };
            stream.ignore_bytes(size as u64 - 7)?;
            return Ok(Some((parameters, field(30, 13) - size)));
        }
    }
}
