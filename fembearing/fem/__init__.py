"""Meshes, assembly, patches and solvers. Nothing here knows of bearings."""
