"""What every layer may use: errors, checks, arrays, MPI, limits, files, and time."""
