"""The reference transponder, and the procedure on sound and faulty models."""

import pytest

import modescrc as mc
from modescrc.cli import main
from modescrc.overlay import conformance
from support import sealed

ADDRESS = 0x5E401A


def answer(transponder, address=ADDRESS, **request):
    reply = transponder.reply(mc.encode_interrogation(address, **request))
    return reply and reply.hex().upper()


def test_replies(kernel):
    model = mc.Transponder(ADDRESS, {"4,0": "11223344556677"}, ac=0x1838, identity=7)
    assert answer(model, bds=None) == sealed("20001838", ADDRESS)
    assert answer(model, rr=3, uf=21, overlay=True) == sealed("28000007", ADDRESS)
    assert answer(model, overlay=False) == sealed("A000183811223344556677", ADDRESS)
    assert answer(model, uf=5) == sealed("A800000711223344556677", 0x1E401A)
    assert answer(model, overlay=False, di=1, rss=1) == answer(model, overlay=False)
    assert answer(model, bds=0x10) == sealed("A000183810020000200000", 0x4E401A)
    assert answer(model, 0xFFFFFF, uf=11, code=22) == sealed("5D5E401A", 22)
    assert answer(model, uf=0) == sealed("00001838", ADDRESS)
    assert answer(model, uf=16, rl=1) == sealed("80001838" + "00" * 7, ADDRESS)


def test_silence():
    model = mc.Transponder(ADDRESS)
    assert answer(model, ADDRESS + 1) is None
    assert answer(model, 0xFFFFFF, uf=20) is None
    assert answer(model, 0xFFFFFF, uf=11, cl=5) is None
    assert model.reply(mc.encode_uplink("38000000", ADDRESS)) is None


def test_a_swap_and_a_lack_of_the_capability():
    registers = {0x50: b"\x50" * 7}
    swapping = mc.Transponder(ADDRESS, registers, swap={0x40: 0x50})
    assert answer(swapping) == sealed("A0000000" + "50" * 7, 0x0E401A)
    incapable = mc.Transponder(ADDRESS, overlay_capable=False)
    assert answer(incapable)[-6:] == "96C28E"
    assert not mc.overlay_capable(answer(incapable, bds=0x10))


@pytest.mark.parametrize(
    "arguments",
    [
        (0xFFFFFF,),
        (1, {0x40: b"short"}),
        (1, {0x40: 7}),
        (1, {256: bytes(7)}),
        (1, {}, True, {1: -1}),
    ],
)
def test_bad_settings(arguments):
    with pytest.raises(ValueError, match=r"address|register"):
        mc.Transponder(*arguments)


class Faulty(mc.Transponder):
    """Its Comm-B replies carry `fault(interrogation)` on top of AP."""

    def __init__(self, fault):
        super().__init__(ADDRESS)
        self.fault = fault

    def reply(self, interrogation):
        sound, asked = super().reply(interrogation), mc.decode_interrogation(interrogation)
        return (
            sound if asked.bds < 0 else sealed(sound[:11].hex(), self.address ^ self.fault(asked))
        )


def rrs_always_from_bits_21_to_24(q):
    return q.overlay * (q.bds & 0xF0 | (q.sd >> 8 & 15 if q.di else 0)) << 16


def everywhere(steps):
    return {(step, di) for step in steps for di in "037"}


@pytest.mark.parametrize(
    ("device", "failures"),
    [
        (mc.Transponder(1), set()),
        (Faulty(lambda q: q.overlay * q.bds << 16), set()),
        (Faulty(lambda q: 0), everywhere("ghij")),
        (Faulty(lambda q: q.overlay * q.bds), everywhere("ghij")),
        (Faulty(lambda q: q.bds << 16), everywhere("ef") | {("AP", "1"), ("capability", "0")}),
        (Faulty(rrs_always_from_bits_21_to_24), {("i", "3"), ("j", "3")}),
        (mc.Transponder(1, swap={0x40: 0x50}), everywhere("gh")),
    ],
    ids=["model", "sound", "ignores OVC", "low byte", "always DP", "wrong RRS", "swaps"],
)
def test_the_procedure_fails_at_the_right_steps(device, failures):
    report = conformance.run(device)
    assert {(finding.step, finding.case[-1]) for finding in report.failures} == failures
    assert report.passed == (not failures)
    assert len(report.findings) == 32


def test_without_the_capability_dp_steps_do_not_apply():
    report = conformance.run(mc.Transponder(1, overlay_capable=False))
    assert report.passed and report.overlay_capable is False
    assert {f.step for f in report.findings if f.outcome == "not applicable"} == set("efghij")


def test_a_silent_device_fails():
    report = conformance.judge([None] * 28)
    assert {f.step for f in report.findings if f.outcome != "fail"} == {"uplink"}


def follow(script, **settings):
    """Play a technician whose transponder has CA 5."""
    replies = []
    for line in script.splitlines():
        if line.startswith("# Set the address"):
            device = mc.Transponder(line[-7:-1], **settings)
        elif not line.startswith("#"):
            replies.append((device.reply(line) or b"").hex() or "-")
    return replies


def test_the_command(tmp_path, capsys):
    def judged(replies, status, encoding="utf-8"):
        (tmp_path / "replies").write_text("\r\n".join(replies), encoding, newline="")
        assert main(["conformance", "--replies", str(tmp_path / "replies")]) == status
        return "".join(capsys.readouterr())

    assert main(["conformance"]) == 0
    assert "C6C28E    C6C28E    pass" in (said := capsys.readouterr().out) and "Errata" in said
    assert main(["conformance", "--script", str(tmp_path / "script")]) == 0
    script = (tmp_path / "script").read_text()
    assert judged(follow(script), 0, "utf-16").count("not this device's CA") == 4
    assert "FAIL at step g, h" in judged(follow(script, swap={0x40: 0x50}), 1)
    assert "not applicable: OCC is 0" in judged(follow(script, overlay_capable=False)[:10], 0)
    assert "27 replies" in judged(follow(script)[:-1], 2)
    assert "line 2: 'oops'" in judged(["-", "oops"], 2)
