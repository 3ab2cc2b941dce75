"""Which columns of someone's results are error rates, and which hold the counts behind them."""

import re
from typing import Literal, NamedTuple

Rate = Literal["ber", "fer"]

_FRAME = r"(frame|block|packet|(code)?word)"
_ABBREVIATION = re.compile(r"(?<![A-Z])(BER|FER|BLER)")
_RATE_WORD = {
    "ber": r"bit ?error ?(rate|ratio|prob[a-z]*)|ber|^p ?b$",
    "fer": rf"{_FRAME} ?error ?(rate|ratio|prob[a-z]*)|\b(fer|bler)|(fer|bler)\b"
    r"|\bwer\b|^per\b(?! (bit|sym|frame))|\bper$",
}
# These only happen to contain one of the abbreviations.
_ORDINARY_WORD = re.compile(
    r"\b(number|fiber|[a-z]*ember|october|chamber|amber|caliber|subscriber|bernoulli|berlekamp"
    r"|buffer|transfer|offer|[a-z]{0,2}efer|differ|infer|wafer|scrambler|assembler|doubler)s?\b"
)
_THEORY = r"theor\w*|ideal|\w*bounds?|approx\w*"
_STATISTIC = (
    r"ci\d*|conf(idence|int)?|interval|st(d|dev|ddev|derr)|deviation|variance|uncertainty|errorbars?|±"
    r"|low(er)?|high(er)?|upper|(un)?detected|9[059]%"
)
_PERHAPS_STATISTIC = (
    r"sd|se|sem|sigma|var|dev|err(or)?s?|lo|hi|[lu]b|[lu]cl|min|max|count|n|num|margin|delta|pm"
)
"""In "BER sd" beside "BER" it is; beside "BER hd" it is a soft decoder."""
_FILLER = r"mean|avg|average|sim(ulated)?|meas(ured)?|est(imated?)?|%|percent|log10"

_HOW_MANY = (
    r"(n|no|nb|nr|num|number|total|tot|count|cnt|of|sent|tx|transmitted|sim|simulated|tested|info|data)"
)
_ERRORS = r"err(or)?s?"
_COUNT_NAMES = {
    "ber": (r"bits|(?<=\w)bit|bit(?=\w)", rf"bits?{_ERRORS}|{_ERRORS}bits|be"),
    "fer": (rf"{_FRAME}s|{_FRAME}(?=\w)|fra", rf"{_FRAME}s?{_ERRORS}|{_ERRORS}{_FRAME}s|fe"),
}
"""Of the trials and of the errors."""


class RateColumn(NamedTuple):
    rate: Rate
    column: int
    qualifier: tuple[str, ...]
    """The other words of its name, which tell it from the other columns of its rate."""


def _words(name: str) -> str:
    """In lower case, with a space between words however they were joined."""
    name = _ABBREVIATION.sub(r" \g<0> ", name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower()
    name = _ORDINARY_WORD.sub(" ", re.sub(r"\+/?-", "±", name))
    return " ".join(re.findall(r"9[059]%|\w+(?:=[\w.]+)?|[±%]", name))


def rate_columns(header: list[str]) -> list[RateColumn]:
    """Without intervals and deviations; and without theory, unless there is nothing else."""
    found = []
    for column, name in enumerate(header):
        for rate in ("ber", "fer"):
            rest, matches = re.subn(_RATE_WORD[rate], " ", _words(name), count=1)
            if matches:
                found.append(RateColumn(rate, column, _without(tuple(rest.split()), _FILLER)))
                break
    names = {(one.rate, one.qualifier) for one in found}

    def is_statistic(one: RateColumn) -> bool:
        plain = _without(one.qualifier, _PERHAPS_STATISTIC)
        has_its_rate_beside = plain != one.qualifier and (one.rate, plain) in names
        return has_its_rate_beside or _without(one.qualifier, _STATISTIC) != one.qualifier

    rates = [one for one in found if not is_statistic(one)]
    measured = [one for one in rates if _without(one.qualifier, _THEORY) == one.qualifier]
    return measured or [one for one in found if _without(one.qualifier, _THEORY) != one.qualifier]


def names_a_rate(name: str) -> bool:
    return any(re.search(pattern, _words(name)) for pattern in _RATE_WORD.values())


def _without(words: tuple[str, ...], pattern: str) -> tuple[str, ...]:
    return tuple(word for word in words if not re.fullmatch(pattern, word))


def count_columns(header: list[str], rate: Rate, qualifier: tuple[str, ...] = ()) -> tuple[list[int], ...]:
    """Those of trials, of this rate's errors, and of errors of no stated kind."""

    def find(pattern: str) -> list[int]:
        whole = re.compile(rf"{_HOW_MANY}*({pattern}){_HOW_MANY}*")
        names = ["".join(word for word in _words(name).split() if word not in qualifier) for name in header]
        return [column for column, name in enumerate(names) if whole.fullmatch(name)]

    trials, errors = _COUNT_NAMES[rate]
    return find(trials), find(errors), find(_ERRORS)
