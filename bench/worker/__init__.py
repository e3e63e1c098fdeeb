"""The process in which a recognizer runs. No other part of `bench` imports a recognizer's code."""
