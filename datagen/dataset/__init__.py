"""Datasets on disk: records, the manifest, writing, reading and verifying."""
