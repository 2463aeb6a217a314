"""Time series: reading them from users' files, and bringing them on to one set of steps."""

from pymgs.series.aligning import Aligned, SeriesError, Source, align
from pymgs.series.reading import load_series, read_series
from pymgs.series.zones import find_zone

__all__ = ["Aligned", "SeriesError", "Source", "align", "find_zone", "load_series", "read_series"]
