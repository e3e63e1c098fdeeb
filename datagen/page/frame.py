"""A rectangle of the page that lines fill from the top."""

from dataclasses import dataclass

from datagen.typeset.line import SetLine

_CLEARANCE = 0.12  # ems between the ink of one line and the next


@dataclass
class Frame:
    left: int
    width: int
    top: int
    bottom: int
    baseline: float | None = None
    lowest_ink: float = 0

    def add(self, line: SetLine, em: float, step: float, *, spare: float = 0) -> bool:
        """Give the line the baseline `step` ems below the last, if it and `spare` pixels more still fit."""
        clear = (self.top if self.baseline is None else self.lowest_ink + _CLEARANCE * em) - line.ink[1]
        y = round(max(self.top + em if self.baseline is None else self.baseline + step * em, clear + 0.5))
        if y + line.ink[3] + spare > self.bottom:
            return False
        line.y, self.baseline, self.lowest_ink = y, y, y + line.ink[3]
        return True
