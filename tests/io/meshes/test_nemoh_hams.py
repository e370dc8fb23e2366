import pytest
from numpy.testing import assert_array_equal

from tests.io.meshes.samples import PANELS, codes

POINTS = ["0.0 0.0 -1.5", "0.0 2.25 -1.5", "3.5 2.25 -1.5", "3.5 0.0 -1.5", "4.75 0.0 -0.125"]
NODES = "".join(f"{number} {point}\n" for number, point in enumerate(POINTS, 1))
NEMOH = f"2 1\n{NODES}0 0. 0. 0.\n1 2 3 4\n4 3 5 5\n0 0 0 0\n"
MESHER = "\n".join(["5", "2", *POINTS, "1 2 3 4", "4 3 5 5"])
HAMS = f"""  ------Hull Mesh File------

  # Number of Panels, Nodes, X-Symmetry and Y-Symmetry
  2 5 1 0

  #Start Definition of Node Coordinates  ! node_number x y z
{NODES}  #End Definition of Node Coordinates

  #Start Definition of Node Relations
  1 4 1 2 3 4
  7 3 4 3 5
  #End Definition of Node Relations
"""


@pytest.mark.parametrize("name", ["a.dat", "a.MAR"])
@pytest.mark.parametrize(
    "text",
    [
        NEMOH,
        NEMOH.replace(" ", ","),
        NEMOH.replace(".", ",").replace("0, ", "0 "),
        "Hull\n" + NEMOH,
    ],
)
def test_nemoh(load, name, text):
    drawing = load(name, text)
    assert_array_equal(drawing.mesh.corners, PANELS)
    assert (drawing.mirrors, drawing.notices) == ((1,), ())


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (NEMOH.removesuffix("0 0 0 0\n"), "missing_end"),
        (NEMOH + "1 2 3 4\n", "unread_lines"),
        (NEMOH.replace("\n5 ", "\n9 ").replace("5 5", "9 9"), "node_numbers"),
        (MESHER, "assumed_symmetry"),
    ],
)
def test_nemoh_warnings(load, text, code):
    drawing = load("a.dat", text)
    assert_array_equal(drawing.mesh.corners, PANELS)
    assert (drawing.mirrors, codes(drawing)) == ((1,), [code])


def test_mesher_input_on_both_sides_is_a_whole_body(load):
    drawing = load("hull", MESHER.replace("4.75 0.0", "4.75 -1.0"), "nemoh")
    assert (drawing.mirrors, drawing.notices) == ((), ())


@pytest.mark.parametrize("text", [HAMS, HAMS.replace("4 3 5", "4 3 5 0")])
def test_hams(load, text):
    drawing = load("a.pnl", text)
    assert_array_equal(drawing.mesh.corners, PANELS)
    assert drawing.mesh.numbers.tolist() == [1, 7]
    assert (drawing.mirrors, drawing.notices) == ((0,), ())


def test_hams_panels_past_the_count(load):
    drawing = load("a.pnl", HAMS.replace("2 5 1 0", "1 5 0 1"))
    assert (len(drawing.mesh), drawing.mirrors, codes(drawing)) == (1, (1,), ["unread_lines"])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.dat", NEMOH.replace("2 1\n", "2 3\n"), "line 1: expected Nemoh's header"),
        ("a.dat", f"2 0\n{NODES}", "cut short"),
        ("a.dat", NEMOH.replace("5 5", "5 6"), "line 9: element 2 uses node 6"),
        ("a.dat", NEMOH.replace("5 5", "5 5.5"), "line 9: expected the four node numbers"),
        ("a.dat", NEMOH.replace("\n5 ", "\n4 "), "line 6: node 4 is defined twice"),
        ("a.dat", NEMOH.replace("1 0.0", "1 inf"), "line 2: 'inf' is not a finite"),
        ("a.dat", MESHER.replace("5\n", "6\n", 1), "declares 6 nodes"),
        ("a.dat", MESHER.replace(" 0.0 -", " 1.0 -"), "half of a body"),
        ("a.pnl", HAMS.replace("2 5 1 0", "3 5 1 0"), "only 7 rows follow"),
        ("a.pnl", HAMS.replace("2 5 1 0", "3 4 1 0"), "line 11: expected a panel's"),
        ("a.pnl", HAMS.replace("2 5 1 0", "3000000 5 1 0"), "more than the 2,000,000"),
        ("a.pnl", HAMS.replace("7 3", "7 4"), "line 16: expected a panel's"),
    ],
)
def test_refusals(refusal, name, text, message):
    assert message in refusal(name, text)
