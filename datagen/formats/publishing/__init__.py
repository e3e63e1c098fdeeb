"""Makes a dataset ready to upload: its shards, card, metadata and checksums."""
