import pytest

from engine import DistanceMatrix, InputError
from explorer.state.grid import LABEL, Grid

THREE = [[0, 1.5, 2], [1.5, 0, 3], [2, 3, 0]]


@pytest.fixture
def grid():
    return Grid(DistanceMatrix([[0, 7, 4, 9], [7, 0, 9, 14], [4, 9, 0, 7], [9, 14, 7, 0]], "ABCD"))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("\tx\ty\tz\r\nx\t0\t1.5\t2\r\ny\t1.5\t0\t3\r\nz\t2\t3\t0\r\n", "xyz"),
        ("name\tx\ty\tz\nx\t0\t1,5\t2\ny\t1,5\t0\t3\nz\t2\t3\t0", "xyz"),
        ("\t1\t2\t3\n1\t0\t1.5\t2\n2\t1.5\t0\t3\n3\t2\t3\t0", "123"),
        ("x\ty\tz\n0\t1.5\t2\n1.5\t0\t3\n2\t3\t0", "xyz"),
        ("x\t0\t1.5\t2\ny\t1.5\t0\t3\nz\t2\t3\t0", "xyz"),
        ("0\t1.5\t2\n1.5\t0\t3\n2\t3\t0", "ABC"),
        ("0\t\t\n1.5\t0\t\n2\t3\t0", "ABC"),
        ("0\t1.5\t2\n\t0\t3\n\t\t0", "ABC"),
        ("\tx\ty\tz\nx\t-\t\t\ny\t1.5\t-\t\nz\t2\t3\t-", "xyz"),
        ("1.5\t\n2\t3", "ABC"),
        ("1.5\t2\n\t3", "ABC"),
        ("3\nx 0 1.5 2\ny 1.5 0 3\n\nz 2 3 0", "xyz"),
        ("x\ny 1.5\nz 2 3", "xyz"),
        (",x,y,z\nx,0,1.5,2\ny,1.5,0,3\nz,2,3,0", "xyz"),
        ("0;1,5;2\n1,5;0;3\n2;3;0", "ABC"),
    ],
)
def test_a_pasted_matrix_replaces_the_grid(grid, text, labels):
    grid.paste(1, 0, text)
    assert not grid.faults()
    assert (grid.matrix().values.tolist(), grid.matrix().labels) == (THREE, tuple(labels))


def test_a_pasted_part_goes_at_the_cell_and_is_mirrored(grid):
    grid.paste(2, 0, "1\t2\n3\t4\n")
    assert grid.matrix().values[:2, 2:].tolist() == [[1, 3], [2, 4]]
    grid.paste(0, LABEL, "w\nx\ny\nz")
    assert grid.matrix().labels == tuple("wxyz")
    with pytest.raises(InputError, match="nor a block that fits"):
        grid.paste(3, 0, "1\t2\n3\t4")


@pytest.mark.parametrize("text", ["", "x", "-1", "nan", "inf", "1e200"])
def test_a_wrong_cell_is_named(grid, text):
    grid.write(0, 2, text)
    assert set(grid.faults()) == {(0, 2), (2, 0)}
    assert "from 'A' to 'C'" in grid.faults()[0, 2]


def test_asymmetry_and_repeated_names_are_faults(grid):
    grid.paste(0, 1, "0\t1\n2\t0")
    assert "is 1, but 2 the other way" in grid.faults()[0, 1]
    grid.write(0, 1, "5")
    grid.write(1, LABEL, "A")
    assert list(grid.faults()) == [(1, LABEL)]


def test_objects_come_and_go_within_limits(grid):
    grid.remove_object(1)
    grid.add_object()
    assert (grid.matrix().labels, grid.matrix().values[3].tolist()) == (tuple("ACDB"), [9, 9, 9, 0])
    with pytest.raises(InputError, match="2 to 15 objects"):
        for _ in range(12):
            grid.add_object()
    assert len(grid.matrix()) == 15
