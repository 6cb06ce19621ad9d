// Half of a trapezium with base 2, top 1 and height 3.
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {0.5, 3, 0};
Point(4) = {0, 3, 0};
across = 3;
up = 8;
Include "four_sides.geo";
