//! The messages for damaged or unsupported audio.

use std::io;

use symphonia::core::codecs::audio::{AudioCodecParameters, well_known as codecs};
pub(super) use symphonia::core::errors::Error as Fault;

use crate::error::Error;

pub(super) fn unsupported(name: &str) -> Error {
    Error::malformed(format!("{name} is not supported; convert it to WAV, FLAC, MP3, Ogg Vorbis or AAC-LC"))
}

pub(super) fn codec_name(parameters: &AudioCodecParameters) -> &'static str {
    match parameters.codec {
        codecs::CODEC_ID_AAC if parameters.channels.as_ref().is_some_and(|channels| channels.count() > 2) => {
            "AAC with more than two channels"
        }
        codecs::CODEC_ID_AAC => "HE-AAC, like any AAC but AAC-LC,",
        codecs::CODEC_ID_OPUS => "Opus",
        codecs::CODEC_ID_SPEEX => "Speex",
        codecs::CODEC_ID_MP1 => "MP1",
        codecs::CODEC_ID_MP2 => "MP2",
        codecs::CODEC_ID_AC3 => "AC-3",
        codecs::CODEC_ID_EAC3 => "E-AC-3",
        codecs::CODEC_ID_DCA => "DTS",
        _ => "its codec",
    }
}

pub(super) fn is_cut_off(fault: &Fault) -> bool {
    matches!(fault, Fault::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof)
}

pub(super) fn damaged(fault: &Fault) -> Error {
    Error::malformed(match fault {
        _ if is_cut_off(fault) => "the audio is cut off before any sound".into(),
        Fault::Unsupported(why) if why.contains("moov") => {
            "this MP4 has no index; it is cut off, or came through a pipe with its index last".into()
        }
        Fault::Unsupported(why) if why.contains("no suitable format") => {
            "its content is in no known format of audio".into()
        }
        Fault::Unsupported(why) | Fault::DecodeError(why) | Fault::LimitError(why) => {
            format!("cannot be read as audio ({why})")
        }
        other => format!("cannot be read as audio ({other})"),
    })
}
