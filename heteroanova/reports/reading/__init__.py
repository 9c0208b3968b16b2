"""Files in: in the formats and layouts that people save, as `Groups` or as a fatigue test's `Lives`.

A file becomes grids of typed cells, one of those a table, and its columns a layout. Each step keeps
a note of whatever it leaves out, and refuses where it would have to guess.
"""
