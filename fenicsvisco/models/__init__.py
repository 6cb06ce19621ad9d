"""Models. Each turns a mesh, materials, supports and loads into a `System`, on which the analyses work."""
