// A unit square in two triangles, for uniform states.
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 1, 0};
Point(4) = {0, 1, 0};
across = 1;
up = 1;
Include "four_sides.geo";
