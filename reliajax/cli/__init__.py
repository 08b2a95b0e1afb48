"""The `reliajax` command. A user's mistake ends in one plain message and exit status 2."""

import argparse
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from reliajax import names
from reliajax.errors import FitError
from reliajax.waiting import Wait
from . import ageing, changes, demo, fit, forecast, output, plan, rates
from .wording import with_flags

_INTERRUPTED = 130
_COMMANDS = (demo, fit, forecast, rates, changes, ageing, plan)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See {self.prog} --help.")


def _parser() -> argparse.ArgumentParser:
    description = "Reliability statistics from a spreadsheet of failures and survivors."
    parser = _Parser(prog="reliajax", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"reliajax {names.VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        # An abbreviation that works today would break when a flag is added.
        own = commands.add_parser(command.NAME, help=command.SUMMARY, description=command.SUMMARY, allow_abbrev=False)
        own.set_defaults(run=command.run)
        command.register(own)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    output.check_paths(arguments)
    warned: list[str] = []

    def warn(message: object, *_: object, **__: object) -> None:
        if str(message) not in warned:
            warned.append(str(message))
            output.show(f"reliajax: warning: {with_flags(str(message))}", sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = warn
        output.deliver(arguments.run(arguments), arguments, warned)


def main(argv: Sequence[str] | None = None) -> int:
    try:
        _run(_parser().parse_args(argv))
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
    except (FitError, ValueError) as error:
        return _fail(with_flags(str(error)))
    except MemoryError:
        return _fail("There is not enough memory. Use fewer rows or periods, or --method wald.")
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _fail(message: str) -> int:
    output.show(f"reliajax: {message}", sys.stderr)
    return 2


def run() -> None:
    """The installed command. Collecting garbage among JAX's many lasting objects would add a third to its time."""
    gc.set_threshold(2_000_000)
    with Wait("the command"):
        status = main()
    if status == _INTERRUPTED:
        # XLA may still be compiling in another thread, and would crash an interpreter that shuts down under it.
        sys.stdout.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)
