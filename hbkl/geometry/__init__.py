"""NURBS patches, shapes, joints and file readers."""
