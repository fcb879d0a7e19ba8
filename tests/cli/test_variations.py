import pytest

from hbkl.cli.variations import combinations
from hbkl.errors import InputError


def test_the_product_has_the_last_key_fastest():
    found = combinations(["a=1,2", "b = x, y"])
    assert [(c["a"], c["b"]) for c in found] == [("1", "x"), ("1", "y"), ("2", "x"), ("2", "y")]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("[0,0,-1],[0,0,-2]", ["[0,0,-1]", "[0,0,-2]"]),
        ("{x: 0, y: 1},all", ["{x: 0, y: 1}", "all"]),
        ("max(x,y),1", ["max(x,y)", "1"]),
        ("'a,b',it's", ["'a,b'", "it's"]),
        ("3,4,3", ["3", "4"]),
    ],
)
def test_only_outer_commas_separate(text, values):
    assert [choice["k"] for choice in combinations([f"k={text}"])] == values


@pytest.mark.parametrize("option", ["k", "k=", "=1", "k=1,,2", "k=[1,2", "k='1"])
def test_a_broken_list_is_refused(option):
    with pytest.raises(InputError, match="write KEY=V1,V2"):
        combinations([option])


def test_a_repeated_key_and_a_vast_product_are_refused():
    with pytest.raises(InputError, match="given twice"):
        combinations(["k=1", "K=2"])
    with pytest.raises(InputError, match="1,000,000 members"):
        combinations([f"{key}=0,1,2,3,4,5,6,7,8,9" for key in "abcdef"])
