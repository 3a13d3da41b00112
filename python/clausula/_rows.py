"""The ends of phrases, and notes with their roles, as the commands `cadences` and `notes` list them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PhraseEnd:
    """The end of a phrase, at its chord of arrival."""

    start_quarter: float | None
    start_sec: float
    measure: int | None
    beat: float | None
    cadence: str | None
    """`PAC`, `IAC`, `HC`, `DC`, `EC` or `PC`, if it has a cadence."""
    key: str
    confidence: float
    """The probability that this cadence, or else the end of a phrase, is within a quarter note of here."""


@dataclass(frozen=True)
class Note:
    """One note, with what it is to its chord."""

    start_quarter: float | None
    end_quarter: float | None
    start_sec: float
    end_sec: float
    measure: int | None
    beat: float | None
    track: int
    pitch: int
    name: str
    """With its octave: `F#4`."""
    chord: str
    """In Harte syntax. A held note is a suspension or a pedal point in a later chord than it starts in."""
    role: str
    """Its place in the chord, such as `third`, or its kind of non-chord tone, such as `passing`."""
    figures: str | None
    """Those of a suspension: `4-3`."""
    suspended_quarter: float | None
    """When the chord changes under a suspension."""
