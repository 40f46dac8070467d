"""Files: model files and meshes in, results out."""
