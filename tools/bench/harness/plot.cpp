#include "harness/plot.h"

#include "harness/measure.h"
#include "harness/report.h"

#include <algorithm>
#include <cmath>

namespace {

constexpr double PANEL_WIDTH = 480, HEIGHT = 430, LEFT = 70, RIGHT = 450, TOP = 40, BOTTOM = 350;

/* What scans is slower by far, and sits in a band above the scale. */
constexpr double FASTEST = 1e-8, SLOWEST = 1e-5, BAND = 44;

/* The axis shows the excess over the entropy, so that 1.02 and 1.05 lie apart. */
constexpr double LEAST_EXCESS = 0.01, MOST_EXCESS = 100;

const char *const OURS = "#c2410c";
const char *const UPDATABLE = "#1d4ed8";
const char *const READ_ONLY = "#57534e";

double share(double value, double low, double high) {
    return std::log(std::clamp(value, low, high) / low) / std::log(high / low);
}

double x_of(double size) {
    return LEFT + (RIGHT - LEFT) * share(size - 1, LEAST_EXCESS, MOST_EXCESS);
}

double y_of(double seconds) {
    return BOTTOM - (BOTTOM - TOP - BAND) * share(seconds, FASTEST, SLOWEST);
}

std::string label(double x, double y, const char *anchor, const char *colour,
                  const std::string &words) {
    std::string escaped;
    for (const char c : words)
        escaped += c == '<' ? "&lt;" : c == '&' ? "&amp;" : c == '`' ? "" : std::string(1, c);
    return text("<text x='%.1f' y='%.1f' text-anchor='%s' fill='%s'>%s</text>\n", x, y, anchor,
                colour, escaped.c_str());
}

std::string grid_line(double x1, double y1, double x2, double y2) {
    return text("<path d='M%.1f %.1fL%.1f %.1f' stroke='#e7e5e4'/>\n", x1, y1, x2, y2);
}

std::string dot(double x, double y, const char *colour, bool filled) {
    return text("<circle cx='%.1f' cy='%.1f' r='3.5' stroke='%s' stroke-width='1.5' fill='%s'/>\n",
                x, y, colour, filled ? colour : "white");
}

std::string axes(const std::string &title) {
    std::string svg = label((LEFT + RIGHT) / 2, TOP - 16, "middle", "black", title);
    for (const double size : {1.01, 1.03, 1.1, 1.3, 2.0, 4.0, 10.0, 30.0, 100.0})
        svg += grid_line(x_of(size), TOP, x_of(size), BOTTOM) +
               label(x_of(size), BOTTOM + 16, "middle", READ_ONLY, text("%g", size));
    for (const double ns : {10, 30, 100, 300, 1000, 3000, 10000})
        svg += grid_line(LEFT, y_of(ns / 1e9), RIGHT, y_of(ns / 1e9)) +
               label(LEFT - 6, y_of(ns / 1e9) + 4, "end", READ_ONLY,
                     ns < 1000 ? text("%g ns", ns) : text("%g us", ns / 1000));
    return svg + label(LEFT - 6, TOP + BAND / 2, "end", READ_ONLY, "slower") +
           label((LEFT + RIGHT) / 2, BOTTOM + 36, "middle", "black", "size / entropy");
}

/* Moves a label as little up or down as clears the dots and the earlier labels. */
class Labeller {
  public:
    std::string place(double x, double y, const char *colour, const std::string &words) {
        const double width = 6.6 * double(words.size());
        const double left = x + 8 + width > PANEL_WIDTH ? x - 8 - width : x + 8;
        const auto overlaps = [&](const Box &box) {
            return left < box.right && box.left < left + width && std::abs(y - box.y) < 13;
        };
        for (int step = 1; std::any_of(taken_.begin(), taken_.end(), overlaps); step++)
            y += step % 2 ? step : -step;
        taken_.push_back({left, left + width, y});
        return left > x ? label(left, y + 4, "start", colour, words)
                        : label(left + width, y + 4, "end", colour, words);
    }

    void avoid(double x, double y) {
        taken_.push_back({x - 4, x + 4, y});
    }

  private:
    struct Box {
        double left, right, y;
    };
    std::vector<Box> taken_;
};

std::string panel_svg(const Panel &panel) {
    std::string marks, line;
    Labeller labeller;
    for (const std::vector<Point> &points : {panel.curve, panel.peers})
        for (const Point &point : points)
            if (point.seconds <= SLOWEST)
                labeller.avoid(x_of(point.size), y_of(point.seconds));
    for (const Point &point : panel.curve) {
        const double x = x_of(point.size), y = y_of(point.seconds);
        line += text("%c%.1f %.1f", line.empty() ? 'M' : 'L', x, y);
        marks += dot(x, y, OURS, true);
        if (!point.label.empty())
            marks += label(x, y - 9, "middle", OURS, point.label);
    }
    double band_y = TOP + BAND - 14;
    for (const Point &point : panel.peers) {
        const char *const colour = point.updatable ? UPDATABLE : READ_ONLY;
        const bool off_scale = point.seconds > SLOWEST;
        const double x = x_of(point.size), y = off_scale ? band_y : y_of(point.seconds);
        band_y -= off_scale ? 18 : 0;
        const std::string time = off_scale ? ", " + shown(point.seconds, Unit::SECONDS) : "";
        marks +=
            dot(x, y, colour, point.updatable) + labeller.place(x, y, colour, point.label + time);
    }
    return axes(panel.title) +
           text("<path d='%s' fill='none' stroke='%s' stroke-width='2'/>\n", line.c_str(), OURS) +
           marks;
}

std::string key(double x, const char *colour, bool filled, const std::string &words) {
    return dot(x, HEIGHT - 20, colour, filled) + label(x + 8, HEIGHT - 16, "start", colour, words);
}

} // namespace

std::string plot_svg(const std::vector<Panel> &panels) {
    const double width = PANEL_WIDTH * double(panels.size());
    std::string svg = text("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %g %g' width='%g' "
                           "height='%g' font-family='sans-serif' font-size='12'>\n"
                           "<rect width='100%%' height='100%%' fill='white'/>\n",
                           width, HEIGHT, width, HEIGHT);
    for (size_t i = 0; i < panels.size(); i++)
        svg += text("<g transform='translate(%g)'>\n", PANEL_WIDTH * double(i)) +
               panel_svg(panels[i]) + "</g>\n";
    return svg + key(LEFT, OURS, true, "dabdb, by block size") +
           key(LEFT + 170, UPDATABLE, true, "updatable peer") +
           key(LEFT + 310, READ_ONLY, false, "read-only peer") + "</svg>\n";
}
