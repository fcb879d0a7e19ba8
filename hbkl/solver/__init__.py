"""From a problem and a mesh to a displacement field."""
