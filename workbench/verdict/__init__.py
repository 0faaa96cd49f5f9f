"""Judging parameters: margins, manoeuvres, plants and requirements. It knows nothing of runs."""
