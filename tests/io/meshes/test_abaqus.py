import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hullwave.io.meshes import source_files
from tests.io.meshes.samples import PANELS, codes

NODES = """\
1, , , -1.5
2, 0., 2.25D0, -1.5,
** a comment
3, 3.5, 2.25, -1.5, 0., 0., -1.
4, 3.5, 0., -1.5
5, 4.75, 0., -0.125
"""
ELEMENTS = "*Element, elset=wet,\n type=S4R\n10, 1, 2,\n 3, 4\n*ELEMENT,TYPE=R3D3\n20, 4, 3, 5,\n"
FLAT = f"*Heading\nhull, wet\n*Node\n{NODES}{ELEMENTS}*Node Print\nU\n"
PART = f'*Part, name="Hull, wet"\n*Node\n{NODES}{ELEMENTS}*End Part\n'


def assembly(*placements):
    instance = '*Instance, name=I, part="HULL, WET"\n{}*End Instance\n'
    return f"{PART}*Assembly\n{''.join(map(instance.format, placements))}*End Assembly\n"


@pytest.mark.parametrize(
    "text",
    [
        FLAT,
        FLAT.lower(),
        f"{ELEMENTS}*NODE,\n{NODES}",
        assembly(""),
        f"*Part,name=P\n*End Part\n*Instance,name=I,part=P\n{FLAT}*End Instance\n",
    ],
)
def test_layouts(load, text):
    drawing = load("a.inp", text)
    assert_array_equal(drawing.mesh.corners, PANELS)
    assert drawing.mesh.numbers.tolist() == [10, 20]
    assert drawing.notices == ()


def test_instances_are_moved_and_then_turned(load):
    turn = "1., 0., 0., 1., 0., 5., 90.\n"
    drawing = load("a.inp", assembly("10., 0., 1.\n", f"10., 0., 1.\n{turn}", f"\n{turn}"))
    expected = [[13.5, 2.25, -0.5], [-1.25, 12.5, -0.5], [-1.25, 2.5, -1.5]]
    assert_allclose(drawing.mesh.corners[::2, 2], expected)
    assert codes(drawing) == ["repeated_numbers"]


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ("*System\n10., 0., 1.\n*Node", [12, 90, 4]),
        ("*System\n10., 0., 0., 10., 4., 7.\n*Node", [-80, 2, 3]),
        ("*System\n0., 0., 0., 0., 2., 0.\n0., 1., 1.\n*Node", [3, 2, 90]),
        ("*System\n10., 0., 1.\n*System\n*Node", [2, 90, 3]),
        ("*System\n10., 0., 1.\n*Node, system=C", [10, 2, 4]),
    ],
)
def test_nodal_systems(load, keywords, expected):
    text = f"*Node\n{NODES}{keywords}\n9, 2., 90., 3.\n*Element, type=S3\n1, 9, 1, 2\n"
    assert_allclose(load("a.inp", text).mesh.corners[0, :2], [expected, [0, 0, -1.5]], atol=1e-13)


@pytest.mark.parametrize(("quad", "triangle"), [("S8R5", "STRI65"), ("M3D8", "SFM3D6")])
def test_higher_order_and_other_elements_are_noted(load, quad, triangle):
    drawing = load(
        "a.inp",
        f"*Node\n{NODES}*Element,type={quad}\n1,1,2,3,4,6,7,8,9\n*Element,type={triangle}\n"
        "2,4,3,5,6,7,8\n*Element,type=C3D8\n3,1,2,3,4,\n5,6,7,8\n*Element,type=SC8R\n4,1\n5,1\n",
    )
    assert_array_equal(drawing.mesh.corners, PANELS)
    assert codes(drawing) == ["other_elements", "midside_nodes"]
    assert drawing.notices[0].message.endswith("2 SC8R, 1 C3D8.")


def test_parts_without_instances(load):
    assert codes(load("a.inp", PART)) == ["no_assembly"]
    drawing = load("a.inp", PART.replace("Hull, wet", "Spare") + assembly(""))
    assert (len(drawing.mesh), codes(drawing)) == (2, ["unused_parts"])


@pytest.mark.parametrize("nodes", ["*Node, input=Nodes.txt", "*Node\n*Include, input=nodes.TXT"])
def test_includes(load, tmp_path, nodes):
    (tmp_path / "nodes.txt").write_text(NODES)
    (tmp_path / "wet shells.inp").write_text(ELEMENTS)
    drawing = load("a.inp", f'{nodes}\n*INCLUDE, INPUT=".\\wet shells.inp"\n')
    assert_array_equal(drawing.mesh.corners, PANELS)
    names = [path.name.lower() for path in source_files(tmp_path / "a.inp")]
    assert names == ["a.inp", "nodes.txt", "wet shells.inp"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLAT + "*NGEN\n1, 9\n", "line 18: *NGEN generates"),
        (FLAT + "*Elcopy, old set=wet\n", "*ELCOPY generates"),
        (FLAT + "*Node\n1, 9., 9., 9.\n", "line 19: node 1 is defined twice"),
        (FLAT + "*Node\n9, 1,5, 2,5, 3,5\n", "decimal points"),
        (FLAT + "*Node\n9 1.5 2.5 3.5\n", "between commas"),
        (FLAT + "*Node\n9, <length>, 0., 0.\n", "'<length>' is not a number"),
        (FLAT + "*Node, system=S\n", "SYSTEM=S"),
        (FLAT + "*Element\n", "no TYPE"),
        (FLAT + "*Element type=S3\n", "commas between"),
        (FLAT + "*Element, type=S4\n7, 1, 2, 3,\n", "line 19: expected an element's number and 4"),
        (FLAT + "*Element, type=S3\n7, 1, 2, 99\n", "element 7 uses node 99"),
        (FLAT + "*Include, input=a.inp\n", "includes itself"),
        (PART.replace("*End Part", ""), "cut short"),
        (assembly("").replace("HULL, WET", "deck"), "part DECK is not defined"),
        (assembly("1,5, 0,0, 0,0\n"), "at most 3 numbers"),
        (assembly("0, 0, 0\n1, 1, 1, 1, 1, 1, 90\n"), "coincide"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal("a.inp", text)
