"""Help, `demo`, `info` and `fit`."""

import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest

import fenicsvisco as fv
from fenicsvisco import demo_tools
from fenicsvisco.cli.outcome import plain_warnings


def write(name, head, *columns, mark=","):
    np.savetxt(name, np.column_stack(columns), delimiter=mark, header=head, comments="", encoding="utf-8")


def saved(name):
    return tomllib.loads(Path(f"output/{name}.toml").read_text())["material"]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fenicsvisco", "fit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=30, check=True)
    assert "--law" in done.stdout and "numpy" not in done.stderr and "mpi4py" not in done.stderr


def test_version_and_usage(cli):
    assert cli("--version").out.split() == ["fenicsvisco", fv.__version__]
    assert cli().code == cli("solve").code == 2


def test_the_case_in_the_help_is_sound(cli):
    Path("case.toml").write_text(cli("run", "--help").out.partition("a small case file:")[2])
    assert cli("run", "case.toml", "--check").code == 0


def test_a_warning_is_shown_once(capsys):
    with plain_warnings():
        for _ in range(2):
            warnings.warn("Mind the gap.", stacklevel=1)
    assert capsys.readouterr().err == "Warning: Mind the gap.\n"


def test_demos(cli, monkeypatch, tmp_path):
    assert "A rubber pad creeps" in cli("demo").out
    assert "Did you mean 'pad'" in cli("demo", "padd").err
    monkeypatch.setattr(demo_tools, "EXAMPLES", tmp_path)
    Path("demos/sums").mkdir(parents=True)
    for name, value, code in [("wrong", 3, 1), ("right", 2, 0)]:
        script = f"from fenicsvisco.demo_tools import compare\ncompare('sum', 1 + 1, {value}, rtol=0.1)"
        Path(f"demos/sums/{name}.py").write_text(script)
        assert cli("demo", name).code == code


def test_info(cli):
    rows = [(line[:16].strip(), line[16:]) for line in cli("info", demo_tools.geometry("pad.geo")).out.splitlines()]
    assert ("Volume", "1000") in rows and dict(rows)["Cells"].startswith("128 prism")
    assert dict(rows)["Aspect ratio"].startswith("median 1.41") and "median 0.707" in dict(rows)["Scaled Jacobian"]
    assert any("'patch'" in words and "8 faces" in words for _, words in rows)
    assert cli("info", "absent.msh").code == 2


@pytest.mark.parametrize(
    ("head", "flags", "shear"),
    [
        ("Point,Relaxation modulus [MPa],Time [s]", [], 1),
        ("Point,G(t),t", [], 3),
        ("a,b,c", ["--time", "2", "--modulus", "b", "--measured", "shear"], 3),
    ],
)
def test_prony_in_time(cli, head, flags, shear):
    time = np.geomspace(0.01, 100, 30)
    write("data.csv", head, np.arange(30), 1 + 2 * np.exp(-time / 4), time)
    assert cli("fit", "data.csv", "--terms", 1, *flags).code == 0
    assert saved("data_Prony")["terms"][0] == pytest.approx([2 / 3, 4], rel=1e-4)
    assert saved("data_Prony")["instantaneous"]["shear"] == pytest.approx(shear, rel=1e-4)
    assert Path("output/data_Prony.png").exists()


def test_prony_in_angular_frequency(cli):
    omega = np.geomspace(0.01, 100, 30)
    modulus = 1 + 2 * 4j * omega / (1 + 4j * omega)
    write("data.txt", "Frequency [rad/s]|G''|G'", omega, modulus.imag, modulus.real, mark="|")
    assert cli("fit", "data.txt", "--delimiter", "|", "--lines", 1, 0).code == 0
    assert saved("data_Prony")["terms"] == [pytest.approx([2 / 3, 4], rel=1e-4)]


def test_elastic_law_from_strain_in_per_cent(cli):
    stretch = np.linspace(1, 3, 12)
    write("pull.csv", "Stress [MPa],Strain [%]", 0.4 * (stretch - stretch**-2), 100 * (stretch - 1))
    write("both.csv", "", stretch, 0.4 * (stretch - stretch**-5))
    assert cli("fit", "pull.csv", "--law", "NeoHookean", "--equibiaxial", "both.csv", "--bulk", 50).code == 0
    assert saved("pull_NeoHookean") == {"type": "NeoHookean", "shear": pytest.approx(0.4), "bulk": 50}
    assert "--law Yeoh" in cli("fit", "pull.csv").err
    assert "--poisson is not for Yeoh" in cli("fit", "pull.csv", "--law", "Yeoh", "--poisson", 0.4).err


def test_columns_are_not_guessed(cli):
    write("data.csv", "a,b,c", [1, 2, 3], [3, 2, 1], [4, 5, 6])
    done = cli("fit", "data.csv")
    assert done.code == 2 and "Give --time with one of 'a', 'b', 'c'" in done.err
