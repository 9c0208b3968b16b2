"""What the commands do to notebooks: run and publish them, verify a rerun, and build the site."""
