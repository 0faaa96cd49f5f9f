"""The tuning loop, run folders, executors and robustness."""
