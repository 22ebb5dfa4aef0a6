"""Other people's receptions, found through MODESCRC_CAPTURES."""

import csv
import json

import numpy as np

import modescrc as mc
from modescrc.cli import main


def check(capsys, path, *flags):
    assert main(["check", str(path), "--json", *flags]) == 0
    return json.loads(capsys.readouterr().out)


def table(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def test_comm_b_addresses(kernel, captures):
    rows = table(captures / "pymodes_df20.csv") + table(captures / "pymodes_df21.csv")
    wrong = mc.decode_ap([row[2] for row in rows]) != [int(row[1], 16) for row in rows]
    assert len(rows) == 10_000 and (np.flatnonzero(wrong) + 1).tolist() == [540, 2365, 2864]


def test_squitters(kernel, captures):
    syndromes = mc.syndrome([row[1] for row in table(captures / "pymodes_adsb.csv")])
    assert syndromes.tolist() == [0] * 2000


def test_every_capture_gives_its_counts(kernel, captures, capsys):
    expected = json.loads((captures / "expected.json").read_text())
    assert len(expected) >= 12
    for name, counts in expected.items():
        found = check(capsys, captures / name, "--max-bits", "0", "--ttl", "none")
        assert {key: found[key] for key in counts} == counts, name
        assert found["skipped"] == (name == "planewatch_smallish.beast")
        assert bool(found["warnings"]) == ("zeroed" in name)


def test_repairs_in_real_noise(kernel, captures, capsys):
    status = check(capsys, captures / "blueoctopus_live_capture.txt")["status"]
    assert (status["valid"], status["corrected"]) == (21, 17)
