"""`reliajax ageing`: is new better than used, and for which of two products the more?"""

import argparse
from typing import Any

from reliajax.cautions import counted
from reliajax.errors import DataError
from . import models, output, reading
from .wording import with_flags

NAME = "ageing"
SUMMARY = (
    "Test whether new units are better than used ones, or which of two products ages more. It needs complete lives."
)


def register(parser: argparse.ArgumentParser) -> None:
    reading.add_file(
        parser, "a table of the ages at which units failed", "reliajax ageing seals.csv --by vendor --report seals.html"
    )
    add = parser.add_argument_group("test").add_argument
    add("--by", metavar="COLUMN", help="compare the two groups in this column; without it, all rows are one sample")
    meaning = "for --by: the group to test, or twice for two to compare, in order"
    add("--group", action="append", metavar="NAME", help=meaning)
    add("--age", type=float, help="compare new units with used ones of this age only")
    meaning = "greater: new is better, or more so in the first group. It is the default, but two groups that --group "
    add("--alternative", choices=("greater", "less", "two-sided"), help=meaning + "did not put in order get two-sided")
    models.add_level(add)
    add("--method", default="auto", choices=("auto", "asymptotic"), help="auto resamples; asymptotic is for thousands")
    output.add_flags(parser, table="each sample's measure of ageing")
    reading.add_flags(parser)


def _samples(data: Any, by: str, wanted: list[str] | None) -> dict[str, Any]:
    """The groups to test. Each keeps every row, the others with count 0, so that an error names the right one."""
    import numpy as np

    from reliajax.results.display import group_name
    from reliajax.results.fleet.keys import group_codes
    from reliajax.tables.names import listed

    codes, labels = group_codes({by: data[by]})
    names = list(map(group_name, labels))
    if wanted is None and len(names) != 2:
        raise DataError(
            f"{by!r} has {counted(len(names), 'group')}: {listed(names)}. Name one to test, or two to "
            "compare, with --group."
        )
    if unknown := [name for name in wanted or () if name not in names]:
        raise DataError(f"{by!r} has no group {unknown[0]!r}. It has {listed(names)}.")
    samples = {}
    for name in wanted or names:
        samples[name] = data.with_fields(count=np.where(codes == names.index(name), data.count, 0.0))
        samples[name].source = data.source
    return samples


def run(arguments: argparse.Namespace) -> output.Outcome:
    import reliajax as rj

    by, wanted = arguments.by, arguments.group
    if wanted and (not by or len(wanted) > 2 or len(set(wanted)) < len(wanted)):
        raise ValueError("--group names one group, or two different ones, of the column that --by gives.")
    data = reading.read(arguments, keep=[by] if by else ())
    if not isinstance(data, rj.LifeData):
        raise DataError(
            "The ageing tests need the lives of separate units, and the file holds repairs or follow-ups. Use "
            "`reliajax fit`, or give --kind life."
        )
    samples: dict[str, Any] = _samples(data, by, wanted) if by else {data.roles.get("time") or "the sample": data}
    options: dict[str, Any] = {"age": arguments.age, "level": arguments.level}
    options["alternative"] = arguments.alternative or ("two-sided" if by and not wanted else "greater")
    options |= {} if arguments.method == "auto" else {"method": arguments.method}
    if len(samples) == 2:
        first, second = samples.values()
        result = rj.more_nbu_test(first, second, names=list(samples), **options)
    else:
        [(name, sample)] = samples.items()
        sample.name = name
        result = rj.nbu_test(sample, **options)
    test = {key: getattr(result, key) for key in ("statistic", "z", "pvalue", "alternative", "method", "age")}

    def json() -> dict[str, Any]:
        about = {"verdict": result.verdict, "source": with_flags(str(data.source)), "level": arguments.level}
        return test | about | {"measures": result.measures.to_dict(orient="index")}

    def table() -> Any:
        measures = result.measures.rename_axis("sample").reset_index()
        return measures.assign(
            method=result.measures.columns.name, alternative=result.alternative, pvalue=result.pvalue
        )

    def report() -> Any:
        from reliajax.report.ageing import ageing_report

        return ageing_report(result, data)

    return output.Outcome(lambda: f"{output.how_read(data)}\n\n{result!r}", json, table, report)
