"""Putting a recognizer to work: protocols, running, training, reading and sweeps."""
