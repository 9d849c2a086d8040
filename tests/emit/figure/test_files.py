"""The figure as a file."""

import matplotlib.image

from tests.helpers import UNIT


def test_plot_in_each_format(cli, write, tmp_path):
    odd = write("name = '$\\bad{ _x'\nrates = [['R', 'L', 1], ['L', 'R', 2]]")
    assert cli("plot", "cyclic", odd, "motor", *UNIT, "-o", "a.png").status == 0
    assert matplotlib.image.imread(tmp_path / "a.png").std() > 0.05
    assert (
        cli("plot", "three-state", *UNIT, "-o", "b.svg").status
        == cli("plot", odd, "--set", "v=1", "-o", "c.pdf").status
        == 0
    )
    assert "mass of each atom" in (tmp_path / "b.svg").read_text()
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")


def test_plot_refuses_an_unknown_format(refused):
    assert ".png" in refused("plot", "cyclic", *UNIT, "-o", "a.docx")
