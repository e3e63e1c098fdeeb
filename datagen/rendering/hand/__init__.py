"""Simulated handwriting: from a printed letter to its skeleton, to pen strokes, to one writer's hand."""
