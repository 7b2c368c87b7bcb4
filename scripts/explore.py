"""Set up and run `livetree`, with the same arguments."""

import sys

import environment

environment.prepare()
environment.run_module("explorer", *sys.argv[1:])
