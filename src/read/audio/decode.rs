//! Decoding a recording, packet by packet, into its chroma.

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};
use symphonia::core::codecs::audio::{AudioCodecParameters as Parameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::packet::Packet;

use super::faults::{Fault, codec_name, damaged, is_cut_off, unsupported};
use super::mix::Downmixer;
use super::packets::Packets;
use crate::chroma::{ChromaOptions, Chromagram, Transform};
use crate::error::{Error, Result, Warning};

/// A file may be this many seconds shorter than it says, since codecs pad their ends.
const SLACK: f64 = 0.1;
/// Reading ends after this many faults with no sound between them.
const MOST_FAULTS: usize = 1000;

/// The track that is analysed.
struct AudioTrack {
    id: u32,
    decoder: Box<dyn AudioDecoder>,
    /// As the file states it.
    seconds: Option<f64>,
    is_mp3: bool,
}

impl AudioTrack {
    fn of(format: &dyn FormatReader) -> Result<Self> {
        let track = format.default_track(TrackType::Audio).or(format.first_track(TrackType::Audio));
        let found = track.and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)));
        let (track, parameters) = found.ok_or_else(|| Error::malformed("it has no audio track of a known codec"))?;
        let decoder = decoder(parameters).map_err(|fault| match fault {
            Fault::Unsupported(_) => unsupported(codec_name(parameters)),
            fault => damaged(&fault),
        })?;
        // The length of bare frames is only guessed, from the first few.
        let is_mp3 = parameters.codec == CODEC_ID_MP3;
        let is_guessed =
            is_mp3 && track.delay.is_none() || parameters.codec == CODEC_ID_AAC && parameters.extra_data.is_none();
        let length = track.num_frames.zip(parameters.sample_rate).filter(|_| !is_guessed);
        Ok(Self { id: track.id, decoder, seconds: length.map(|(count, rate)| count as f64 / f64::from(rate)), is_mp3 })
    }

    /// Puts the packet's samples in `out`, and returns its rate. A decoder serves one rate and set of channels, so a
    /// new one takes over where those change, unless the packet is only damage that looks like a change.
    fn decode(&mut self, packet: &Packet, stated: Option<Parameters>, out: &mut Vec<Vec<f32>>) -> Result<u32, Fault> {
        let mut decode_with = |decoder: &mut dyn AudioDecoder| {
            let sound = decoder.decode(packet)?;
            sound.copy_to_vecs_planar(out);
            Ok(sound.spec().rate())
        };
        let own = self.decoder.codec_params().clone();
        let changed = stated.filter(|new| (new.sample_rate, &new.channels) != (own.sample_rate, &own.channels));
        let parameters = match changed {
            Some(new) => new,
            // The decoder of MP3 reads the header itself, and refuses one that has changed.
            None => match decode_with(&mut *self.decoder) {
                Err(Fault::DecodeError(why)) if self.is_mp3 && why.contains("signal spec") => own,
                decoded => return decoded,
            },
        };
        let mut new = decoder(&parameters)?;
        decode_with(&mut *new).inspect(|_| self.decoder = new)
    }
}

fn decoder(parameters: &Parameters) -> Result<Box<dyn AudioDecoder>, Fault> {
    symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default())
}

/// All that could be decoded.
pub(super) struct Decoded {
    transform: Transform,
    seconds: f64,
    stated: Option<f64>,
    warnings: Vec<Warning>,
    pub(super) is_cut_off: bool,
    pub(super) last_packet: Box<[u8]>,
}

impl Decoded {
    pub(super) fn finish(mut self) -> Chromagram {
        let cause = match self.stated {
            Some(stated) if stated > self.seconds + SLACK => {
                Some(format!("the audio is cut off or damaged: it ends here, and should last {stated:.1} s"))
            }
            None if self.is_cut_off => Some("the audio is cut off here".into()),
            _ => None,
        };
        self.warnings.extend(cause.map(|cause| Warning::new(cause).at(format!("{:.1} s", self.seconds))));
        self.transform.finish().with_warnings(self.warnings)
    }
}

/// What the format takes for one channel is `interleaved` of them.
pub(super) fn decode(
    format: Box<dyn FormatReader + '_>,
    interleaved: usize,
    options: &ChromaOptions,
) -> Result<Decoded> {
    let (mut track, mut transform, mut mixer) =
        (AudioTrack::of(&*format)?, Transform::new(options)?, Downmixer::new(interleaved));
    let mut packets = Packets::new(format);
    let (mut seconds, mut stated, mut last_packet) =
        (0.0, track.seconds.map(|seconds| seconds / interleaved as f64), Box::default());
    // The last packet's sound and rate; the first fault, and how many there are in all and since the last sound.
    let (mut channels, mut rate, mut first_fault, mut faults, mut in_a_row) =
        (Vec::<Vec<f32>>::new(), None, None, 0, 0);
    let ending = loop {
        let decoded = match packets.next() {
            Ok(Some((packet, _))) if packet.track_id != track.id => continue,
            Ok(Some((mut packet, parameters))) => {
                // All that follows an MP3's stated end would be trimmed, which is wrong for joined files.
                if track.is_mp3 {
                    packet.trim_end = Default::default();
                }
                let decoded = track.decode(&packet, parameters, &mut channels).map(|own| rate = Some(own));
                last_packet = packet.data;
                decoded
            }
            Ok(None) => break None,
            // Ogg streams may be joined end to end.
            Err(Fault::ResetRequired) if let Packets::Contained(format) = &packets => {
                (track, stated) = (AudioTrack::of(&**format)?, None);
                continue;
            }
            Err(fault @ Fault::DecodeError(_)) if in_a_row == 0 => {
                channels.clear();
                Err(fault)
            }
            Err(fault) => break Some(fault),
        };
        match decoded {
            Ok(()) => in_a_row = 0,
            Err(fault) if in_a_row == MOST_FAULTS => break Some(fault),
            Err(fault) => {
                first_fault.get_or_insert((seconds, fault));
                (faults, in_a_row) = (faults + 1, in_a_row + 1);
                // Silence in its place keeps the later times right.
                channels.iter_mut().for_each(|channel| channel.fill(0.0));
            }
        }
        if let Some(rate) = rate {
            let samples = mixer.mix(&channels);
            transform.push(samples, rate)?;
            seconds += samples.len() as f64 / f64::from(rate);
        }
    };
    let (is_cut_off, ending) = (ending.as_ref().is_some_and(is_cut_off), ending.filter(|fault| !is_cut_off(fault)));
    if let Some(fault) = first_fault.as_ref().map(|(_, fault)| fault).or(ending.as_ref()).filter(|_| rate.is_none()) {
        return Err(damaged(fault));
    }
    let warning = |time: f64, cause: String| Warning::new(cause).at(format!("{time:.1} s"));
    let silenced = format!("damaged audio is taken for silence ({faults} such packets in all)");
    let mut warnings = Vec::from_iter(first_fault.map(|(time, _)| warning(time, silenced)));
    warnings.extend(ending.map(|fault| warning(seconds, format!("the rest {}", damaged(&fault)))));
    Ok(Decoded { transform, seconds, stated, warnings, is_cut_off, last_packet })
}
