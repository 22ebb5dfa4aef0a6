"""demo, bench, encode and explain."""

import json

import pytest

import modescrc as mc
from modescrc.cli import main
from support import ALL_CALL, COMM_B, SQUITTER, flipped, sealed

DF20 = "A0" + "00" * 10


def test_demo(kernel, capsys):
    assert main(["demo", "--frames", "700"]) == 0
    said = capsys.readouterr().out
    for words in f"on the {kernel} kernel", "700 of 700", "missed", "points to 50", "Accepted":
        assert words in said


def test_bench(extension, capsys):
    assert main(["bench", "--json", "--seconds", "0"]) == 0
    results = json.loads(capsys.readouterr().out)["results"]
    long = [row["kernel"] for row in results if row["work"] == "syndrome, long"]
    assert long == ["baseline", *mc.kernels()]
    assert main(["bench", "--seconds", "0"]) == 0
    assert "x baseline" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        (f"encode {DF20} 5E401A", 0, DF20 + "96C28E"),
        (f"encode {DF20}FFFFFF 5E401A 5,F", 0, DF20 + "C9C28E"),
        (f"encode {DF20} --address 5E401A --bds 40", 0, DF20 + "D6C28E"),
        ("encode 20000000 3FABF2 --uplink", 0, "20000000AAAAAA"),
        ("encode 5D484FDE --code 22", 0, ALL_CALL),
        (f"encode {SQUITTER[:22]}", 0, SQUITTER),
        (f"encode {SQUITTER} 4840D6", 2, "carries PI"),
        ("encode 20000000 5E401A 40", 2, "only DF20 and DF21"),
        ("encode 20000000", 2, "needs an address"),
        (f"explain {SQUITTER}", 0, "sound, and comes from 4840D6"),
        (f"explain {SQUITTER} --address 000001", 0, "not from 000001"),
        (f"explain {flipped(SQUITTER, 40, 99)}", 0, f"bit 40 and 99 would repair it: {SQUITTER}"),
        (f"explain {ALL_CALL}", 0, "code 22 (SI 6)"),
        (f"explain {COMM_B}", 0, "FS=0 DR=0 UM=0 AC=5559 MB=C26E1370AA0000"),
        (f"explain {DF20}D6C28E --bds 40", 0, "it is from 5E401A"),
        (f"explain {DF20}D6C28E --address 5E401A --bds 40", 0, "OK:"),
        (f"explain {DF20}D6C28E --address 5E401A --bds 50", 0, "points to register 40, not 50"),
        (f"explain {DF20}D6C28E --address 5E401A", 0, "fits Data Parity for register 40"),
        (f"explain {DF20}96C28E --address 5E401A --bds 40", 0, "NO_OVERLAY"),
        (f"explain {sealed('A000000010020000000000')}", 0, "can send Data Parity"),
        (f"explain {sealed('38000000')}", 0, "no known parity rule"),
        ("explain 20000000AAAAAA --uplink", 0, "addressed to 3FABF2"),
        (f"explain {sealed('20AF0F10')} --uplink", 0, "register 5F, in a DF20 with Data Parity"),
        (f"explain @000000E4E1C0{SQUITTER};", 0, "1.250000 s"),
        (f"explain <000000E4E1C01A{ALL_CALL};", 0, "26 of 255"),
        (f"explain <000000E4E1C01A{ALL_CALL};", 0, "484FDE answers"),
        (f"explain %000000E4E1C0{ALL_CALL};", 0, "484FDE answers"),
        (f"explain :{ALL_CALL.lower()};", 0, "484FDE answers"),
        (f"explain *{ALL_CALL};D03D33F9;0A;8437;", 0, "484FDE answers"),
        (f"explain #MDS*{ALL_CALL};(1,-80,3,000000011E1A3000)", 0, "484FDE answers"),
        (f"explain *{SQUITTER};*{ALL_CALL};", 0, "484FDE answers"),
        ("explain *7700;", 0, "Mode A or C"),
        ("explain *0000;", 0, "keep-alive"),
        ("explain @00;", 2, "hex"),
        (f"explain {sealed('26001838', 0x4840D6)}", 0, "IMPLAUSIBLE: flight status 6"),
        (f"explain {sealed('26001838', 0x4840D6)} --address 4840D6", 0, "IMPLAUSIBLE: flight"),
        (f"explain {sealed('C0' + '0' * 20, 0x4840D6)}", 0, "IMPLAUSIBLE: format 24"),
        (f"explain {flipped(SQUITTER, 40)}", 0, "IMPLAUSIBLE, unless it already knows 4840D6"),
        (f"explain {flipped(sealed('91' + SQUITTER[2:22]), 40)}", 0, "IMPLAUSIBLE: the address"),
        ("explain A0A0001000000000000001A89E0D --uplink", 0, "no register, and gets no reply"),
        ("explain 8DA993F1588D03", 2, "cut off"),
        ("--version", 0, "kernel"),
    ],
)
def test_one_frame_commands(capsys, command, status, words):
    assert main(command.split()) == status
    assert words in capsys.readouterr()[bool(status)]
