"""The site as a book: its sources are written to a scratch folder, and Sphinx turns them into pages."""

from ._contents import contents_of, file_address
from ._sphinx import require_sphinx, write_pages

__all__ = ["contents_of", "file_address", "require_sphinx", "write_pages"]
