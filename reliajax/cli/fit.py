"""`reliajax fit`: the model that suits a file's kind of data, fitted to all of it or to each group."""

import argparse
import dataclasses
from typing import Any

from reliajax.names import public
from . import degradation, models, output, questions, reading, repairs
from .wording import with_flags

NAME = "fit"
SUMMARY = "Fit a model to life data, to repairs, to warranty claims with follow-ups, or to readings of degradation."


def _condition(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not (name.strip() and value.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=VALUE, such as celsius=50")
    return name.strip(), value.strip()


def register(parser: argparse.ArgumentParser) -> None:
    reading.add_file(
        parser,
        "a table with a header row: CSV, TSV, xlsx or Parquet",
        "reliajax fit pumps.xlsx --model best --report pumps.html",
    )
    add = models.add_flags(parser, best=True)
    add("--criterion", type=str.lower, choices=("aicc", "bic"), help="for --model best; default: aicc")
    add("--formula", help='the covariates that act on life, such as "arrhenius(celsius) + (1 | lot)"')
    add("--shape-formula", metavar="FORMULA", help="the same for the log of the shape")
    add("--p-formula", metavar="FORMULA", help="with --defective: the same for the logit of the defective share")
    meaning = "for --formula: the conditions of use; repeat it for each column, and for more values"
    add("--at", action="append", type=_condition, metavar="COLUMN=VALUE", help=meaning)
    add("--profile", metavar="FILE", help="for --formula: a table of the steps or ramps of stress")
    add("--profile-by", metavar="COLUMN", help="the column of both tables that says which units had which steps")
    repairs.add_flags(add)
    add("--modes", metavar="COLUMN", help="give each failure mode in this column a life of its own")
    meaning = "follow-ups: the family of the final mileage; default: lognormal"
    add("--usage-model", type=str.lower, choices=list(models.FAMILIES), metavar="FAMILY", help=meaning)
    add("--by", action="append", metavar="COLUMN", help="fit each group of rows apart")
    add("--horizon", type=float, metavar="TIME", help="with --by: how far ahead to count the failures to come")
    add("--since", metavar="SAVED.json", help="with --by: say what has changed since this saved fleet")
    questions.add_flags(add)
    models.add_level(add)
    methods = ("auto", "wald", "profile", "r*", "bootstrap", "calibrated")
    add("--method", default="auto", choices=methods, help="of the bounds; default: auto")
    degradation.add_flags(parser)
    output.add_flags(parser, table="the estimates, or with --by a row for each group", save=True)
    reading.add_flags(parser, every_kind=True)


def _has_formula(arguments: argparse.Namespace) -> bool:
    return bool(arguments.formula or arguments.shape_formula or arguments.p_formula)


def _process(arguments: argparse.Namespace) -> Any:
    """The process of repairs with its formula, if the flags ask for one."""
    is_whole = arguments.model in models.MODELS and arguments.model not in models.FAMILIES
    if arguments.kind == "exposure" and arguments.model is None:
        return public("ConstantRate")(arguments.formula)
    if not (
        _has_formula(arguments) and (is_whole or (arguments.kind == "repairs" and arguments.model in (None, "best")))
    ):
        return None
    if arguments.shape_formula or arguments.p_formula or arguments.defective or arguments.modes or arguments.profile:
        raise ValueError("A process of repairs takes only --formula. Leave out the flags that are for life data.")
    return (models.named(arguments.model) or public("PowerLaw"))(formula=arguments.formula)


def _check(arguments: argparse.Namespace) -> None:
    best, by = arguments.model == "best", arguments.by
    for wrong, message in (
        (
            best and arguments.fix,
            "--fix holds a parameter of one family. Name the family with --model, or leave out --fix.",
        ),
        (best and by, "--by fits one family to every group, so that they compare. Name the family with --model."),
        (
            arguments.criterion and not best,
            "--criterion says how --model best ranks the families. Add --model best, or leave it out.",
        ),
        (
            arguments.at and not _has_formula(arguments),
            "--at gives values to the columns of a formula. Add --formula, or leave it out.",
        ),
        (
            by and arguments.at and not (arguments.b_life or arguments.reliability),
            "With --by, --at gives the conditions of --b-life or --reliability. Add one of them, or leave it out.",
        ),
        (
            by and arguments.at and len(dict(arguments.at)) < len(arguments.at),
            "With --by, --at takes one value for each column. Run the command once for each set of conditions.",
        ),
        (
            arguments.profile and (arguments.defective or arguments.modes or arguments.kind not in (None, "life")),
            "--profile is for the lives of one family. Leave out --defective, --modes and --kind.",
        ),
        (
            not by and (arguments.since or arguments.horizon is not None),
            "--since and --horizon are for a fleet. Add --by; or use `reliajax changes` or `reliajax forecast`.",
        ),
        (
            arguments.horizon is not None and not 0 < arguments.horizon < float("inf"),
            "--horizon must be above 0, in the unit of the ages.",
        ),
        (arguments.profile and not arguments.formula, '--profile needs a --formula, such as "log(volts)".'),
        (arguments.profile_by and not arguments.profile, "--profile-by names a column of --profile. Add that too."),
    ):
        if wrong:
            raise ValueError(message)


def _model_for(data: Any, life: Any, arguments: argparse.Namespace) -> Any:
    """The model that the flags name, or else the usual one for this kind of data, with their families."""
    usual, named = public(data.usual_model), models.named(arguments.model)
    slots = [field.name for field in dataclasses.fields(usual) if not field.kw_only]
    is_life, is_whole = (
        isinstance(life, usual) or bool(arguments.modes),
        named is not None and arguments.model not in models.FAMILIES,
    )
    unsuited = {
        "--usage-model": arguments.usage_model and "usage" not in slots,
        "--defective": arguments.defective and not is_life,
        "--model": named and (is_life if is_whole else not slots),
    }
    if flag := next((flag for flag, wrong in unsuited.items() if wrong), None):
        raise ValueError(f"The file holds {data.kind}, to which {flag} does not apply. Leave it out, or give --kind.")
    if is_life or is_whole:
        return life if is_life else named()
    families = zip(slots, (named, models.named(arguments.usage_model)), strict=False)
    return usual(**{slot: family for slot, family in families if family})


def _conditions(pairs: list[tuple[str, str]] | None, model: Any, data: Any) -> dict[str, Any] | None:
    """`--at` as `at=`. A column that is named once keeps its value in every set."""
    if not pairs:
        return None
    at: dict[str, list[Any]] = {}
    columns = model.columns_beside(data)
    for name, text in pairs:
        numeric = name in model.covariates and columns[name].dtype.kind in "fiu"
        try:
            at.setdefault(name, []).append(float(text) if numeric else text)
        except ValueError:
            raise ValueError(f"--at gives {text!r} for {name!r}, which holds numbers. Write one such as 1.5.") from None
    return {name: values if len(values) > 1 else values[0] for name, values in at.items()}


def _ranked(data: Any, arguments: argparse.Namespace) -> Any:
    """The usual rivals for this kind of data, each as the other flags change it."""
    from reliajax.ranking import rank_models

    rivals = data.usual_rivals()
    if isinstance(data, public("DegradationData")):
        rivals = degradation.rivals(data, arguments)
    elif isinstance(rivals[0], public("Life")):
        if arguments.defective or _has_formula(arguments) or arguments.modes:
            rivals = [models.life_model(rival.family, arguments) for rival in rivals]
    elif arguments.formula:
        rivals = [changed for rival in rivals if (changed := models.with_formula(rival, arguments.formula))]
    ranked = rank_models(data, rivals, criterion=arguments.criterion or "aicc")
    ranked.table["note"] = ranked.table["note"].map(with_flags)
    return ranked


def run(arguments: argparse.Namespace) -> output.Outcome:
    import reliajax as rj
    from . import one_fit

    _check(arguments)
    best, by, fixed = arguments.model == "best", list(dict.fromkeys(arguments.by or ())), dict(arguments.fix)
    life = models.life_model(models.family(arguments.model), arguments)
    if degradation.is_asked(arguments):
        process = degradation.chosen(arguments)
    else:
        process = repairs.chosen(arguments) or _process(arguments)
    reader = process or (life if _has_formula(arguments) or arguments.modes else None)
    data = reading.read(arguments, keep=by, fleet=bool(by), model=reader, of_lives=not process)
    if not process and isinstance(data, rj.DegradationData):
        process = degradation.chosen(arguments)
    model, at = process or _model_for(data, life, arguments), _conditions(arguments.at, process or life, data)
    asked = questions.Asked(arguments.b_life, arguments.reliability, at, fixes=arguments.fixes)
    options = {"level": arguments.level, "method": arguments.method, "asked": asked}
    if by:
        from . import changes, groups

        since = changes.changes_since(arguments.since, arguments)[1] if arguments.since else None
        return groups.outcome(model, data, by, fixed, horizon=arguments.horizon, changes=since, **options)
    if best:
        ranking = _ranked(data, arguments)
        return one_fit.outcome(ranking.best, ranking=ranking, **options)
    if data.failures() == 0 and (bound := model.bound_without_failures(data, fixed, arguments.level)):
        if arguments.save:
            raise ValueError("With no failures there is a bound, but no fit for --save. Use --csv or --json.")
        return one_fit.without_failures(bound, data, asked)
    return one_fit.outcome(rj.fit(model, data, fixed=fixed), **options)
