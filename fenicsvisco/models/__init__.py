"""Models. Each turns a mesh, materials, supports and loads into a `System`, which is all that an analysis sees."""
