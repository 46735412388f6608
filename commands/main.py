"""The `metapol` program: serve the dashboard, or run one command."""

import importlib
import io
import os
import pkgutil
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any, NoReturn

from metapol_core import MetapolError, __version__

from . import serving, verbs
from .output import printable, with_flag

REFUSED = 2


class _Parser(ArgumentParser):
    """Refuses in one line, and takes "-3mm" or "-2-0.1j" as a value rather than a flag."""

    def __init__(self, **options: Any) -> None:
        # Abbreviated flags would stop working whenever a similar flag is added.
        super().__init__(**options, allow_abbrev=False)
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise MetapolError(f"{message.rstrip('.')}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the program and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy Windows code page has no α
    args = Namespace()
    try:
        build_parser().parse_args(argv, args)
        if args.command is None:
            serving.serve(args)
        else:
            output = args.run(args)
            print(output.as_json() if args.json else output.as_text(), flush=True)
    except MetapolError as error:
        print(_refusal(error, args), file=sys.stderr)
        return REFUSED
    except BrokenPipeError:  # the reader, `head` say, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def build_parser() -> ArgumentParser:
    """Return the parser, with one command for each module of `verbs`."""
    parser = _Parser(prog="metapol", description="With no command, serve the dashboard.")
    parser.add_argument("--version", action="version", version=f"metapol {__version__}")
    serving.configure(parser)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for found in pkgutil.iter_modules(verbs.__path__):
        verb = importlib.import_module(f"{verbs.__name__}.{found.name}")
        summary = (verb.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(found.name, help=summary, description=summary)
        verb.configure(command)
        command.add_argument("--json", action="store_true", help="print one JSON object in SI units")
        command.set_defaults(run=verb.run)
    return parser


def _refusal(error: MetapolError, args: Namespace) -> str:
    """One line: the file, the cause, what to do."""
    message = with_flag(str(error), error.remedy)
    names = [path.name for path in getattr(args, "files", None) or ()]
    if names and not any(name in message for name in names):
        message = f"{', '.join(names[:3])}{', …' if len(names) > 3 else ''}: {message}"
    return f"metapol: {' '.join(printable(message).split())}"
