"""Result files: history.h5, VTU, the summary and the report."""
