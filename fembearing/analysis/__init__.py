"""Analyses: a model in, a result object out."""
