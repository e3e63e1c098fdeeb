"""Label scanned lines by finding them in a typed edition: `bench align`."""
