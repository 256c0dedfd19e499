"""The file format of saved results, and its migrations."""

from .archive import File, read, refuse_unpickling, write

__all__ = ["File", "read", "refuse_unpickling", "write"]
