"""Panel components, the page and its server."""
