"""Set up and run the tests. Arguments go to pytest."""

import os
import shutil
import sys

import environment

environment.prepare("test")
environment.require_chromium()
if shutil.which("apt-get"):  # elsewhere, the comparison with PHYLIP is skipped
    environment.require_program(["phylip"], "phylip")
os.chdir(environment.ROOT)
# Browser tests spend much of their time waiting, so two at once fit even on two cores.
environment.run_module("pytest", "-n", "2", "--dist", "loadfile", *sys.argv[1:])
