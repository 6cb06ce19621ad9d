"""Material laws, one to a file. They know UFL and nothing of meshes or solvers."""
