"""All that a solver sees of a model: a sum of terms under constraints, its state and its checkpoints."""
