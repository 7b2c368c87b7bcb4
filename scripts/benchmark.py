"""Set up and run the benchmarks: all of them, or those named."""

import os
import sys

import environment

environment.prepare("benchmark")
environment.require_chromium()
environment.require_program(["sfdp"], "graphviz")
os.chdir(environment.ROOT)
environment.run_module("benchmarks", *sys.argv[1:])
