"""Text made comparable, whatever its case and accents."""

import unicodedata

_SIGNS = str.maketrans({"º": "°", "˚": "°", "µ": "u", "μ": "u", "−": "-", "”": '"', "″": '"'})


def fold(text: str) -> str:
    """Text in lower case, without accents or raised digits."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.translate(_SIGNS))
    return "".join(c for c in letters if not unicodedata.combining(c)).translate(_SIGNS).lower()


def squeezed(text: str) -> str:
    """Folded, and without its spaces."""
    return "".join(fold(text).split())
