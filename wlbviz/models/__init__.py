"""Likelihoods, each with a batched weighted fit."""
