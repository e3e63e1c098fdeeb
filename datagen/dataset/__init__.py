"""Writes, reads and verifies datasets on disk, with their records and manifest."""
