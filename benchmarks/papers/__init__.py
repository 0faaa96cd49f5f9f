"""The experiments of the five papers, one module a paper. See docs/papers.md."""
