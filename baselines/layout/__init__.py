"""Finds the text lines of a page, for the recognizers that read a line at a time.

1. `panels`, `background`: dark banners and table heads are inverted. The light is evened out; specks and the
   scanner's border go.
2. `skew`: up to 25° is undone.
3. `rules`: rules, frames and dotted leaders are erased. A kashida is told from a rule by the word that it belongs to.
4. `tables`: a net of rules; rules of one length with columns between them; or four rows with the same gaps. Where
   rules are lacking, columns come from the white space, and rows from the lines' pitch.
5. `display`: headlines are found at their own size. Pictures and logos are left out.
6. `columns`: the page is cut again and again: above the columns, right, left, below. A gutter is white or ruled.
   Running heads and lone headlines are in no column, and a form's fields are read across.
7. `verse`: two narrow columns of one width and on the same baselines are read across, unless they have indents,
   short last lines or full stops.
8. `tracks`, `assignment`: each line is followed along the ridge of its ink. Lines that touch are parted, and dots go
   to the nearest.
"""

from baselines.layout.lines import find_line, find_lines
from baselines.layout.text_line import TextLine

__all__ = ["TextLine", "find_line", "find_lines"]
