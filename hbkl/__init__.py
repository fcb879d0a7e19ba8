"""Adaptive isogeometric analysis of Kirchhoff plates and Kirchhoff-Love shells."""
