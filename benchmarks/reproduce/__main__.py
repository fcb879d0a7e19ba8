"""python -m benchmarks.reproduce [STUDY...]: checks each study and draws its picture."""

import re
import time
from pathlib import Path

import click

from benchmarks.reproduce import paper, patches
from benchmarks.reproduce.curves import run
from benchmarks.reproduce.figures import draw
from hbkl.case.shipped import shipped_cases

DOCS = Path(__file__).parents[2] / "docs"
STUDIES = {
    study.__name__: study
    for study in (
        paper.smooth_plate,
        paper.singular_plate,
        paper.plate_point,
        paper.pinned_roof,
        paper.roof_point,
        patches.cut_shells,
        patches.l_shape,
    )
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*STUDIES, "benchmarks"]))
def main(names: tuple[str, ...]) -> None:
    """Regenerate the pictures of docs/validation.md, and its table of benchmarks."""
    failures = 0
    for name in names or (*STUDIES, "benchmarks"):
        began = time.process_time()
        click.echo(name)
        failures += study_failures(name) if name in STUDIES else benchmark_failures()
        run.cache_clear()
        click.echo(f"  {time.process_time() - began:.0f} s")
    click.echo(f"{failures} checks failed." if failures else "Every check holds.")
    raise SystemExit(bool(failures))


def study_failures(name: str) -> int:
    study = STUDIES[name](full=True)
    for check in study.checks:
        click.echo(f"  {check}")
    (folder := DOCS / "images/validation").mkdir(parents=True, exist_ok=True)
    draw(study.panels, folder / f"{name}.png")
    return sum(not check.holds for check in study.checks)


def benchmark_failures() -> int:
    rows = ["| case | dofs | quantity | value | reference | error | allowed | source |"]
    rows.append("|---|--:|---|--:|--:|--:|--:|---|")
    failures = 0
    for name in shipped_cases():
        solved = run(name)
        start = f"[{name}](../configs/{name}.yaml) | {solved.results[-1].dofs:,}"
        for found in solved.findings:
            known, failures = found.expected, failures + (not found.passed)
            error = f"{found.error:.1e}" if found.error > 1e-12 else "< 1e-12"
            rows.append(
                f"| {start} | {found.label} | {found.value:.7g} | {known.value:.7g} "
                f"| {error}{' FAILED' * (not found.passed)} | {known.tolerance:.1e} "
                f"| {known.source} |"
            )
            start = "|"
    click.echo("\n".join(rows))
    page = DOCS / "validation.md"
    table = re.compile(r"^\| case \| dofs \|.*\n(\|.*\n)*", re.MULTILINE)
    page.write_text(table.sub(lambda _: "\n".join(rows) + "\n", page.read_text("utf-8")), "utf-8")
    return failures


if __name__ == "__main__":
    main()
