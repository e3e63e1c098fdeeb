"""Arabic as data: letters, forms, joining, sub-words, normalisation. No pixels."""
