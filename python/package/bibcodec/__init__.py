r"""The character sets of library catalogues. Importing this registers them as codecs.

>>> b"M\xc9uller".decode("mab2")
'Müller'
>>> "Dvořák".encode("marc-8")
b'Dvo\xe9r\xe2ak'
"""

import codecs as _python_codecs

from . import _codecs, _native
from ._files import LossWarning, convert_file
from ._mappings import use_mappings
from ._native import ConversionError, Detection, Problem, Summary, decode, detect, encode, fold, repair
from ._options import Options

__all__ = [
    "ConversionError",
    "Detection",
    "LossWarning",
    "Options",
    "Problem",
    "Summary",
    "convert_file",
    "decode",
    "detect",
    "encode",
    "fold",
    "repair",
    "use_mappings",
]
__version__: str = _native.VERSION

_python_codecs.register(_codecs.search)
