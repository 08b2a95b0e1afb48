"""The library's advice names Python options. Here it is put in terms of flags."""

import re

_OPTIONS = (
    "kind|time|failed|censored|count|inspected|entry|limit|lower|upper|start|end|as_of|run_out|system|value|event|gaps|usage|unit|"
    "failure_values|survivor_values|left_values|interval_values|sheet|header_row|encoding|separator|decimal|"
    "dayfirst|returns|returns_sheet|by|"
    "first_period|failures|warranty|lot|shipped|shipped_on|returned|returned_on|method|future|period|formula|at"
)
_QUOTED = r"""(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")"""
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_PHRASES = {
    "rj.weibayes(data, shape=...)": "--fix shape=VALUE",
    "Read the table with rj.read, and give": "Give",
    "Read it with rj.read_nevada": "Give it to `reliajax forecast`",
    "rj.read(..., kind='repairs')": "--kind repairs",
    "use rj.fit(rj.Weibull, data, fixed={'shape': ...})": "give each unit's age when last seen working",
    "fit rj.Weibull instead": "use reliajax fit instead",
    "a family whose lives begin at 0, such as rj.Weibull": "a family whose lives begin at 0, such as --model weibull",
    "give the warranty to rj.read_nevada too": "use a Nevada chart, with --warranty",
    "b_life(10, at={...})": "--at COLUMN=VALUE",
    "Give age=, the age that each row's units have now, or would have if they had not failed.": "Use a Nevada chart.",
    " For a new unit, use reliability().": "",
    "or None for all": "or leave it out",
    "rj.fit_many": "--by",
    "names them as by=": "names them as --profile-by",
    "rj.posterior": "a posterior (in Python)",
    "failed=True": "--all-failed",
}
_PATTERN = "|".join(
    [
        rf"(?<!\w){_QUOTED}(?!\w)",  # the user's own text
        rf"(?P<phrase>{'|'.join(map(re.escape, _PHRASES))})",
        rf"(?:\b(?P<holder>fixed|at)=|(?<=It needs ))\{{(?P<pairs>(?:{_QUOTED}|[^{{}}])*)\}}",
        r"(?P<index> \(index \d+\))",
        rf"\b(?:formula|unit)={_QUOTED}\)",  # part of a model's name or of a formula
        rf"\b(?P<listing>\w+_values|value)=\[(?P<values>(?:{_QUOTED}|[^\]])*)\]",
        rf"(?<![\w-])(?P<option>{_OPTIONS})=(?P<value>{_QUOTED}|True|False|{_NUMBER})?(?!\.?\w)",
        r"(?:^|(?<=^In ))(?P<subject>at|as_of|header_row)(?= is | gives |[:,])",
    ]
)


def _argument(literal: str) -> str:
    """A Python value as it is typed in a shell. Double quotes work on Windows too."""
    import ast

    try:
        text = str(ast.literal_eval(literal))
    except (SyntaxError, ValueError):
        return literal
    if re.fullmatch(r"-\d+|\w[\w.:/=-]*", text):
        return text
    return literal if re.search(r'["$`\\!]', text) else f'"{text}"'


def _pairs(flag: str, pairs: str) -> str:
    found = re.findall(rf"({_QUOTED}): ({_NUMBER})?", pairs) or [("'NAME'", "")]
    quoted = (f"{name[:-1]}={value or 'VALUE'}{name[-1]}" for name, value in found)
    return " ".join(f"{flag} {_argument(each)}" for each in quoted)


def _reworded(found: re.Match[str]) -> str:
    if found["phrase"]:
        return _PHRASES[found["phrase"]]
    if found["pairs"] is not None:
        return _pairs("--fix" if found["holder"] == "fixed" else "--at", found["pairs"])
    if found["listing"]:
        values = re.findall(f"{_QUOTED}|{_NUMBER}", found["values"])
        return " ".join(f"--{found['listing'].replace('_', '-')} {_argument(value)}" for value in values)
    if found["index"]:
        return " of the data"
    if not (option := found["option"] or found["subject"]):
        return found.group()
    flag, value = option.replace("_", "-"), found["value"]
    if value == "False":
        return f"--no-{flag}" if option in ("dayfirst", "gaps") else f"--{flag} none"
    return f"--{flag}" if value in (None, "True") else f"--{flag} {_argument(value)}"


def with_flags(text: str) -> str:
    """The text with `decimal=','` as `--decimal ","`, and so on. What it quotes from the user's file is left alone."""
    return re.sub(_PATTERN, _reworded, text)
