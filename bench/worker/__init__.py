"""The process in which a recognizer runs, and the ways in. Only that process imports a recognizer's code."""
