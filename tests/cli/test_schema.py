import json

import pytest
import yaml
from jsonschema import Draft7Validator

from hbkl.case.shipped import shipped_cases
from tests.case.cases import ROOF, edited, load
from tests.case.mutations import SEEDS
from tests.cli.program import call


@pytest.fixture(scope="module")
def validator():
    result = call("schema")
    assert result.exit_code == 0
    Draft7Validator.check_schema(schema := json.loads(result.stdout))
    return Draft7Validator(schema)


def test_sound_cases_are_valid(validator, tmp_path):
    shipped = [path.read_text("utf-8") for path in shipped_cases().values()]
    resolved = [load(tmp_path, text).to_yaml() for text in SEEDS]
    for text in (*SEEDS, *resolved, *shipped, ROOF + "x-note: mine"):
        validator.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "edit",
    [
        ("thickness", "thicknes"),
        ("loads", "load"),
        ("diaphragm", "diafragm"),
        ("nu: 0.0", "nu: 0.6"),
        ("p: 3", "p: 11"),
        ("radius: 25, ", ""),
        ("type: cylinder", "type: sphere"),
        ("type: point, ", ""),
        ("[0, -0.5, -100000]", "[0, 1]"),
        ("uv: [0, 0]", "uv: [0, 0], edge: u0"),
    ],
)
def test_mistakes_are_not(validator, edit):
    assert not validator.is_valid(yaml.safe_load(edited(ROOF, *edit)))


def test_every_key_has_a_description_for_the_editor(validator):
    for definition in (validator.schema, *validator.schema["definitions"].values()):
        assert all(key["description"] for key in definition["properties"].values())
    assert validator.schema["definitions"]["Discretization"]["properties"]["p"]["default"] == 3
