"""Holds what the writers share: options, line images, boxes and credits."""
