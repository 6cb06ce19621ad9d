// The 2 x 1 section of a column.
Point(1) = {0, 0, 0};
Point(2) = {2, 0, 0};
Point(3) = {2, 1, 0};
Point(4) = {0, 1, 0};
across = 2;
up = 1;
Include "four_sides.geo";
