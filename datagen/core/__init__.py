"""Types, errors, limits and other small parts that every stage uses."""
