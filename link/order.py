"""Writes the linker script that puts the code of short runs side by side.

    python link/order.py target/release/sclt FILE... > order.new && mv order.new link/order.ld

It needs valgrind, nm and cc. Each file should take sclt a few milliseconds.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

# The shares of the runs that a function must be called in, for each group of the script.
SHARES = [0.8, 0.3, 0.05]
# A pattern stands for all instances of a generic function. If they are larger than this, they come last.
COMPACT_BYTES = 8 << 10


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def called_functions(command: str, problem: str) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder) / "profile"
        options = ["--tool=callgrind", "--demangle=no", "--compress-strings=no", f"--callgrind-out-file={profile}"]
        output_of("valgrind", *options, command, "solve", problem, "--threads", "1")
        return set(re.findall(r"^fn=([^'\n]+)", profile.read_text(), re.MULTILINE))


def rust_pattern(symbol: str) -> str:
    """The section of a function, without the parts of its name that change from build to build."""
    if symbol.startswith("_ZN"):
        name = re.sub(r"17h[0-9a-f]{16}E.*", "17h*", symbol)
    else:
        name = re.sub(r"Cs[0-9A-Za-z]+_|B[0-9A-Za-z]{1,2}_", "*", symbol)
    return f"*(.text*.{name})"


def c_patterns() -> dict[str, str]:
    """The C library has no section for each function, so a function stands for its object file."""
    archive = output_of("cc", "-print-file-name=libc.a").strip()
    members = re.findall(r"libc\.a:([^:]+):\w+ [tTWi] (\S+)", output_of("nm", "-A", archive))
    return {symbol: f"*libc.a:{member}(.text .text.*)" for member, symbol in members}


def main(command: str, problems: list[str]) -> None:
    patterns = c_patterns()
    sizes: dict[str, int] = defaultdict(int)
    for size, symbol in re.findall(r"^\w+ (\w+) [tT] (_(?:ZN|R)\S+)", output_of("nm", "-S", command), re.MULTILINE):
        patterns[symbol] = rust_pattern(symbol)
        sizes[patterns[symbol]] += int(size, 16)
    instances = Counter(patterns.values())

    runs: Counter[str] = Counter()
    for problem in problems:
        runs.update({patterns[name] for name in called_functions(command, problem) if name in patterns})

    def place(pattern: str) -> tuple[bool, int, str]:
        is_bulky = instances[pattern] > 1 and sizes[pattern] > COMPACT_BYTES
        return is_bulky, sum(runs[pattern] < share * len(problems) for share in SHARES), pattern

    wanted = [pattern for pattern in runs if runs[pattern] >= SHARES[-1] * len(problems)]
    print("/* Written by order.py. A line that matches nothing does no harm. */")
    print("SECTIONS { .text.short_runs : {")
    print(*sorted(wanted, key=place), sep="\n")
    print("} } INSERT AFTER .text;")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2:])
