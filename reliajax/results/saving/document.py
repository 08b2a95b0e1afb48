"""The file around a saved result: its format, version and checksum."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from reliajax import names
from reliajax.errors import DataError
from reliajax.files import write_atomically
from reliajax.inference.likelihood.model import Model
from reliajax.inference.sampling.density import EARLIER
from reliajax.tables.rows import Rows
from .draws import encode_draws, encode_sampling
from .models import encode_model
from .values import encode, encode_names

FORMAT = "reliajax fit"
VERSION = 3


class Content(NamedTuple):
    """What a file holds, and the oldest version of the format that can, so that older releases open what they can."""

    parts: dict[str, Any]
    version: int

    def with_parts(self, version: int, **parts: Any) -> "Content":
        return Content(self.parts | parts, max(self.version, version))


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _common(result: Any) -> dict[str, Any]:
    model = result.problem.model
    random = {"nodes": result.problem.nodes} if model.random else {}
    random |= {"random": encode(list(model.integrated))} if model.integrated and not model.row_wise else {}
    return {"fixed": encode(result.fixed), "design": encode(result.stated_design), "data": encode(result.data)} | random


def _version_of(result: Any) -> int:
    """An older release would pass over these fields, and misread the data; and it knows one level of intercepts."""
    data, model = result.data, result.problem.model
    is_varied = model.layout or any(slopes for each in model.predictors for slopes in each.terms.slopes)
    is_new = is_varied or (isinstance(data, Rows) and data.fields.keys() & {"continued", "side", "events"})
    return 3 if is_new else model.saved_since


def content_of_fit(fit: Any) -> Content:
    estimates = {"status": fit.status, "loglik": fit.loglik, "params": fit.params, "se": fit.se}
    parts = {"model": encode_model(fit.stated_model)} | {name: encode(part) for name, part in estimates.items()}
    content = Content(parts | _common(fit), max(2 if fit.problem.model.random else 1, _version_of(fit)))
    return content.with_parts(2, start=encode(fit.inputs.start)) if fit.inputs.start else content


def content_of_posterior(posterior: Any) -> Content:
    head = {"model": encode_model(posterior.stated_model), "params": encode(posterior.params)}
    version = 3 if EARLIER in posterior.run.options.priors else max(2, _version_of(posterior))
    return Content(head | _common(posterior) | {"draws": encode_draws(posterior)}, version)


def content_of_fleet(model: Model, grouped: Any, recipe: Any, table: Any) -> Content:
    """What the fleet was made from, and its table, by which it is known again."""
    data, coded = grouped
    faults: Any = data.faults if isinstance(data, Rows) else None
    fleet = {
        "codes": coded and encode(coded[0]),
        "names": coded and encode_names(coded[1]),
        "bad": encode((faults.rows(), faults.reasons)) if faults else None,
        "sampling": recipe.sampling and encode_sampling(recipe.sampling),
        "table": encode(table.reset_index(drop=True)),
    }
    given = {"fixed": encode(recipe.fixed), "start": encode(recipe.start), "data": encode(data)}
    return Content({"model": encode_model(model)} | given | {"fleet": fleet}, 3)


def content_of_call(name: str, **arguments: Any) -> Content:
    """For a result that is made again from what it was given."""
    return Content({"call": name, "arguments": encode(arguments)}, 3)


def write(saved: Content, path: str | os.PathLike[str]) -> None:
    content, version = saved
    head = {
        "format": FORMAT,
        "version": version,
        "written_by": f"reliajax {names.VERSION}",
        "sha256": _checksum(content),
    }
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in content.items())
    write_atomically(path, f'{json.dumps(head)[:-1]}, "fit": {{\n{lines}\n}}}}\n')


def read(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path.name} is damaged, or is not a saved fit: it is not whole JSON ({error}).") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT or type(document.get("version")) is not int:
        raise DataError(f"{path.name} is not a fit saved by fit.save. To read data, use rj.read.")
    if document["version"] > VERSION:
        raise DataError(
            f"{path.name} has format version {document['version']}, which is newer than this reliajax "
            f"({names.VERSION}) reads. Upgrade reliajax to open it."
        )
    if document["version"] < 1 or document.get("sha256") != _checksum(document.get("fit")):
        raise DataError(
            f"{path.name} is damaged or was edited: its checksum is wrong. Restore it, or fit the data again."
        )
    return document["fit"]
