# The public names. `lazy_loader` reads this file, and imports each on first use.
import datagen.recognizer

from .adapters.entrant import Entrant as Entrant
from .adapters.finding import recognizers as recognizers
from .adapting.adapt import adapt as adapt
from .aligning.align import align as align
from .metrics.scoring import Scoring as Scoring
from .metrics.scoring import normalise as normalise
from .reading.read import read as read
from .reporting.report import report as report
from .reporting.sweeps import keep_sweeps as keep_sweeps
from .results.comparison import compare as compare
from .results.loading import read_results as read_results
from .results.rescoring import score as score
from .running.lineup import run_lineup as run_lineup
from .running.protocols import Protocol as Protocol
from .running.run import run as run
from .running.sweep import sweep as sweep
from .running.training import train as train
from .worker.client import describe as describe

Context = datagen.recognizer.Context
Detection = datagen.recognizer.Detection
Input = datagen.recognizer.Input
Line = datagen.recognizer.Line
Published = datagen.recognizer.Published
Recognizer = datagen.recognizer.Recognizer
UsualData = datagen.recognizer.UsualData
