"""Holds the steps that all readers share: finding files and images, and turning their content into samples."""
