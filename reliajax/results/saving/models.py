"""Models in a saved file. A name is looked up among the library's public models and families, never imported."""

import dataclasses
from typing import Any

from reliajax.distributions import Family
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.user_model import UserModel
from reliajax.names import public


class OwnModel(Exception):
    """The file names a model or a family that only the user has."""


def public_class(name: str, base: type) -> Any:
    found = public(name)
    return found if isinstance(found, type) and issubclass(found, base) and found is not base else None


def encode_model(part: Any) -> Any:
    if isinstance(part, UserModel):
        return {"own": f"model {part.name}"}
    if isinstance(part, Model):
        # An option that older releases lack is left out unless it is used, so that they can open the file.
        options = {
            field.name: encode_model(getattr(part, field.name))
            for field in dataclasses.fields(part)  # type: ignore[arg-type]
            if field.init and (getattr(part, field.name) is not None or not field.metadata.get("saved_if_given"))
        }
        name = type(part).__name__
        return (
            {"model": name, "options": options} if public_class(name, Model) is type(part) else {"own": f"model {name}"}
        )
    if isinstance(part, type):
        name = part.__name__
        return {"family": name} if public_class(name, Family) is part else {"own": f"family {name}"}
    if callable(part):
        return {"own": f"function {getattr(part, '__name__', type(part).__name__)}"}
    return [encode_model(item) for item in part] if isinstance(part, tuple) else part


def decode_model(part: Any) -> Any:
    if isinstance(part, list):
        return tuple(decode_model(item) for item in part)
    if not isinstance(part, dict):
        return part
    if "own" in part:
        raise OwnModel(part["own"])
    name, base = (part["family"], Family) if "family" in part else (part["model"], Model)
    if (found := public_class(name, base)) is None:
        raise ValueError(f"there is no {base.__name__.lower()} called {name!r}")
    return found if base is Family else found(**{key: decode_model(item) for key, item in part["options"].items()})
