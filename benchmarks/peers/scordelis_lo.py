"""The Scordelis-Lo roof: its axis on y, its crown on +z, its curved ends on diaphragms."""

from math import radians

RADIUS, LENGTH, ANGLE = 25.0, 50.0, radians(80)
YOUNG, POISSON, THICKNESS = 4.32e8, 0.0, 0.25
LOAD = -90.0  # along z, per unit area
