"""Instructions and modelled cycles for a frame, in each x86 kernel's loop of syndromes.

This is for processors that are not at hand. llvm-mca models their ports, but no cache misses and
no drop in clock speed, so the cycles are estimates and not measurements. It needs gcc and llvm.
"""

import re
import subprocess
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2] / "src/modescrc"
MODELS = {
    "znver3": {"avx2": 32},
    "skylake-avx512": {"avx2": 32, "avx512bw": 64},
    "icelake-server": {"avx2": 32, "avx512bw": 64, "avx512": 64},
}
KERNEL = """#include "core/parity/kernels/{}.c"
KERNEL void modelled(packed_rows rows, uint32_t *out)
{{ divide_blocks(rows, LONG_BYTES, false, false, out, NULL); }}
"""


def output_of(*command, given):
    return subprocess.run(command, input=given, capture_output=True, text=True, check=True).stdout


def loop_of(kernel):
    """From the loop's label to the last jump back to it."""
    compiler = "gcc", "-O3", f"-I{PACKAGE}", "-S", "-xc", "-", "-o", "-"
    assembly = output_of(*compiler, given=KERNEL.format(kernel))
    function = re.search(r"^modelled:.*?\.cfi_endproc", assembly, re.S | re.M)[0]
    loops = re.findall(r"^(?=((\.L\d+):.*\tj\w+\t\2$))", function, re.S | re.M)
    return max((loop for loop, _ in loops), key=len)


def modelled(loop, processor):
    """Instructions and cycles for one turn of the loop."""
    said = output_of("llvm-mca", f"-mcpu={processor}", "-iterations=100", given=loop)
    names = "Instructions", "Total Cycles"
    return [int(re.search(rf"^{name}: +(\d+)", said, re.M)[1]) / 100 for name in names]


if __name__ == "__main__":
    loops = {kernel: loop_of(kernel) for kernel in MODELS["icelake-server"]}
    print("| Model | Kernel | Instructions | Cycles | Against `avx2` |\n|---|---|---|---|---|")
    for processor, kernels in MODELS.items():
        costs = {
            kernel: [cost / lanes for cost in modelled(loops[kernel], processor)]
            for kernel, lanes in kernels.items()
        }
        for kernel, (instructions, cycles) in costs.items():
            gain = costs["avx2"][1] / cycles
            print(f"| {processor} | `{kernel}` | {instructions:.2f} | {cycles:.2f} | {gain:.2f}x |")
