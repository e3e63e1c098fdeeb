"""Renders shards in local processes or on a cluster."""
