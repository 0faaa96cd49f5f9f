"""One method a file. `workbench.optimize.method` says what each must provide."""
