"""The formats that `datagen export` writes, one a file."""
