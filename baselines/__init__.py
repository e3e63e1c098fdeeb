"""The bundled recognizers, one a folder."""
