"""The file format of saved results, and its migrations."""

from .archive import File, read, write

__all__ = ["File", "read", "write"]
