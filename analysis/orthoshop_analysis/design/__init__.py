"""Orthogonal arrays, and the placing of factors in them."""
