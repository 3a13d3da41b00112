"""A harmony analyser: MIDI or scores in; keys, chords and Roman numerals out; and keys from audio.

>>> import clausula
>>> analysis = clausula.analyze("corpora/examples/bwv269.mid")
>>> analysis.key, [stretch.roman for stretch in analysis.stretches[:3]]
('G major', ['I', 'IV6', 'V6'])
"""

from clausula._analysis import Analysis, RunnerUp, Stretch, analyze
from clausula._errors import ClausulaWarning, Error, InputError, OptionError
from clausula._keys import KeyRegion, Keys, find_key
from clausula._learning import Evaluation, evaluate_chords, evaluate_key, train_chords, train_key
from clausula._model import Model
from clausula._native import VERSION
from clausula._rows import Note, PhraseEnd

__version__ = VERSION
__all__ = [
    "Analysis",
    "ClausulaWarning",
    "Error",
    "Evaluation",
    "InputError",
    "KeyRegion",
    "Keys",
    "Model",
    "Note",
    "OptionError",
    "PhraseEnd",
    "RunnerUp",
    "Stretch",
    "analyze",
    "evaluate_chords",
    "evaluate_key",
    "find_key",
    "train_chords",
    "train_key",
]
