"""Results: scoring answers, the files that keep them, other programs' predictions, and comparison."""
