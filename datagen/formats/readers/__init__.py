"""The formats that `datagen import` reads, one a file."""
