"""Users' own tables and models."""
