"""The site. Its sources are written to a scratch folder, and Sphinx turns them into pages."""
