"""A ground station that uses Data Parity, from the capability check to a rejected swap."""

import modescrc as mc


def ask(transponder: mc.Transponder, address: int, bds: int, overlay: bool) -> bytes | None:
    """The reply, if its parity is right."""
    reply = transponder.reply(mc.encode_interrogation(address, bds, overlay))
    if reply is None:
        print(f"  register {bds:02X}: no reply")
        return None
    result = mc.verify(reply, address, bds, overlay)
    if result.verdict == mc.Verdict.OK:
        print(
            f"  register {bds:02X}: {reply[4:11].hex().upper()}, {'' if overlay else 'un'}confirmed"
        )
        return reply
    sent = f" (it points to {result.bds:02X})" if result.bds >= 0 else ""
    print(f"  register {bds:02X}: rejected, {result.verdict.name}{sent}")
    return None


def main() -> None:
    registers = {0x40: "85E42F31300000", 0x50: "81951536E024D4"}
    sky = {
        "is sound": mc.Transponder(0x4840D6, registers),
        "swaps 40 for 50": mc.Transponder(0x3C6674, registers, swap={0x40: 0x50}),
        "has no Data Parity": mc.Transponder(0x406674, registers, overlay_capable=False),
    }
    for story, transponder in sky.items():
        print(f"{transponder.address:06X}, which {story}")
        report = ask(transponder, transponder.address, 0x10, overlay=False)
        capable = report is not None and mc.overlay_capable(report)
        for bds in registers:
            ask(transponder, transponder.address, bds, overlay=capable)


if __name__ == "__main__":
    main()
