r"""The character sets of library catalogues. Importing this registers them as codecs.

>>> b"M\xc9uller".decode("mab2")
'Müller'
>>> "Dvořák".encode("marc-8")
b'Dvo\xe9r\xe2ak'
"""

import codecs as _python_codecs

from . import _codecs, _native
from ._compare import Difference, Side, Total, Totals, compare
from ._files import Converted, LossWarning, convert, convert_file
from ._mappings import Charset, charsets, use_mappings
from ._native import ConversionError, Detection, Problem, Summary, decode, detect, encode, fold, repair
from ._options import FileOptions, Options, ReadingOptions
from ._records import Field, Record, Records, Subfield, records
from ._repair import repair_all

__all__ = [
    "Charset",
    "ConversionError",
    "Converted",
    "Detection",
    "Difference",
    "Field",
    "FileOptions",
    "LossWarning",
    "Options",
    "Problem",
    "ReadingOptions",
    "Record",
    "Records",
    "Side",
    "Subfield",
    "Summary",
    "Total",
    "Totals",
    "charsets",
    "compare",
    "convert",
    "convert_file",
    "decode",
    "detect",
    "encode",
    "fold",
    "records",
    "repair",
    "repair_all",
    "use_mappings",
]
__version__: str = _native.VERSION

_python_codecs.register(_codecs.search)
