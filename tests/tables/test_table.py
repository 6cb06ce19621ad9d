"""Data files give the right numbers, or an error that says what to do."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, seed
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from fenicsvisco.base.errors import InputError
from fenicsvisco.tables.read import read_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROOT = Path(__file__).parents[2]
EXPERIMENTS = ROOT.parent / "shared" / "data" / "experiments"
SHAPES = {
    "martin_moyce1952_front_a1.125in.csv": (10, 2),
    "martin_moyce1952_front_a2.25in.csv": (15, 2),
    "martin_moyce1952_front_table.csv": (15, 2),
    "pyrheo_HC1_stressrelaxation_20C_2.csv": (264, 8),
    "pyvisco_freq_user_master.csv": (206, 3),
    "pyvisco_time_user_master.csv": (481, 2),
    "treloar1944_equibiaxial.csv": (17, 2),
    "treloar1944_pure_shear.csv": (14, 2),
    "treloar1944_uniaxial.csv": (25, 2),
    "vhb4910_stretch2.0_rate0.01.txt": (105, 2),
    "vhb4910_stretch2.0_rate0.03.txt": (98, 2),
    "vhb4910_stretch2.0_rate0.05.txt": (104, 2),
}
measured = pytest.mark.skipif(not EXPERIMENTS.is_dir(), reason="the measurements of others are not in the repository")
NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def read(text, **arguments):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "data.csv", **arguments)

    return read


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            page = book.create_sheet(title)
            for row in rows:
                page.append(row)
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return save


@measured
@pytest.mark.parametrize("name", SHAPES)
def test_measurements(name):
    table = read_table(EXPERIMENTS / name)
    assert np.shape(table.columns)[::-1] == SHAPES[name]
    assert all(np.isfinite(column).all() for column in table.columns[:7])


@measured
def test_a_rheometer_export():
    table = read_table(EXPERIMENTS / "pyrheo_HC1_stressrelaxation_20C_2.csv")
    assert table.units == ["", "s", "%", "Pa", "Pa", "mN·m", "°C", ""]
    assert table["Time"][0] == 0.01 and round(table["Time"][-1]) == 57
    assert (table["Relaxation Modulus"] < 0).sum() == 21
    assert table["Status"].dtype.kind == "U"


@pytest.mark.parametrize(
    "text",
    [
        "t,E\ns, MPa\n0.5,1200\n2,-3.25\n",
        "t [s];E [MPa]\n0,5;1.200\n2;-3,25",
        "t (s)\tE(MPa)\n0,5\t1 200\n2\t−3,25",
        "t / s|E / MPa\n.5|1'200\n+2.|-3.25",
        "t [s]  E [MPa]\n------  ------\n 5.0D-01   1.2d3\n 2 \t-3.25 # last\n",
        "t [s] E [MPa]\n0,5 1200\n2 -3,25",
        't E\n[s] [MPa]\n"0.5" "1200"\n2 -3.25',
        "# made at 20 C\n# t [s] E [MPa]\n0.5 1200\n# 1 2\n2 -3.25",
        "t [s],E [MPa]\n# first, second\n0.5,1200\n2,-3.25",
        '"t\n[s]","E [MPa]"\n"0.5" ,"1,200"\n2,-3.25',
        't [s],E [MPa]\n"0,5",1200\n2,"-3,25"',
        "t [s],\tE [MPa]\n0.5,\t1200\n2,\t-3.25",
        "t [s],E [MPa]\ns,-\n0.5,1200\n2,-3.25",
        "sep=:\nt [s]:E [MPa]\n0.5:1200\n2:-3.25",
        "Test 7, at 20 C;;;\nWidth;10\nDepth;2\nLength;50\nBy;me\n;;;\n;t;E;\n;;;\n;s;MPa;\n;0,5;1200;\n\n;2;-3,25;\n",
        "Width;10\nDepth;2\nLength;50\nt [s];E [MPa]\n0,5;1200\n2;-3,25\nEnd of test\n",
        "2\nt [s],E [MPa]\n0.5,1200,\n2,-3.25,\n\nExported on 2024-01-31",
    ],
)
def test_one_table_in_many_forms(read, text):
    table = read(text)
    assert (table.names, table.units) == (["t", "E"], ["s", "MPa"])
    assert_array_equal(table.columns, [[0.5, 2], [1200, -3.25]])


@pytest.mark.parametrize(
    ("text", "names", "units", "columns"),
    [
        ("1.5, 2\n3, 4", ["column_0", "column_1"], ["", ""], [[1.5, 3], [2, 4]]),
        ("Title\n1,5 2,5\n3,5 4,5", ["column_0", "column_1"], ["", ""], [[1.5, 3.5], [2.5, 4.5]]),
        ("E(t)\n1.125\n2.250", ["E(t)"], [""], [[1.125, 2.25]]),
        ("a,b\n1,5\n2,5", ["a", "b"], ["", ""], [[1, 2], [5, 5]]),
        ("e,S\n%,MPa\n1.5,2", ["e", "S"], ["%", "MPa"], [[1.5], [2]]),
        ("#;e\n1;5%\n2;7,5 %", ["#", "e"], ["", "%"], [[1, 2], [5, 7.5]]),
        (",e\n0,1.5\n1,2.5", ["column_0", "e"], ["", ""], [[0, 1], [1.5, 2.5]]),
        ("a,b,c\n1,,\n#N/A,2,\nNaN,-,", ["a", "b", "c"], [""] * 3, [[1, NAN, NAN], [NAN, 2, NAN], [NAN] * 3]),
        ('id,x\n"a, ""b""",1\nrun 2,2', ["id", "x"], ["", ""], [['a, "b"', "run 2"], [1, 2]]),
        ("day;x\n01.02.2024;1\n02.02.2024;2", ["day", "x"], ["", ""], [["01.02.2024", "02.02.2024"], [1, 2]]),
        ('x,id\n1.5,"a\n2.5,b', ["x", "id"], ["", ""], [[1.5, 2.5], ['"a', "b"]]),
    ],
)
def test_other_tables(read, text, names, units, columns):
    table = read(text)
    assert (table.names, table.units) == (names, units)
    assert all(np.array_equal(a, b, equal_nan=a.dtype == float) for a, b in zip(table, columns, strict=True))


@pytest.mark.parametrize(
    ("text", "message", "arguments", "last"),
    [
        ("a;b\n1;1,234", "line 2: '1,234' is 1234 with decimal='.'", {"decimal": ","}, [1.234]),
        ("a\tb\n1\t1.234", "line 2: '1.234'.*decimal=','", {"decimal": ","}, [1234]),
        ('a,b\n1,"1,234"', "decimal=", {"decimal": "."}, [1234]),
        ("1,5\n2,5", "line 1.*delimiter=','", {"delimiter": ","}, [5, 5]),
        ("1,5\n2,5", "decimal=','", {"decimal": ","}, [1.5, 2.5]),
        ("a;b\n1;2\n2;over\n3;4", r"line 3: 'over'.*missing=", {"missing": "over"}, [2, NAN, 4]),
        ("a;b\n1;2\n2;3\n3;4b", r"line 4: '4b'.*text_columns=\[1\]", {"text_columns": [1]}, ["2", "3", "4b"]),
        ("a;b\n1;2\n3;4\n\na;b\n5;6", r"lines=\(1, 3\) or lines=\(5, 6\)", {"lines": (5, None)}, [6]),
        ("by;me\nt;20\n1;2\n3;4", "header=2", {"header": 2}, [2, 4]),
        ("Rubber, black\n1.5,2,3", "header=False", {"header": False}, [3]),
    ],
)
def test_the_error_names_the_argument_that_settles_it(read, text, message, arguments, last):
    with pytest.raises(InputError, match=message):
        read(text)
    assert_array_equal(read(text, **arguments)[-1], last)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\n0,5;1\n0.5;2", "line 3: '0.5'"),
        ("a,b\n1,5,2,5\n2,5,3,5", "line 1.*2 labels.*4 columns"),
        ("a,b\n1.5,900\n2.5,1,200\n3.5,800", "line 3"),
        ("1 2 3\n4 6\n7 8 9", "line 2.*lacks a cell"),
        ("a;b\n1.o;2\n3;4\n5;6", "line 2: '1.o'"),
        ("a;b\n1.o;2.o\n3;4\n5;6", "line 2"),
        ("a;b\n1;2\n3;4\n5;6e", "line 4: '6e'"),
        ("a;b\n1;2\n3;4\n5;6\n7.5,8.5", "line 5"),
        ("a;b\n1;2\n#WERT!;3\n4;5", "line 3: '#WERT!'"),
        ("a;b\n1;2\n####;3\n4;5", "line 3: '####'"),
        ("a;b\n1;2%\n3;4", "line 3.*% sign"),
        ("a;b\n1;1e999", "line 2.*too large"),
        ("a,b\n", "no column of numbers"),
        ("# nothing", "no column of numbers"),
    ],
)
def test_damaged_files(read, text, message):
    with pytest.raises(InputError, match=f"data.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message", "last"),
    [
        ("a;b\n1;2\n3\n5;6", "end early.*line 3", [2, NAN, 6]),
        ("a;b\n1;2\n3;4\nMean;3", "line 4.*footer", [2, 4]),
        ("a;b\nx;2\ny;4\nTotal;6", "line 4.*footer", [2, 4]),
        ("t;20;40\n1;2;3\n4;5;6", "line 1.*read as the names", [3, 6]),
        ("a;b\n1;2 MPa", "line 2 has '2 MPa'", ["2 MPa"]),
        ("a;b\n1;low\n2;low\n3;5", "column 1 was read as text", ["low", "low", "5"]),
    ],
)
def test_a_judgement_is_announced(read, text, message, last):
    with pytest.warns(UserWarning, match=message):
        assert_array_equal(read(text)[-1], last)


@pytest.mark.parametrize(
    "arguments",
    [
        {"delimiter": "tab"},
        {"decimal": ";"},
        {"header": 0},
        {"header": True},
        {"lines": 3},
        {"lines": (3, 2)},
        {"text_columns": ["a"]},
        {"sheet": "a"},
        {"limit": 5},
    ],
)
def test_bad_arguments(read, arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        read("a,b\n1,2", **arguments)


def test_finding_a_column(read):
    table = read("Title\nTime [s],F [N],F [kN]\n1,2,3\n\n4,5,6")
    assert table["Time"] is table[0] is table["Time (s)"] and table["F [kN]"] is table[-1]
    assert "Time" in table and (table.lines, table.notes) == ([3, 5], ["Title"])
    for key, message in [("tme", "nearest is 'Time'"), ("F", r"\[1, 2\]"), (3, "from 0 to 2")]:
        with pytest.raises(InputError, match=message):
            table[key]


def test_a_workbook(workbook):
    rows = [["Creep"], [], [None, "t", "E", "id"], [None, "s", "MPa"], [None, 1.125, "2,5", "a"], [None, 2, "#N/A"]]
    table = read_table(workbook(notes=[["By me"]], creep=rows))
    assert (table.names, table.units) == (["t", "E", "id"], ["s", "MPa", ""])
    assert_array_equal(table.columns[:2], [[1.125, 2], [2.5, NAN]])


def test_a_number_that_stands_for_no_value(workbook):
    assert_array_equal(read_table(workbook(data=[[1, 2], [3, -999]]), missing=[-999])[1], [2, NAN])


def test_several_sheets(workbook):
    path = workbook(cold=[[1, 2]], hot=[[3, 4]])
    assert read_table(path, sheet="hot")[0] == read_table(path, sheet=2)[0] == 3
    for sheet in (None, "warm", 7):
        with pytest.raises(InputError, match="'cold', 'hot'"):
            read_table(path, sheet=sheet)


def test_bad_workbooks(workbook):
    with pytest.raises(InputError, match="formula in cell B1"):
        read_table(workbook(data=[[1, "=2*A1"]]))
    path = workbook(data=[[1, 2]] * 500)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(path, limit=path.stat().st_size)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="not a readable .xlsx"):
        read_table(path)


@seed(1)
@given(
    rows=st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 3), min_size=1, max_size=6),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    head=st.sampled_from(["", "a b c\n", "Creep\n\na b c\ns Pa K\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_round_trip(tmp_path_factory, rows, marks, head, encoding):
    text = head + "\n".join(" ".join(f"{value:.17e}" for value in row) for row in rows)
    path = tmp_path_factory.getbasetemp() / "round_trip.txt"
    path.write_text(text.translate(str.maketrans(" .", marks)), encoding=encoding)
    assert_array_equal(np.transpose(read_table(path).columns), rows)


def test_every_rank_gets_the_table_or_the_error(mpirun, tmp_path):
    (tmp_path / "0.csv").write_text("a,b\n1,2")
    (tmp_path / "script.py").write_text(
        "import pytest\n"
        "from fenicsvisco.tables.read import InputError, parallel, read_table\n"
        "assert read_table(f'{parallel.COMM.rank}.csv')['b'] == 2\n"
        "pytest.raises(InputError, read_table, 'absent.csv')\n"
    )
    mpirun(2, tmp_path / "script.py", cwd=tmp_path, timeout=60)


def test_the_manual_runs_without_dolfinx(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "data_files.md").read_text("utf-8"), re.DOTALL)
    script = "\n".join([*blocks, "import sys", "assert 'dolfinx' not in sys.modules"])
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, timeout=60)
