"""Makes the docs' speed tables and chart from saved runs of the benchmarks.

    python benchmarks/publish.py [RUN.json ...]

A run is what `--benchmark-json` or `--benchmark-save` wrote. Of several, a later one's races
replace an earlier one's. What the docs need of them is kept in published.jsonl, which may itself
be given as a run, and is the default.
"""

import json
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PUBLISHED = ROOT / "benchmarks/published.jsonl"
README, PERFORMANCE = ROOT / "README.md", ROOT / "docs/reference/performance.md"
CHART = ROOT / "docs/reference/throughput.svg"
BLOCK = re.compile(r"(<!-- speed: ([\w -]+) -->\n).*?(<!-- end -->)", re.S)
KERNEL = re.compile(r"avx\w+|neon|table|python")

HEADLINES = {  # the README's words for a table's row
    "Decode AP, from a numpy array": ("codec", "`syndrome` or `decode_ap`"),
    "Encode DP, into a numpy array": ("codec", "`encode_dp`"),
    "Verify Data Parity": ("codec", "`verify`"),
    "Decode a pandas column of hex, of mixed lengths": (
        "columns",
        "A pandas column of hex",
    ),
    "Check mixed traffic with a `Receiver`": ("receiver", "`Receiver.check`"),
    "Decode one hex string a call": ("one-frame", "`syndrome`"),
    "`modescrc check` on a Beast file, start-up included": ("commands", "`check`, Beast"),
}

LEFT_OUT = {  # rows that are saved, but that the docs omit to stay short
    "baseline": "",  # which matches every row
    "chart": "",
    "peers": "",
    "relay-memory": "",
    "codec": "encode_ap|decode_interrogation",
    "columns": "`S`|bits|addresses|to_polars",
    "one-frame": "decode_|strict",
    "drop-in": "noise",
    "receiver": "of damaged.*=2",
    "soft-repair": "5%",
    "framer-process": "(quiet|faint).* low",
    "framer-rates": "low effort| (2|6) MHz",
    "framer-interference": "pairs|clipping",
    "framer-bits": "56 bits|1 phase|confidence",
    "commands": "AVR with",
    "outputs": "avr|jsonl",
    "relay": "5 million",
}


def read_runs(paths):
    """The machine, and each race by its table and row. A race's rival is first in its `seconds`."""
    machines, races = [], {}
    for path in paths:
        machine, *found = read_run(Path(path))
        machines.append(machine)
        races |= {(race["table"], race["row"]): race for race in found}
    if any(machine != machines[0] for machine in machines):
        raise SystemExit(f"these runs are from different machines: {machines}")
    return machines[0], races


def read_run(path):
    if path.suffix == ".jsonl":
        return [*map(json.loads, path.read_text("utf-8").splitlines())]
    run, races = json.loads(path.read_text("utf-8")), {}
    for case in run["benchmarks"]:
        info = case["extra_info"]
        race = {key: info[key] for key in ("table", "row", "count", "unit") if key in info}
        race = races.setdefault(case["group"], race | {"seconds": {}})
        race["seconds"][case["name"]] = rounded(case["stats"]["min"])
        if info["figures"]:
            race["figures"] = {name: rounded(value) for name, value in info["figures"].items()}
    return [run["machine_info"]["modescrc"], *races.values()]


def rounded(value):
    return float(f"{value:.5g}") if isinstance(value, float) else value


def number(value, digits=3):
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else value
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{round(value, digits - 1 - exponent):,.{max(0, digits - 1 - exponent)}f}"


def rate(race, name):
    return number(race["count"] / race["seconds"][name] / 1e6)


def ratio(race, name, digits=2):
    times = next(iter(race["seconds"].values())) / race["seconds"][name]
    return number(times, digits if times < 100 else 3) + "x"


def shown(name):
    return f"`{name}`" if KERNEL.fullmatch(name) else name[0].upper() + name[1:]


def cells_of(race, name):
    """The columns for one contender."""
    rival = next(iter(race["seconds"]))
    cells = {f"Million {race['unit']}s a second": rate(race, name)}
    return cells | ({"Speed": f"{ratio(race, name)} {rival}"} if name != rival else {})


def row_of(race):
    rival, *others = race["seconds"]
    if "count" not in race:
        cells = {}
    elif len(others) > 1:
        cells = {shown(rival): rate(race, rival)}
        cells |= {shown(name): f"{rate(race, name)} ({ratio(race, name)})" for name in others}
    else:
        cells = cells_of(race, [rival, *others][-1])
    figures = {heading: number(value) for heading, value in race.get("figures", {}).items()}
    return {"Work": race["row"]} | cells | figures


def markdown(rows):
    rivals = {row["Speed"].partition(" ")[2] for row in rows if "Speed" in row}
    if len(rivals) == 1:  # it is then named once, in the heading
        against = f"Against {rivals.pop()}"
        rows = [
            dict((against, v.split()[0]) if k == "Speed" else (k, v) for k, v in row.items())
            for row in rows
        ]
    headings = [*{heading: None for row in rows for heading in row}]
    lines = [headings, *([row.get(heading, "") for heading in headings] for row in rows)]
    top, *body = (f"| {' | '.join(cells)} |" for cells in lines)
    return "\n".join([top, "|" + "---|" * len(headings), *body])


def is_listed(its_table, row):
    return its_table not in LEFT_OUT or not re.search(LEFT_OUT[its_table], row)


def table(name, races):
    found = [
        race for part in name.split() for (its_table, _), race in races.items() if its_table == part
    ]
    if not found:
        return "This was not measured in the published run."
    if name == "threads":  # the rows' names give a size and a kernel
        rows = {}
        for race in found:
            size, kernel = race["row"].split(" frames on ")
            rows.setdefault(size, {"Frames": size})[kernel] = ratio(race, "two threads")
        return markdown([*rows.values()])
    return markdown([*map(row_of, found)])


def headline(machine, races):
    rows = []
    for words, key in HEADLINES.items():
        race = races[key]
        ours = machine["kernel"] if machine["kernel"] in race["seconds"] else "modescrc"
        rows.append({"Work": words} | cells_of(race, ours))
    return (
        f"{markdown(rows)}\n\nThese are from one run on an {machine['processor']}, with the "
        f"`{machine['kernel']}` kernel.\nThe baseline is a C loop that computes only the CRC of "
        "the same frames, a byte a step, as dump1090 and readsb do."
    )


def about(machine, races):
    text = (
        "The tables were made from one saved run, on {cores} cores of an {processor}, whose best "
        "kernel is `{kernel}`.\nIt ran Python {python}, built with {compiler}, and numpy {numpy}."
    ).format(**machine)
    for race in (race for (name, _), race in races.items() if name == "baseline"):
        text += (
            f"\nIn that run the baseline was {ratio(race, 'the baseline', 3)} as fast as another "
        )
        text += "loop by the same method, written apart from it."
    return text


def filled(text, machine, races):
    """A page's text, with what stands between each pair of markers made afresh."""
    placed = " ".join(names for _, names, _ in BLOCK.findall(text)).split()
    listed = {key: race for key, race in races.items() if is_listed(*key)}

    def block(name):
        if name == "headline":
            return headline(machine, races)
        if name == "machine":
            return about(machine, races)
        if name != "others":  # such a marker takes the tables that have none of their own
            return table(name, listed)
        others = {name: None for name, _ in listed if name not in placed}
        return "\n\n".join(f"## {shown(name)}\n\n{table(name, listed)}" for name in others)

    return BLOCK.sub(lambda found: f"{found[1]}{block(found[2])}\n{found[3]}", text)


def draw(machine, races):
    import matplotlib
    from matplotlib.figure import Figure

    lines = {}
    for (its_table, size), race in races.items():
        for name, seconds in race["seconds"].items() if its_table == "chart" else ():
            lines.setdefault(name, []).append((int(size), race["count"] / seconds))
    figure = Figure((8, 4.5), layout="tight")
    axes = figure.subplots()
    for name, points in sorted(lines.items(), key=lambda line: -line[1][-1][1]):
        is_ours = shown(name).startswith("`")
        style = (
            {"label": f"modescrc, {name}", "lw": 2.5} if is_ours else {"label": name, "ls": "--"}
        )
        axes.loglog(*zip(*points, strict=True), **style)
    axes.set(xlabel="long frames in a call", ylabel="frames a second", title=machine["processor"])
    axes.grid(alpha=0.3)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}):
        figure.savefig(CHART, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    machine, races = read_runs(sys.argv[1:] or [PUBLISHED])
    if missing := [key for key in HEADLINES.values() if key not in races]:
        raise SystemExit(f"the run lacks {missing}; name published.jsonl first to keep the rest")
    for page in README, PERFORMANCE:
        page.write_text(filled(page.read_text("utf-8"), machine, races), "utf-8")
    lines = (json.dumps(line, separators=(",", ":")) + "\n" for line in (machine, *races.values()))
    PUBLISHED.write_text("".join(lines), "utf-8")
    draw(machine, races)
