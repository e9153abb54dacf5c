"""Guesses the Windows code page of text that is not Unicode.

charset-normalizer judges prose well, but our files often hold just one name among numbers, and on so little it is often
wrong. So it is shown only the words that matter, and chooses among the code pages in which they are spelt plausibly.
"""

import re

LANGUAGES = {"cp1252": "Western European", "cp949": "Korean", "cp1251": "Cyrillic", "gb18030": "Chinese"}

_SAMPLE_BYTES = 4000
_LEAST_SAMPLE_BYTES = 64  # the detector looks for no language in fewer than 32 letters
_PLAUSIBLE = 0.8  # the share of a text that must be spelt as its language usually is
_SURELY_KOREAN = 0.95  # three in five Chinese characters have the bytes of a Korean syllable
_KOREAN_WITH_HANJA = 0.5

_WORD = re.compile(rb"[\x80-\xff][\x40-\xff]{0,200}")
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")
_PAIR = re.compile(rb"[\x81-\xfe].", re.DOTALL)
_WIDE_SIGN = re.compile(rb"[\xa1-\xaf][\xa1-\xfe]")
_KOREAN_SYLLABLE = re.compile(rb"[\xb0-\xc8][\xa1-\xfe]")  # the 2,350 in daily use
_CHINESE_CHARACTER = re.compile(rb"[\xb0-\xd7][\xa1-\xfe]")  # the 3,755 in daily use
_CYRILLIC_WORD = re.compile("[\u0400-\u045f\u0490\u0491]+")
_SIGNS = "°±²³µ½¼¾×·€£§©®™№«»‘’“”„–—…•º¡¿\xa0"
_WESTERN_ALPHABETS = ("æøåäöüßé", "áðéíóúýþæöø", "àâçéèêëîïôùûœ", "áâãàçéêíóôõú", "áéíñóúü")


def guess_code_page(data: bytes) -> str:
    """One of LANGUAGES. A word or two can be plausible in several, and then Korean and Western come first."""
    sample = _words(data)
    korean, western = _share_of_pairs(sample, _KOREAN_SYLLABLE), _western_share(sample)
    if korean >= _SURELY_KOREAN and len(_KOREAN_SYLLABLE.findall(sample)) > 1:
        return "cp949"
    if western >= _PLAUSIBLE:
        return "cp1252"
    shares = {
        "cp1252": western,
        "cp949": korean,
        "cp1251": _cyrillic_share(sample),
        "gb18030": _share_of_pairs(sample, _CHINESE_CHARACTER),
    }
    plausible = [page for page, share in shares.items() if share >= _PLAUSIBLE]
    if not plausible and korean >= _KOREAN_WITH_HANJA:
        return "cp949"
    return _detect(sample, plausible) or max(shares, key=shares.__getitem__)


def _words(data: bytes) -> bytes:
    """From each byte that is not ASCII to the end of its word."""
    sample = b""
    for word in _WORD.finditer(data):
        sample += word[0] + b" "
        if len(sample) > _SAMPLE_BYTES:
            break
    return sample


def _detect(sample: bytes, pages: list[str]) -> str | None:
    from charset_normalizer import from_bytes  # slow to import, and most files are UTF-8

    repeated = sample * (1 + _LEAST_SAMPLE_BYTES // len(sample))
    best = from_bytes(repeated, cp_isolation=pages, threshold=1, preemptive_behaviour=False).best() if pages else None
    return best.encoding if best and best.encoding in pages else None


def _share_of_pairs(sample: bytes, usual: re.Pattern[bytes]) -> float:
    """In a code page with two bytes to a letter."""
    letters = [pair for pair in _PAIR.findall(sample) if not _WIDE_SIGN.fullmatch(pair)]
    return sum(bool(usual.fullmatch(pair)) for pair in letters) / max(len(letters), 1)


def _western_share(sample: bytes) -> float:
    """Accented letters come one or two at a time, or else from the alphabet of one language."""
    runs = _NOT_ASCII.findall(sample.decode("cp1252", "replace"))
    return sum(len(run) for run in runs if _is_western(run)) / sum(map(len, runs))


def _is_western(run: str) -> bool:
    letters = set(run.strip(_SIGNS).lower())
    return len(set(run)) <= 2 or any(letters <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)


def _cyrillic_share(sample: bytes) -> float:
    """Other scripts, read as Cyrillic, mix capitals and signs into their words."""
    runs = [run.strip(_SIGNS) for run in _NOT_ASCII.findall(sample.decode("cp1251", "replace"))]
    words = [run for run in runs if _CYRILLIC_WORD.fullmatch(run) and (run.isupper() or run[1:] == run[1:].lower())]
    return sum(map(len, words)) / max(sum(map(len, runs)), 1)
