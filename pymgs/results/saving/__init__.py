"""Results as folders of JSON and CSV files. docs/results.md describes the format.

May import the rest of `results`.
"""

from pymgs.results.saving.folder import saved_files
from pymgs.results.saving.loading import changed_files, read_result
from pymgs.results.saving.storing import check_folder, save_result

__all__ = ["changed_files", "check_folder", "read_result", "save_result", "saved_files"]
