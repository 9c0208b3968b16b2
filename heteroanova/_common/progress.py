"""A progress bar for long work. It appears after a second, by default only in a terminal, and is erased."""

import functools

from tqdm import tqdm

progress = functools.partial(tqdm, leave=False, delay=1, disable=None)
