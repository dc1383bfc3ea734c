/* The plot of size against speed, as SVG. Both axes are logarithmic. */
#ifndef BENCH_PLOT_H
#define BENCH_PLOT_H

#include <string>
#include <vector>

struct Point {
    std::string label; /* plain text, or empty */
    double size;       /* as a multiple of the entropy */
    double seconds;
    bool updatable;
};

struct Panel {
    std::string title;
    std::vector<Point> curve; /* ours, joined by a line */
    std::vector<Point> peers;
};

std::string plot_svg(const std::vector<Panel> &panels);

#endif
