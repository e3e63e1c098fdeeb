"""Finding a recognizer, and adapters for those that are programs or chat endpoints."""
