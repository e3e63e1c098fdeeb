"""The kinds of dataset. Each turns (recipe, index) into a sample."""
