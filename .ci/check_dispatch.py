"""Check that no code for a newer instruction set can run where an older one is chosen.

Each set's own functions live in its namespace, so only library templates can be shared. Of each
shared function the linker keeps one copy, which must suit the oldest set that calls it.
"""

import re
import subprocess
import sys
from pathlib import Path

SETS = ("baseline", "avx2", "avx512")
# In objdump's raw bytes: the prefix of AVX-512 instructions, and those of AVX and BMI2 as well.
TOO_NEW = {"baseline": r":\t(c4|c5|62) .*\t", "avx2": r":\t62 .*\t"}


def output(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def inline_functions(paths):
    return set(re.findall(r" W (\S+)", output("nm", *paths)))


def linked_functions(module):
    parts = re.split(r"^[0-9a-f]+ <(\S+)>:$", output("objdump", "-d", module), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def main(build):
    if not (build / "libkernels_avx2.a").exists():
        print("Dispatch: this platform has one instruction set.")
        return
    defined = {name: inline_functions([build / f"libkernels_{name}.a"]) for name in SETS}
    defined["baseline"] |= inline_functions(build.glob("CMakeFiles/_core.dir/**/*.o"))
    code = linked_functions(next(build.glob("_core*.so")))
    if not any(re.search(TOO_NEW["avx2"], body) for body in code.values()):
        sys.exit("Dispatch: found no AVX-512 instruction at all, so this check is not working.")
    shared, leaks = set(), []
    for i, older in enumerate(SETS[:-1]):
        for name in defined[older] & set().union(*(defined[newer] for newer in SETS[i + 1 :])):
            shared.add(name)
            if re.search(TOO_NEW[older], code.get(name, "")):
                leaks.append(f"{name} is too new for {older}")
    if leaks:
        sys.exit("\n".join(leaks))
    print(f"Dispatch: all {len(shared)} shared functions suit the oldest set that calls them.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
