"""Set up and run the tests. Arguments go to pytest."""

import os
import sys

import environment

environment.prepare("test")
environment.require_chromium()
os.chdir(environment.ROOT)
environment.run_module("pytest", *sys.argv[1:])
