"""Reads Markdown and HTML as blocks, for `--markup`, for imports and for scoring.

`commonmark` turns Markdown into HTML, `html_tree` parses that, and `reader` finds the blocks in the tree.
`documents` opens the files of `--markup`, and makes their blocks fit to typeset.
"""
