"""Adapt a recognizer to the user's own collection: `bench adapt`."""
