"""What a correlation's name says of the pair of measurements that it belongs to."""

import re

from yorklab.tables.columns.names import core, stem, words

_CORRELATION = re.compile(
    r"(?:err(?:or)?)?(?:(?P<sure>rho|[ck]orr?el[a-z]*?(?:ion|(?=[xyz]{2}$))|correl)|[ck]orr?|r)"
    r"(?:co?e?f+(?:icient)?)?(?P<axes>[xyz]{2}|[123]{2})?"
)
_LINK = re.compile(r"co?e?f+\w*|koeff\w*|err|errors?|v|vs|versus|and|of|between|value|mean")
_AXES = re.compile("[xyz]{2}|[123]{2}")


def is_correlation(name: str) -> bool:
    """Whether the name says so. "corr" or "r" with one other word does not: D47 corr, r (mm)."""
    found = [_CORRELATION.fullmatch(word) for word in words(name)]
    if not any(found):
        return name.startswith("rho")
    pair = pair_words(name)
    sure = any(match and match["sure"] for match in found) or "err" in name.lower()
    return bool(sure or not pair or (found[0] and (pair[1:] or _AXES.fullmatch(pair[0]))))


def is_bare(name: str) -> bool:
    """Whether a correlation's name is no more than "R", which may mean much else."""
    return words(name) == ("r",)


def pair_words(name: str) -> list[str]:
    """The words with which a correlation names its two measurements."""
    parts = [
        match["axes"] if (match := _CORRELATION.fullmatch(word)) else word.removeprefix("rho")
        for word in words(name)
    ]
    return [word for word in parts if word and not _LINK.fullmatch(word)]


def has_remark(name: str) -> bool:
    """Whether a rho's one other word cannot name a pair, as in "rho (Wetherill)"."""
    parts = pair_words(name)
    return name.lower().startswith("rho") and len(parts) == 1 and not _AXES.fullmatch(parts[0])


def names_pair(name: str, x: str, y: str, measured: list[str]) -> bool:
    """Whether `name` names x and y: in full, by their masses, or by their places in `measured`."""
    parts = pair_words(name)
    said = "".join(parts)
    if said in (stem(x) + stem(y), stem(y) + stem(x)):
        return True
    if _AXES.fullmatch(said):
        axes = dict(zip("xyz", measured, strict=False)) | {stem(n): n for n in measured}
        letters = said.translate(str.maketrans("123", "xyz"))
        return {x, y} == set(map(axes.get, letters))
    # A mass may be shortened: 6_38 for Pb206/U238.
    masses, of_x, of_y = (re.findall(r"\d+", " ".join(p)) for p in (parts, core(x), core(y)))
    return any(
        of_x and of_y and len(masses) == len(both) and all(map(str.endswith, both, masses))
        for both in (of_x + of_y, of_y + of_x)
    )
