"""Workbooks, .mat and .npz files."""

import datetime
import io
import pickle
import random
import struct
import zipfile
import zlib
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import orthorun
from orthorun import limits
from orthorun.errors import InputError, LimitError, OrthorunError
from orthorun.reading.matrices.containers import unzipped
from tests.reading.helpers import STICKY

P, Q = np.array([[0.9, 0.1], [0.3, 0.7]]), np.array([[0.5, 0.5], [0.25, 0.75]])
TABLE = [[None, "a", "b"], ["a", 0.9, 0.1], ["b", 0.3, 0.7]]


def npz(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def mat(compressed=True, **arrays):
    stream = io.BytesIO()
    scipy.io.savemat(stream, arrays, do_compression=compressed)
    return stream.getvalue()


def xlsx(number_format=None, **sheets):
    workbook, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():  # the empty first sheet stays, as it does in many workbooks
        sheet = workbook.create_sheet(name)
        for row in rows.tolist() if isinstance(rows, np.ndarray) else rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if number_format):
            cell.number_format = number_format
    workbook.save(stream)
    return stream.getvalue()


def repacked(data, change, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", method) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return stream.getvalue()


def with_formula(stored, calculated):
    """TABLE with a formula for its 0.1, and `stored` for the formula's value."""
    data = xlsx(P=[TABLE[0], ["a", 0.9, "=1-B2"], TABLE[2]])

    def change(xml):
        xml = xml.replace(b"</f><v />", b"</f><v/>").replace(b"</f><v></v>", b"</f><v/>")
        xml = xml.replace(b"</f><v/>", b"</f><v>%s</v>" % stored)
        return xml.replace(b'fullCalcOnLoad="1"', b"") if calculated else xml

    return repacked(data, change)


GOOD = {
    "npz with other arrays": lambda: npz(P=P, dt=0.1, track=np.zeros((5, 2)), notes=np.array([{}])),
    "npz in float32": lambda: npz(P=P.astype(np.float32)),
    "mat, not compressed": lambda: mat(compressed=False, P=P),
    "mat with other variables": lambda: mat(P=P, dt=0.1, fit={"n": 3}, names=np.array(["a", "b"], dtype=object)),
    "mat, sparse": lambda: mat(P=scipy.sparse.csc_array(P)),
    "percentages": lambda: xlsx("0%", P=TABLE),
    "a format that hides digits": lambda: xlsx("0", P=TABLE),
    "numbers as text": lambda: xlsx(P=[TABLE[0], ["a", "0,9", " 10 %"], ["b", "=3/10", "7/10"]]),
    "a title with a date": lambda: xlsx(P=[["Measured on", datetime.date(2024, 1, 2)], [], *TABLE]),
    "a sheet of remarks": lambda: xlsx(About=[["Cells of strain", 7]], P=TABLE),
    "totals with no value": lambda: xlsx(P=[*TABLE, ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)"]]),
    "a calculated formula": lambda: with_formula(b"9.9999999999999978E-2", calculated=True),
    "a list": lambda: xlsx(P=[["from", "to", "n"], [1, 1, 9], [1, 2, 1], [2, 1, 3], [2, 2, 7]]),
}
BAD = {
    "pickled objects are never loaded": lambda: npz(P=P.astype(object)),
    "a pickle": lambda: pickle.dumps(P),
    "none of its arrays is a square": lambda: npz(a=np.zeros(3), b=np.zeros((2, 3))),
    "not an array of real numbers": lambda: mat(fit={"P": "text"}),
    "real numbers": lambda: mat(P=P + 1j),
    "-v7": lambda: b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
    "it is damaged": lambda: mat(False, P=scipy.sparse.csc_array(P)).replace(
        struct.pack("<3i", 0, 2, 4), struct.pack("<3i", 0, 2**30, 0)
    ),
    "cut short": lambda: mat(P=P)[:-9],
    "C2 holds a formula with no stored value": lambda: xlsx(P=[TABLE[0], ["a", 0.9, "=1-B2"], TABLE[2]]),
    "no stored value": lambda: with_formula(b"0", calculated=False),
    "B2 holds a date": lambda: xlsx(P=[TABLE[0], ["a", datetime.date(2024, 1, 2), 0.5], TABLE[2]]),
    "a truth value": lambda: xlsx(P=[[True, 0], [0, 1]]),
    "'#DIV/0!' is not a number": lambda: xlsx(P=[["#DIV/0!", 0], [0, 1]]),
    "unpack it first": lambda: repacked(npz(P=P), bytes, zipfile.ZIP_BZIP2),
    "damaged workbook": lambda: repacked(
        xlsx(P=TABLE), lambda xml: xml.replace(b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet')
    ),
}


@pytest.mark.parametrize("case", GOOD)
def test_matrices_are_found(load, case):
    assert load(GOOD[case]()).spec.weights == STICKY


@pytest.mark.parametrize("cause", BAD)
def test_refusals_name_the_cause(load, cause):
    with pytest.raises(InputError, match=cause):
        load(BAD[cause]())


@pytest.mark.parametrize("pack", [npz, mat, xlsx])
def test_choosing_among_several(cli, refused, write, pack):
    name = write(pack(first=Q, second=P), f"data.{pack.__name__}").name
    assert all(part in refused("derive", name) for part in ("'first', 'second'", f"{name}:first"))
    assert "did you mean 'second'" in refused("derive", f"{name}:secnod")
    write(f"gamma = '{name}:second'")
    for walk in (orthorun.load(f"{name}:second"), orthorun.load("model.toml"), orthorun.Walk(gamma=f"{name}:second")):
        assert orthorun.derive(walk).stationary_R == Fraction(3, 4)


def test_a_file_with_a_colon_in_its_name_wins(derive, write):
    write(npz(P=P, Q=Q), "data.npz")
    write("0.5 0.5\n0.5 0.5", "data.npz:P")
    assert derive("data.npz:P", "stationary")["results"]["stationary_R"] == "1/2"


def mat_bomb():
    packed = zlib.compress(struct.pack("<II", 14, 2 * limits.FILE_BYTES) + bytes(2 * limits.FILE_BYTES))
    return mat(P=P) + struct.pack("<II", 15, len(packed)) + packed


@pytest.mark.parametrize(
    "bomb",
    [
        lambda: npz(P=P, padding=np.zeros(limits.FILE_BYTES, dtype=np.int8)),
        lambda: repacked(xlsx(P=TABLE), lambda xml: xml + b" " * (limits.WORKBOOK_BYTES // 4)),
        mat_bomb,
    ],
)
def test_the_unpacked_size_is_limited(load, bomb):
    with pytest.raises(LimitError, match="once it is unpacked"):
        load(bomb())


def test_an_archive_that_understates_its_size_is_not_believed(load):
    data = bytearray(npz(P=np.zeros((1000, 1000))))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 200)
    with pytest.raises(InputError, match="damaged"):
        load(bytes(data))


@pytest.mark.parametrize("case", ["npz with other arrays", "mat, not compressed", "mat, sparse", "percentages"])
def test_damage_gives_a_walk_or_our_own_error(load, case):
    generator, original, outcomes = random.Random(case), GOOD[case](), set()
    for _ in range(30):
        data = bytearray(original)
        data[generator.randrange(len(data))] = generator.randrange(256)
        try:
            outcomes.add(load(bytes(data)).size == 2)
        except OrthorunError as error:
            outcomes.add("input.dat" in str(error))
    assert outcomes == {True}


FIT = {"fit": {"dt": 0.1, "label": "wild type", "est": {"A": P, "empty": np.zeros((0, 0))}, "start": {"A": Q}}}


@pytest.mark.parametrize(
    ("variables", "part"),
    [
        (FIT, ":fit.est.A"),
        (FIT, ":fit.est"),
        ({"Q": Q, **FIT}, ":fit.est.A"),
        ({"P": P, "fit": {"A": Q}}, ""),
        ({"dt": 0.1, "fit": {"A": scipy.sparse.csc_array(P), "n": 3}}, ""),
    ],
)
def test_fields_of_structs(derive, write, variables, part):
    assert derive(f"{write(mat(**variables), 'fit.mat')}{part}", "stationary")["results"]["stationary_R"] == "3/4"


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ("", "fit.mat:fit.est.A'"),
        (":fit", "fit.mat:fit.est.A'"),
        (":fit.est.B", "did you mean"),
        (":fit.label", "real"),
    ],
)
def test_advice_on_fields(refused, write, part, cause):
    write(mat(**FIT), "fit.mat")
    assert cause in refused("derive", f"fit.mat{part}")


def test_damaged_structs_end_in_our_errors(load):
    generator, data, refusals = random.Random(0), mat(compressed=False, fit={"n": 2, "est": {"A": P}}), 0
    for _ in range(200):
        place = generator.randrange(128, len(data))
        try:
            load(data[:place] + bytes([generator.randrange(256)]) + data[place + 1 :])
        except OrthorunError:
            refusals += 1
    assert refusals > 50


def test_a_workbook_with_the_most_states_is_within_the_limits():
    row = "".join(f'<c r="KN300" s="1"><f>n!KN300/SUM(n!$A300:$KN300)</f><v>{n / 7e4!r}</v></c>' for n in range(300))
    sheet = row.encode() * limits.STATES
    data = repacked(xlsx(P=TABLE), lambda xml: xml + sheet if b"<sheetData><row" in xml else xml)
    assert sum(map(len, unzipped(data).values())) > 1.5 * limits.FILE_BYTES
