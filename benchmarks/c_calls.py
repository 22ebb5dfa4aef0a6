"""The single-frame C function's speed, and instructions a frame on aarch64, counted by qemu."""

import subprocess
import tempfile
from pathlib import Path

import modescrc as mc

COUNTED = 1024


def build(compiler, program):
    here, core = Path(__file__).parent, Path(mc.get_include())
    sources = here / "c_calls.c", core.parent / "_backend/baseline.c", *mc.get_sources()
    subprocess.run([compiler, "-O3", "-static", f"-I{core}", *sources, "-o", program], check=True)


def instructions(program, kernel, passes):
    trace = "qemu-aarch64", "-cpu", "cortex-a72", "-singlestep", "-d", "exec,nochain"
    done = subprocess.run([*trace, program, kernel, str(passes)], capture_output=True, check=True)
    return done.stderr.count(b"Trace ")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "program")
        build("cc", program)
        subprocess.run([program], check=True)
        build("aarch64-linux-gnu-gcc", program)
        for kernel in "baseline", "table", "neon":
            one_pass = instructions(program, kernel, 2) - instructions(program, kernel, 1)
            print(f"aarch64 {kernel}: {one_pass / COUNTED:.1f} instructions a long frame")
