"""`hbkl init`."""

from pathlib import Path

import click

from hbkl.case.shipped import files_of, shipped_cases, title_of
from hbkl.case.spelling import closest, match, quoted
from hbkl.cli.terminal import say
from hbkl.errors import InputError, OutputError


@click.command()
@click.argument("example", required=False)
def init(example: str | None) -> None:
    """List the shipped cases, or copy EXAMPLE and its geometry files to this folder.

    A file that is there already is never replaced.
    """
    cases = shipped_cases()
    if example is None:
        width = max(map(len, cases), default=0)
        for name, path in cases.items():
            click.echo(f"{name:{width}}  {title_of(path)}".rstrip())
        say("\nCopy one to this folder with: hbkl init NAME")
        return
    if (found := match(example.removesuffix(".yaml"), cases)) is None:
        guess = closest(example, cases)
        hint = f"did you mean {quoted(guess)}?" if guess else "`hbkl init` lists them"
        raise InputError(f"no shipped case is named {quoted(example)}; {hint}")
    source = cases[found]
    contents = {path: (source.parent / path).read_bytes() for path in files_of(source)}
    there = [path for path in contents if path.exists() or path.is_symlink()]
    for path in there:
        if not path.is_file() or path.read_bytes() != contents[path]:
            raise InputError(f"{path} exists and differs from the shipped one: move it away first")
    for path, content in contents.items():
        if path not in there:
            _write(path, content)
        say(f"{path} is there already" if path in there else f"Wrote {path}")
    say(f"Solve it with: hbkl run {source.name}")


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror}") from None
