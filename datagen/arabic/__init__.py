"""Describes the Arabic script as data: letters, forms, joining, sub-words, direction and normalisation."""
