"""Index files in every form that Destatis delivers, and as operators type them."""

from tariffs.indices.files.collect import FoundSeries, IndexFile, Layout
from tariffs.indices.files.reader import read_index_file, read_index_text

__all__ = ["FoundSeries", "IndexFile", "Layout", "read_index_file", "read_index_text"]
