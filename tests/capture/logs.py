"""Logs and tables, written from a form."""

from datetime import UTC, datetime, timedelta, timezone

from reading import FRAMES, beast

START, MIDNIGHT = 1700000000, 1699920000  # 22:13:20 on 14 November 2023
STEPS = [0.25 * i + 3 * (i // 9) for i in range(40)]


def written(form, heading="", steps=STEPS):
    def values(i, step):
        t = START + step
        return {
            "i": i,
            "f": FRAMES[i],
            "s": step,
            "ms": round(step * 1e3),
            "t": t,
            "w": int(t),
            "d": datetime.fromtimestamp(t, UTC),
            "z": datetime.fromtimestamp(t, timezone(timedelta(hours=-5))),
            "part": t % 1,
            "milli": f"{round(t % 1 * 1e3):03}",
            "days": (t - MIDNIGHT) / 86400,
            "adsbee": f"#MDS*{FRAMES[i]};(1,-80,3,{round((step + 100) * 48e6):016X})",
            "ns": round(t % 1 * 1e9),
            "day": t / 86400 + 25569,
            "ticks": round((step + 100) * 12e6),
            "spaced": bytes.fromhex(FRAMES[i]).hex(" "),
            "colons": bytes.fromhex(FRAMES[i]).hex(":"),
            "some": "x " * (i % 3),
            "me": FRAMES[i][8:22],
            "gps": int(t - MIDNIGHT) << 30 | round(t % 1 * 1e9),
            "tod": t - MIDNIGHT,
            "beast": beast(FRAMES[i], round((step + 100) * 12e6), 0x1A).hex(),
        }

    rows = [form.format(**values(i, step)) for i, step in enumerate(steps)]
    return "\n".join([heading, *rows, ""])
