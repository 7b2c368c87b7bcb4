"""Run the named benchmarks, or all. The exit status is 1 if a target is missed."""

import importlib
import sys

NAMES = (
    "joining",
    "command",
    "divided",
    "sampled",
    "layout",
    "page",
    "scale",
    "inputs",
    "profiles",
    "aligning",
    "fitting",
    "outbreaks",
    "traditions",
    "meaning",
    "photos",
    "clades",
    "reading",
    "classic",
    "several",
    "parsimony",
    "visitors",
    "recovery",
    "endurance",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {unknown.pop()}. There are: {', '.join(NAMES)}.")
missed = 0
for name in sys.argv[1:] or NAMES:
    print(f"\n{name}")
    for figure in importlib.import_module(f"benchmarks.{name}").measure():
        print(figure, flush=True)
        missed += not figure.is_met
sys.exit(1 if missed else 0)
