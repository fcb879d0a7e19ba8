from pathlib import Path

import pytest

from hbkl.case import load_case
from hbkl.case.shipped import files_of, shipped_cases, title_of
from tests.case.cases import ROOF
from tests.cli.program import call

SHELF = {
    "flat_roof.yaml": f"# A roof of 0.25 m under\n# a point load. It sags.\n\n# More.\n{ROOF}",
    "wing.yaml": "# From a file.\ngeometry: [{type: disc}, {type: file, path: cad/wing.txt}]\n",
    "cad/wing.txt": "the surface",
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def shelf(tmp_path_factory, monkeypatch):
    """Stands in for the shipped cases."""
    (folder := tmp_path_factory.mktemp("shelf") / "cad").mkdir()
    for name, text in SHELF.items():
        (folder.parent / name).write_text(text)
    cases = {path.stem: path for path in sorted(folder.parent.glob("*.yaml"))}
    monkeypatch.setattr("hbkl.cli.init.shipped_cases", lambda: cases)


def written():
    return {path.as_posix(): path.read_text() for path in Path().rglob("*") if path.is_file()}


def test_lists_each_case_with_its_first_sentence(shelf):
    result = call("init")
    assert (
        result.stdout == "flat_roof  A roof of 0.25 m under a point load\nwing       From a file\n"
    )
    assert result.exit_code == 0 and not written()


@pytest.mark.parametrize("spelling", ["flat_roof", "Flat-Roof", "flat_roof.yaml"])
def test_writes_the_case_with_its_comments(shelf, spelling):
    assert call("init", spelling).exit_code == 0
    assert written() == {"flat_roof.yaml": SHELF["flat_roof.yaml"]}
    assert load_case("flat_roof.yaml").name == "roof"


def test_a_case_comes_with_its_geometry_and_may_be_asked_for_twice(shelf):
    for _ in range(2):
        assert call("init", "wing").exit_code == 0
        assert written() == {name: SHELF[name] for name in ("wing.yaml", "cad/wing.txt")}


@pytest.mark.parametrize("name", ["wing.yaml", "cad/wing.txt"])
def test_never_replaces_a_users_file(shelf, name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("mine")
    result = call("init", "wing")
    assert result.exit_code == 2 and f"{name} exists" in result.stderr
    assert written() == {name: "mine"}


def test_a_place_that_cannot_be_written(shelf):
    Path("cad").write_text("a file")
    result = call("init", "wing")
    assert result.exit_code == 1 and "cad/wing.txt cannot be written" in result.stderr


@pytest.mark.parametrize(
    ("name", "hint"), [("wnig", "did you mean 'wing'"), ("../x", "lists them")]
)
def test_an_unknown_name(shelf, name, hint):
    result = call("init", name)
    assert result.exit_code == 2 and hint in result.stderr and not written()


@pytest.mark.parametrize("name", shipped_cases())
def test_every_shipped_case_has_a_title_and_stays_in_the_folder(name):
    source = shipped_cases()[name]
    assert title_of(source) and call("init", name).exit_code == 0
    for path in files_of(source):
        assert path.resolve().is_relative_to(Path.cwd())
        assert path.read_bytes() == (source.parent / path).read_bytes()
