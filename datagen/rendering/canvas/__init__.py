"""Puts ink, graphics and colour on a sheet, and keeps the truth in step as they move."""
