"""Element patterns from the files of solvers and chambers."""
