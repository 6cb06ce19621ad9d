// A quarter of a thin ring.
radius = 100;
depth = 1;
cuts[] = {0, Pi / 2};
cells[] = {12};
Include "arc.geo";
