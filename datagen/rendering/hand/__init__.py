"""Simulates handwriting: thins printed letters to pen strokes, and redraws those with one writer's habits."""
