import h5py
import pytest

from hbkl.results.layout import link_name
from hbkl.results.names import file_name

AWKWARD = ["..", ".", "", "../x", "/x", "a/b", "a_b", "a%2Fb", "a\\b", "a\0b", "\ud800", "ä" * 300]


def test_every_text_gets_a_file_of_its_own_in_the_folder(tmp_path):
    for text in AWKWARD:
        (tmp_path / (file_name(text) + ".pvd")).touch(exist_ok=False)
    assert len(list(tmp_path.glob("[!.]*.pvd"))) == len(AWKWARD)


def test_every_text_gets_a_group_of_its_own(tmp_path):
    with h5py.File(tmp_path / "file.h5", "w") as file:
        for text in AWKWARD:
            file.create_group(link_name(text))
        assert [len(group) for group in file.values()] == [0] * len(AWKWARD)


@pytest.mark.parametrize("text", ["roof", "Dach süd 2.5", "p=3,E=2e5", "50%"])
def test_ordinary_names_are_kept(text):
    assert file_name(text) == link_name(text) == text
