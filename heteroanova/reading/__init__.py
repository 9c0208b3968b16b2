"""Files in: text and xlsx, in the layouts that people save, as `Groups` or as a fatigue test's `Lives`.

A file becomes grids of typed cells, one of those a table, and its columns a layout. Each step keeps
a note of whatever it leaves out, and refuses where it would have to guess.
"""

from ._lives import Lives, read_lives
from ._read import read_groups, summary_columns

__all__ = ["Lives", "read_groups", "read_lives", "summary_columns"]
