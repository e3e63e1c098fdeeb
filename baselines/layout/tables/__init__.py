"""Finds a page's tables and their cells, from the rules where there are any, and else from the white space."""

from baselines.layout.tables.grid import Grid, GridCell
from baselines.layout.tables.search import find_tables

__all__ = ["Grid", "GridCell", "find_tables"]
